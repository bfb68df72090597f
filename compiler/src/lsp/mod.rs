//! The language server. It runs the compiler's own front end over the editor's unsaved text.

mod actions;
mod arms;
mod completion;
mod diagnostics;
mod folders;
mod lookup;
mod methods;
mod outline;
mod places;
mod references;
mod rename;
mod respell;
mod rpc;
mod session;
mod spellings;
mod workspace;

pub use session::serve;
