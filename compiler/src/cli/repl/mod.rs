//! `camplc repl`. Nothing is interpreted: each answer comes from a program of all the definitions
//! so far, which is compiled and run as a child. So whatever befalls it, the definitions stay.

mod child;
mod commands;
mod completion;
mod describe;
mod input;
mod memory;
mod scope;
mod session;
mod snapshot;
mod statements;
mod terminal;
mod transcript;

use super::arguments::Reporting;
use super::report::Failure;
use super::streams::complain;
use super::{print, signals};
use clap::{Args, ValueHint, value_parser};
use commands::Command;
use input::Input;
use session::Session;
use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::atomic::Ordering::SeqCst;

#[derive(Args)]
pub struct Repl {
    /// A file to load at the start
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// Stop an evaluation that takes more memory [default: half of what is available]
    #[arg(long, value_name = "MEGABYTES", value_parser = value_parser!(u32).range(1..))]
    pub memory: Option<u32>,
}

pub fn run(repl: &Repl, reporting: Reporting) -> Result<(), Failure> {
    let interrupted = signals::outlive_interrupts();
    let limits = child::Limits {
        interrupted,
        megabytes: repl.memory.map(u64::from),
    };
    let session = RefCell::new(Session::new(reporting, limits));
    let mut input = Input::new(&session);
    let say = |text: &str| print(text.as_bytes(), reporting);
    if input.is_terminal() {
        let version = env!("CARGO_PKG_VERSION");
        say(&format!("camplc {version}. Type :help for help.\n"))?;
    }
    if let Some(file) = &repl.file {
        say(&session.borrow_mut().load(Some(file.clone())))?;
    }
    while let Some(entry) = input.entry() {
        interrupted.store(false, SeqCst);
        let mut session = session.borrow_mut();
        match commands::parse(&entry) {
            Ok(Command::Enter(text)) => session.enter(text),
            Ok(Command::Type(text)) => say(&describe::type_of(&session, text))?,
            Ok(Command::Info(name)) => say(&describe::info(&session, name))?,
            Ok(Command::Load(file)) => say(&session.load(file))?,
            Ok(Command::Reload) => say(&session.reload())?,
            Ok(Command::Help) => say(&commands::help())?,
            Ok(Command::Quit) => break,
            Err(complaint) => complain(&format!("{complaint}\n")),
        }
    }
    Ok(())
}
