//! The `camplc` command: the only part of the compiler that talks to the user and the disk.

mod arguments;
mod compile;
mod disk;
mod fmt;
mod report;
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
    match crate::pipeline::with_deep_stack(|| dispatch(&command, reporting)) {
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
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "camplc", &mut script);
            print(&script, reporting)
        }
        Command::Man => print(&manual_page().expect("a Vec takes any bytes"), reporting),
    }
}

/// One page, with the options of each command under its name.
fn manual_page() -> io::Result<Vec<u8>> {
    let mut page = Vec::new();
    let command = Arguments::command();
    let manual = clap_mangen::Man::new(command.clone());
    manual.render_title(&mut page)?;
    manual.render_name_section(&mut page)?;
    manual.render_synopsis_section(&mut page)?;
    manual.render_options_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        let mut options = Vec::new();
        clap_mangen::Man::new(subcommand.clone()).render_options_section(&mut options)?;
        let about = subcommand.get_about().unwrap_or_default();
        let heading = format!(
            ".SH \"CAMPLC {}\"\n{about}",
            subcommand.get_name().to_uppercase()
        );
        page.extend(
            String::from_utf8_lossy(&options)
                .replacen(".SH OPTIONS", &heading, 1)
                .bytes(),
        );
    }
    manual.render_extra_section(&mut page)?;
    Ok(page)
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no failure.
fn print(bytes: &[u8], reporting: Reporting) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(reporting.fail(disk::unwritable(Path::new("standard output"), &error)))
        }
        _ => Ok(()),
    }
}
