//! Types as programs write and declare them, and what is said when two disagree.

mod aliases;
mod declarations;
mod members;
mod mismatch;
mod size;
mod written;

pub use aliases::{Alias, AliasId};
pub use members::Families;
pub use mismatch::{Role, Want};
pub use written::{BUILT_IN_TYPES, TypeNames};
