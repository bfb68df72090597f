//! Opens windows, in the user's terminal emulator or a common one.

use super::screen::Host;
use crate::os::{self, Child};
use std::ffi::OsStr;
use std::io;
use std::path::Path;
use std::sync::Mutex;

/// Emulators in the order they are tried, with the words that go before a command line.
const EMULATORS: [(&str, &[&str]); 16] = [
    ("x-terminal-emulator", &["-e"]),
    ("gnome-terminal", &["--"]),
    ("ptyxis", &["--"]),
    ("konsole", &["-e"]),
    ("xfce4-terminal", &["-x"]),
    ("mate-terminal", &["-x"]),
    ("alacritty", &["-e"]),
    ("kitty", &[]),
    ("wezterm", &["start", "--"]),
    ("foot", &[]),
    ("urxvt", &["-e"]),
    ("xterm", &["-e"]),
    ("terminator", &["-x"]),
    ("kgx", &["--"]),
    ("footclient", &[]),
    ("xdg-terminal-exec", &[]),
];
/// What `TERMINAL` ends in, if it is meant to have a command line put after it.
const COMMAND_OPTIONS: [&str; 5] = ["-e", "-x", "--", "--command", "--execute"];

pub fn has_display() -> bool {
    os::variable("DISPLAY")
        .or(os::variable("WAYLAND_DISPLAY"))
        .is_some()
}

pub fn launch(command: &[&OsStr]) -> Result<Host, String> {
    let cannot_run = |name, error| format!("cannot run `{name}`: {}", os::describe(&error));
    let chosen = os::variable("TERMINAL").unwrap_or_default();
    let chosen = chosen.to_string_lossy();
    let words: Vec<_> = match os::is_file(Path::new(&*chosen)) {
        true => vec![&chosen[..]],
        false => chosen.split_whitespace().collect(),
    };
    if let [program, options @ ..] = &words[..] {
        return start(program, options, command).map_err(|error| cannot_run(*program, error));
    }
    if !has_display() {
        return Err("there is no display for a window; try CAMPL_TERMINALS=inline".to_owned());
    }
    for (program, _) in EMULATORS {
        match start(program, &[], command) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            started => return started.map_err(|error| cannot_run(program, error)),
        }
    }
    Err("found no terminal emulator; install xterm, or name one in TERMINAL".to_owned())
}

fn start(program: &str, options: &[&str], command: &[&OsStr]) -> io::Result<Host> {
    let name = Path::new(program).file_name().unwrap_or_default();
    let known = EMULATORS.iter().find(|(known, _)| name == *known);
    let (options, given) = match options {
        [options @ .., last] if COMMAND_OPTIONS.contains(last) => (options, [*last]),
        _ => (options, ["-e"]),
    };
    // Several take `-e` too, but then only one word.
    let last = known.map_or(&given[..], |(_, words)| words);
    let mut words = options.to_vec();
    words.extend(last.iter().filter(|word| !options.contains(word)));
    let emulator = Child::start(program, &words, command)?;
    Ok(Host::Window(Mutex::new(emulator)))
}
