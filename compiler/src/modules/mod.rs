//! Follows `include`s from the root file, and parses each file once.

mod library;
mod loader;
mod read;

pub use library::{declares_service, is_in_library, library_names};
pub use loader::{Parser, Piece, load, load_pieces, prelude_statements};
pub use read::read_text;

use crate::source::{FileId, Span};
use crate::syntax::ast;
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModuleId(u32);
entity_impl!(ModuleId, "module");

/// Each module comes after those that it includes, so the root is the last.
pub type Modules = PrimaryMap<ModuleId, Module>;

#[derive(Debug)]
pub struct Module {
    pub file: FileId,
    pub origin: Origin,
    pub ast: ast::File,
    /// What each `include` leads to, by the span of its statement. One that is absent could not be
    /// loaded, which has been reported: names that it might have supplied must raise no error.
    pub includes: FxHashMap<Span, ModuleId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Root,
    Included,
    /// One of the modules that are built into camplc, by its name.
    Library(&'static str),
    /// The types of the services. It is the first module, and no file has to include it.
    BuiltIn,
    /// The types of lambdas. Every program has this module, and only the Prelude sees its names.
    Functions,
}

impl Origin {
    pub const PRELUDE: Origin = Origin::Library("Prelude");

    /// A module that the library uses, and whose names it does not pass on.
    pub fn is_part(self) -> bool {
        matches!(self, Origin::Library(name) if library::is_part(name))
    }

    pub fn is_device(self) -> bool {
        matches!(self, Origin::Library(name) if library::is_device(name))
    }

    pub fn is_library(self) -> bool {
        matches!(self, Origin::Library(_))
    }
}
