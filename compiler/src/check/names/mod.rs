//! What names mean: scopes, modules, and advice about a name that means nothing.

mod lookup;
mod modules;
mod opened;
mod scope;
mod unknown;

pub use modules::{Interface, Surroundings};
pub use scope::{Entry, Meaning, Scope, Space};
pub use unknown::defined_names;
