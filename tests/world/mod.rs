//! Programs and the world around them: the console, terminals, files, commands, clients and the trace page.
//! What needs only files for input and output lies in `tests/run/services` and `tests/run/outside`.

mod commands;
mod console;
mod prelude;
mod quotas;
mod screens;
mod servers;
mod surroundings;
mod terminals;
mod trace;
mod wordfreq;

use std::process::Command;

use crate::support::{Executable, root};

/// Builds a program, given its path from the top of the repository, without the extension.
fn build(name: &str) -> Executable {
    Executable::build(&root().join(name).with_extension("campl")).unwrap()
}

/// A run that cannot reach the tmux server or the display of whoever runs the tests.
fn isolated(program: &Executable) -> Command {
    let mut command = Command::new(program.path());
    for name in [
        "TMUX",
        "TMUX_PANE",
        "DISPLAY",
        "WAYLAND_DISPLAY",
        "TERMINAL",
        "CAMPL_TERMINALS",
    ] {
        command.env_remove(name);
    }
    command.env("CAMPL_WORKERS", "1");
    command
}
