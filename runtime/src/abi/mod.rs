//! What generated code and the runtime agree on. The compiler includes this same module.

mod primitive;

pub use primitive::*;
