//! The `camplc` command: its arguments, its outputs and its exit status.

mod arguments;
mod compile;
mod completions;
mod destination;
mod fmt;
mod manual;
mod output;
mod repl;
mod report;
mod rewrite;
mod signals;
mod streams;
mod test;
mod trace;

use crate::{explain, lsp};
use anstream::{AutoStream, ColorChoice};
use arguments::{Arguments, Command, Reporting};
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use report::Failure;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use streams::{Blocking, complain};

/// Runs `camplc` on the arguments of this process.
pub fn main() -> ExitCode {
    let (command, reporting) = match parse() {
        Ok(parsed) => parsed,
        Err(usage) => return print_usage(&usage),
    };
    match crate::stack::with_deep_stack(|| dispatch(&command, reporting)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => ExitCode::from(failure as u8),
    }
}

fn parse() -> Result<(Command, Reporting), clap::Error> {
    let arguments = Arguments::try_parse()?;
    match (arguments.command, arguments.build) {
        (Some(command), None) => Ok((command, arguments.reporting)),
        (None, Some(build)) => Ok((Command::Build(build), arguments.reporting)),
        _ => Err(Arguments::command().error(
            ErrorKind::ArgumentConflict,
            "a command comes first, before its file and options",
        )),
    }
}

/// Help, the version or a wrong call, as clap would print it if it waited for a full pipe.
fn print_usage(usage: &clap::Error) -> ExitCode {
    let text = |colour| match colour {
        ColorChoice::Never => usage.render().to_string(),
        _ => usage.render().ansi().to_string(),
    };
    if usage.use_stderr() {
        complain(&text(AutoStream::choice(&io::stderr())));
        return ExitCode::from(Failure::Call as u8);
    }
    let text = text(AutoStream::choice(&io::stdout()));
    // A reader that has seen enough is no failure.
    let _ = Blocking(io::stdout()).write_all(text.as_bytes());
    ExitCode::SUCCESS
}

fn dispatch(command: &Command, reporting: Reporting) -> Result<(), Failure> {
    match command {
        Command::Build(build) => compile::build(build, reporting),
        Command::Run(run) => compile::run(run, reporting),
        Command::Check(check) => compile::check(check, reporting),
        Command::Test(options) => test::run(options, reporting),
        Command::Repl(repl) => repl::run(repl, reporting),
        Command::Fmt(fmt) => fmt::run(fmt, reporting),
        Command::Lsp { .. } => {
            lsp::serve(Blocking(io::stdin()), Blocking(io::stdout())).map_err(|error| {
                complain(&format!("camplc lsp: {error}\n"));
                Failure::Program
            })
        }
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
    match Blocking(io::stdout()).write_all(bytes) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(reporting.fail(output::unwritable(Path::new("standard output"), &error)))
        }
        _ => Ok(()),
    }
}
