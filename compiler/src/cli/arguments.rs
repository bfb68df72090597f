//! The command line. Help, the manual page and shell completions all come from here.

use crate::diagnostic::Code;
use crate::pipeline::Stage;
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use std::ffi::OsString;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

/// Compiles CaMPL programs to standalone executables
#[derive(Parser)]
#[command(
    name = "camplc",
    version,
    arg_required_else_help = true,
    subcommand_negates_reqs = true,
    override_usage = "camplc [OPTIONS] <FILE>\n       camplc <COMMAND> [OPTIONS] …",
    after_help = "Exit status: 0 if all is well, 1 if the program has errors, 2 for a wrong call."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub build: Option<Build>,
    #[command(flatten)]
    pub reporting: Reporting,
}

#[derive(Subcommand)]
pub enum Command {
    /// Build an executable; the same as giving no command
    Build(Build),
    /// Build a program and run it, passing on arguments, input and exit status
    Run(Run),
    /// Look for errors without building; a library needs no `run`
    Check(Check),
    /// Find and run tests: functions and processes with names such as `testSorting`
    Test(Test),
    /// Try expressions and definitions at a prompt
    Repl(super::repl::Repl),
    /// Rewrite source files in the one standard style
    Fmt(Fmt),
    /// Serve an editor over the Language Server Protocol, on standard input and output
    Lsp {
        /// Many clients pass this, and there is no other way to talk
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Explain an error or a warning, with a wrong and a right example
    Explain {
        /// Such as E0601; without one, all are listed
        code: Option<Code>,
    },
    /// Print the script that makes a shell complete camplc's arguments
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Args)]
pub struct Build {
    /// The program's source file
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Where to write the result [default: the name of FILE without its extension]
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// Put the C library into the executable, so that it runs on any Linux
    #[arg(long = "static", conflicts_with = "emit")]
    pub is_static: bool,
    /// Stop at a stage and print its result; `obj` is written to a file
    #[arg(long, value_name = "STAGE")]
    pub emit: Option<Stage>,
}

#[derive(Args)]
pub struct Run {
    /// Also write a web page that replays the run
    #[arg(long, value_name = "PAGE", value_hint = ValueHint::FilePath)]
    pub trace: Option<PathBuf>,
    /// Run the test of this name in place of `run`
    #[arg(long, value_name = "NAME")]
    pub test: Option<String>,
    /// The source file, then the program's own arguments
    #[arg(required = true, trailing_var_arg = true, value_names = ["FILE", "ARGUMENTS"], num_args = 1.., value_hint = ValueHint::FilePath)]
    pub file_and_arguments: Vec<OsString>,
}

#[derive(Args)]
pub struct Check {
    /// The source file of a program or a library
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Also prove that no function or process can go on for ever by itself
    #[arg(long, conflicts_with = "emit")]
    pub total: bool,
    /// Also print the result of a stage
    #[arg(long, value_name = "STAGE")]
    pub emit: Option<Stage>,
}

#[derive(Args)]
pub struct Test {
    /// Files, and folders to search
    #[arg(default_value = ".", value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,
    /// Run only the tests whose names hold this
    #[arg(short, long, value_name = "TEXT")]
    pub filter: Option<String>,
    /// How long one run of a test may take
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub timeout: Duration,
    /// How many schedules to try for each process [default: 1000, or as many as 3 seconds allow]
    #[arg(long, value_name = "COUNT")]
    pub seeds: Option<NonZeroU64>,
    /// How many tests to run at a time [default: one for each core]
    #[arg(short, long, value_name = "COUNT")]
    pub jobs: Option<NonZeroUsize>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&it: &f64| it > 0.0 && it < 1e9);
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("it must be a number above 0")
}

#[derive(Args)]
pub struct Fmt {
    /// The files to rewrite
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Change nothing, and fail if a file would change
    #[arg(long)]
    pub check: bool,
}

#[derive(Args, Clone, Copy)]
pub struct Reporting {
    /// Fail if there are warnings
    #[arg(long, global = true)]
    pub deny_warnings: bool,
    /// How to write diagnostics to standard error; `json` is one object a line
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}
