//! Source files: reading and decoding them, and naming places in them.

mod decode;
mod disk;
mod files;
mod sources;
mod span;

pub use decode::decode;
pub use disk::Disk;
pub use files::{EXTENSIONS, Files, MAX_FILE_BYTES};
pub use sources::{SourceFile, Sources};
pub use span::{FileId, Span};
