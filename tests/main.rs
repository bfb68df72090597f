//! The integration tests: one binary, so that it is linked once. Each module drives the built
//! `camplc` as a user would. `docs/testing.md` explains how to run and add them.

mod cli;
mod conformance;
mod explain;
mod failures;
mod files;
mod format;
mod generated;
mod link;
mod lsp;
mod manual;
mod outputs;
mod paper;
mod passes;
mod reference;
mod remote;
mod repl;
mod run;
mod scale;
mod support;
mod tables;
mod testing;
mod total;
mod ui;
mod workloads;
mod world;
