//! Source files: decoding them, and naming places in them.

mod span;

pub use span::{FileId, Span};
