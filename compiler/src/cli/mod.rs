//! The `camplc` command: its arguments, its outputs and its exit status.

mod arguments;
mod compile;
mod completions;
mod fmt;
mod manual;
mod output;
mod report;
mod signals;
mod trace;

use crate::explain;
use arguments::{Arguments, Command, Reporting};
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use report::Failure;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

/// Runs `camplc` on the arguments of this process.
pub fn main() -> ExitCode {
    let Arguments {
        command,
        build,
        reporting,
    } = Arguments::parse();
    let command = match (command, build) {
        (Some(command), None) => command,
        (None, Some(build)) => Command::Build(build),
        _ => Arguments::command()
            .error(
                ErrorKind::ArgumentConflict,
                "a command comes first, before its file and options",
            )
            .exit(),
    };
    match crate::stack::with_deep_stack(|| dispatch(&command, reporting)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => ExitCode::from(failure as u8),
    }
}

fn dispatch(command: &Command, reporting: Reporting) -> Result<(), Failure> {
    match command {
        Command::Build(build) => compile::build(build, reporting),
        Command::Run(run) => compile::run(run, reporting),
        Command::Check(check) => compile::check(check, reporting),
        Command::Fmt(fmt) => fmt::run(fmt, reporting),
        Command::Lsp { .. } => crate::lsp::serve().map_err(|error| {
            eprintln!("camplc lsp: {error}");
            Failure::Program
        }),
        Command::Explain { code } => {
            let text = code.map_or_else(explain::catalogue, explain::explanation);
            print(text.as_bytes(), reporting)
        }
        Command::Completions { shell } => print(completions::script(*shell).as_bytes(), reporting),
        Command::Man => print(&manual::page().expect("a Vec takes any bytes"), reporting),
    }
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no failure.
fn print(bytes: &[u8], reporting: Reporting) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(reporting.fail(output::unwritable(Path::new("standard output"), &error)))
        }
        _ => Ok(()),
    }
}
