//! `camplc repl`.

use super::arguments::Reporting;
use super::report::Failure;
use clap::{Args, ValueHint};
use std::path::PathBuf;

#[derive(Args)]
pub struct Repl {
    /// A file to load at the start
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
}

pub fn run(_: &Repl, _: Reporting) -> Result<(), Failure> {
    Err(Failure::Call)
}
