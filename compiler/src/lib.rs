//! camplc, an ahead-of-time native compiler for CaMPL.

#![forbid(unsafe_code)]

mod check;
mod cli;
mod codegen;
mod cps;
mod derive;
mod diagnostic;
mod explain;
mod format;
#[cfg(fuzzing)]
mod fuzzing;
mod link;
mod lower;
mod lsp;
mod modules;
mod optimise;
mod ownership;
mod pipeline;
mod remote;
mod services;
mod source;
mod stack;
mod syntax;
mod testing;
mod total;
mod trace;
mod typed;

pub use cli::main;
#[cfg(fuzzing)]
pub use fuzzing::fuzz;

use campl_abi as abi;
