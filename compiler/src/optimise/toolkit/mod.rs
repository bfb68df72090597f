//! What several passes ask of a function, or do to it.

pub mod copy;
mod effects;
mod lines;
mod objects;

pub use effects::{Effects, KnownEffects};
pub use lines::{Call, Lines};
pub use objects::Objects;
