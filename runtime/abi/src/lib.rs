//! What generated code and the runtime agree on.

mod layout;
mod primitive;
mod routine;

pub use layout::*;
pub use primitive::*;
pub use routine::*;
