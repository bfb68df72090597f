//! What generated code and the runtime agree on.

mod carrier;
mod layout;
mod loss;
mod packed;
mod primitive;
mod routine;
mod world;

pub use carrier::*;
pub use layout::*;
pub use loss::*;
pub use packed::*;
pub use primitive::*;
pub use routine::*;
pub use world::*;
