//! Opens windows, in the user's terminal emulator or a common one.

use super::mode::is_set;
use super::screen::Host;
use crate::services::sys;
use std::ffi::OsStr;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Mutex;

/// Emulators in the order they are tried, with the words that go before a command line.
const EMULATORS: [(&str, &[&str]); 12] = [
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
];

pub fn has_display() -> bool {
    is_set("DISPLAY") || is_set("WAYLAND_DISPLAY")
}

pub fn launch(command: &[&OsStr]) -> Result<Host, String> {
    let cannot_run = |name, error| format!("cannot run `{name}`: {}", sys::describe(&error));
    let chosen = std::env::var("TERMINAL").unwrap_or_default();
    let words: Vec<_> = match Path::new(&chosen).is_file() {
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
    let emulator = Command::new(program)
        .args(options)
        .args(known.map_or(&["-e"][..], |(_, words)| words))
        .args(command)
        // A window may outlive the program, so it must not hold its pipes or share its Ctrl-C.
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .process_group(0)
        .spawn()?;
    Ok(Host::Window(Mutex::new(emulator)))
}
