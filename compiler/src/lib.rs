//! camplc, an ahead-of-time native compiler for CaMPL.

#![forbid(unsafe_code)]

// The runtime uses the parts of this module that the compiler does not.
#[allow(dead_code)]
#[path = "../../runtime/src/abi/mod.rs"]
mod abi;
mod check;
mod cli;
mod derive;
mod diagnostic;
mod explain;
mod format;
mod lsp;
mod modules;
mod pipeline;
mod services;
mod source;
mod syntax;
mod trace;
mod typed;

pub use cli::main;
