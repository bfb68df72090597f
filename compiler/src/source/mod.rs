//! Source files: reading and decoding them, and naming places in them.

mod files;
mod sources;
mod span;

pub use files::Files;
pub use sources::{SourceFile, Sources};
pub use span::{FileId, Span};
