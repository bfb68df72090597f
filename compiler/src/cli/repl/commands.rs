//! The entries that start with a colon.

use std::env;
use std::path::PathBuf;

pub enum Command<'a> {
    /// Anything without a colon.
    Enter(&'a str),
    Type(&'a str),
    Info(&'a str),
    Load(Option<PathBuf>),
    Reload,
    Help,
    Quit,
}

/// The name of each, what follows it, and what it does.
pub const COMMANDS: [[&str; 3]; 6] = [
    ["type", "EXPRESSION", "show its type, or that of a process"],
    [
        "info",
        "NAME",
        "show its declaration, its comment and its place",
    ],
    [
        "load",
        "[FILE]",
        "start afresh, with the definitions of a file",
    ],
    ["reload", "", "read the file and the included modules again"],
    ["help", "", "show this"],
    ["quit", "", "leave, as Ctrl-D does"],
];

const ENTRIES: [[&str; 2]; 7] = [
    ["EXPRESSION", "show its value, and call that `it`"],
    ["let x = EXPRESSION", "give a value a name"],
    [
        "fun, proc, data, …",
        "define, as in a file; a later definition shadows an earlier",
    ],
    ["include MODULE", "include, as in a file"],
    [
        "PROCESS, PROCESS(x)",
        "run a process whose channels are services, such as `run`",
    ],
    [":{ … :}", "enter the lines between these two as one"],
    ["Ctrl-C", "stop what is running, and keep the definitions"],
];

/// The command that a word means. Any start of its name will do.
pub fn named(word: &str) -> Option<&'static str> {
    let word = if word == "?" { "help" } else { word };
    let mut names = COMMANDS.iter().map(|&[name, ..]| name);
    names.find(|name| !word.is_empty() && name.starts_with(word))
}

pub fn parse(entry: &str) -> Result<Command<'_>, String> {
    let Some(line) = entry.trim().strip_prefix(':') else {
        return Ok(Command::Enter(entry));
    };
    let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let Some(name) = named(word) else {
        return Err(format!(
            "There is no command `:{word}`. `:help` lists them."
        ));
    };
    Ok(match (name, argument.trim_start()) {
        ("type", "") => return Err("`:type` needs an expression.".into()),
        ("info", "") => return Err("`:info` needs a name.".into()),
        ("type", text) => Command::Type(text),
        ("info", name) => Command::Info(name),
        ("load", "") => Command::Load(None),
        ("load", file) => Command::Load(Some(path(file))),
        ("reload", "") => Command::Reload,
        ("help", _) => Command::Help,
        ("quit", "") => Command::Quit,
        _ => return Err(format!("`:{name}` takes no argument.")),
    })
}

/// It may be quoted or escaped, as completion leaves it, and may start with `~/`.
fn path(written: &str) -> PathBuf {
    let path = match written.strip_prefix('"') {
        Some(quoted) => quoted.trim_end_matches('"').into(),
        None => rustyline::completion::unescape(written, Some('\\')),
    };
    match (path.strip_prefix("~/"), env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => PathBuf::from(&*path),
    }
}

pub fn help() -> String {
    let row = |form: &str, effect: &str| format!("  {form:22}{effect}\n");
    let entries = ENTRIES.map(|[form, effect]| row(form, effect));
    let commands = COMMANDS.map(|[name, rest, effect]| row(&format!(":{name} {rest}"), effect));
    format!(
        "{}\n{}\nA command may be cut short, as in `:t`. An empty line ends an entry of several lines.\n",
        entries.concat(),
        commands.concat()
    )
}
