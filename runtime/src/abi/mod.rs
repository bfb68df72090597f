//! What generated code and the runtime agree on. The compiler includes this same module.

mod layout;
mod primitive;
mod routine;

pub use layout::*;
pub use primitive::*;
pub use routine::*;
