//! Opens tmux panes: beside the program if it runs in tmux, and else in a session of their own.

use super::mode::is_set;
use super::screen::Host;
use crate::services::{console, lock, sys};
use std::ffi::OsStr;
use std::process::{Command, Stdio};
use std::sync::Mutex;

/// A pane of the window that takes the next terminal.
static NEIGHBOUR: Mutex<Option<String>> = Mutex::new(None);
/// The program's own pane, once its window has been made to show titles.
static TITLED: Mutex<Option<String>> = Mutex::new(None);

const TITLES: &str = "pane-border-status";

pub fn is_inside() -> bool {
    is_set("TMUX")
}

pub fn launch(command: &[&OsStr]) -> Result<Host, String> {
    let create = |how: &[&str]| tmux(&[how, &["-d", "-P", "-F", "#{pane_id}"]].concat(), command);
    let mut neighbour = lock(&NEIGHBOUR);
    if neighbour.is_none() && is_inside() {
        let own = match std::env::var("TMUX_PANE") {
            Ok(own) => own,
            Err(_) => tmux(&["display-message", "-p", "#{pane_id}"], &[])?,
        };
        if tmux(&["show-options", "-w", "-t", &own, TITLES], &[])?.is_empty() {
            *lock(&TITLED) = Some(own.clone());
        }
        *neighbour = Some(own);
    }
    let pane = match &*neighbour {
        Some(beside) => create(&["split-window", "-t", beside]).or_else(|_full| {
            let window = tmux(
                &["display-message", "-p", "-t", beside, "#{window_id}"],
                &[],
            )?;
            create(&["new-window", "-a", "-n", "terminals", "-t", &window])
        })?,
        None => {
            let session = format!("campl-{}", std::process::id());
            let pane = create(&["new-session", "-s", &session])?;
            console::note(&format!(
                "to see the terminals, run `tmux attach -t {session}`"
            ));
            pane
        }
    };
    adjust(&[
        &["set-option", "-w", "-t", &pane, TITLES, "top"],
        &["select-layout", "-t", &pane, "tiled"],
    ]);
    *neighbour = Some(pane.clone());
    Ok(Host::Pane(pane))
}

/// Makes a pane outlive its process.
pub fn keep(pane: &str) {
    adjust(&[
        &["set-option", "-p", "-t", pane, "remain-on-exit", "on"],
        // tmux's own notice would scroll the first line out of sight.
        &["set-option", "-p", "-t", pane, "remain-on-exit-format", ""],
    ]);
}

/// Leaves the user's window as it was found.
pub fn restore_borders() {
    if let Some(pane) = &*lock(&TITLED) {
        adjust(&[&["set-option", "-w", "-u", "-t", pane, TITLES]]);
    }
}

/// Runs commands that only improve the looks, and that an old tmux may not know.
fn adjust(commands: &[&[&str]]) {
    let _ = tmux(&commands.join(&";"), &[]);
}

/// tmux runs a `command` of several words directly, without a shell.
fn tmux(arguments: &[&str], command: &[&OsStr]) -> Result<String, String> {
    let mut tmux = Command::new("tmux");
    let output = tmux
        .args(arguments)
        .args(command)
        .stdin(Stdio::null())
        .output();
    let output = output.map_err(|error| format!("cannot run tmux: {}", sys::describe(&error)))?;
    let text = |bytes| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() {
        Ok(text(&output.stdout))
    } else {
        Err(format!("tmux says: {}", text(&output.stderr)))
    }
}
