//! What several passes ask of a function, or do to it.

pub mod copy;
mod objects;

pub use objects::Objects;
