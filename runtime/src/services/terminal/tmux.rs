//! Opens tmux panes: beside the program if it runs in tmux, and else in a session of their own.

use super::screen::Host;
use crate::os::{self, threads::lock};
use crate::services::console;
use std::ffi::OsStr;
use std::sync::Mutex;

/// The window that took the last terminal.
static WINDOW: Mutex<Option<String>> = Mutex::new(None);
/// The program's own window, once it has been made to show titles.
static TITLED: Mutex<Option<String>> = Mutex::new(None);

/// Three by three. Any smaller, and a pane on an ordinary screen shows too little to read.
const PANES_PER_WINDOW: usize = 9;
const TITLES: &str = "pane-border-status";

pub fn is_inside() -> bool {
    os::variable("TMUX").is_some()
}

pub fn launch(command: &[&OsStr]) -> Result<Host, String> {
    let create = |how: &[&str]| tmux(&[how, &["-d", "-P", "-F", "#{pane_id}"]].concat(), command);
    let mut latest = lock(&WINDOW);
    // The user may have closed the window, once its terminals were done.
    let window = match latest.take().filter(|window| pane_count(window) > 0) {
        None if is_inside() => Some(own_window()?),
        window => window,
    };
    let pane = match window {
        Some(window) => {
            let has_room = pane_count(&window) < PANES_PER_WINDOW;
            match has_room.then(|| create(&["split-window", "-t", &window])) {
                Some(Ok(pane)) => pane,
                _ => create(&["new-window", "-a", "-n", "terminals", "-t", &window])?,
            }
        }
        None => {
            let session = format!("campl-{}", os::process_id());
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
    *latest = window_of(&pane).ok();
    Ok(Host::Pane(pane))
}

fn window_of(pane: &str) -> Result<String, String> {
    tmux(&["display-message", "-p", "-t", pane, "#{window_id}"], &[])
}

fn pane_count(window: &str) -> usize {
    tmux(&["list-panes", "-t", window], &[]).map_or(0, |panes| panes.lines().count())
}

fn own_window() -> Result<String, String> {
    // An empty target means the current pane.
    let window = window_of(
        &os::variable("TMUX_PANE")
            .unwrap_or_default()
            .to_string_lossy(),
    )?;
    if tmux(&["show-options", "-w", "-t", &window, TITLES], &[])?.is_empty() {
        *lock(&TITLED) = Some(window.clone());
    }
    Ok(window)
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
    if let Some(window) = &*lock(&TITLED) {
        adjust(&[&["set-option", "-w", "-u", "-t", window, TITLES]]);
    }
}

/// Runs commands that only improve the looks, and that an old tmux may not know.
fn adjust(commands: &[&[&str]]) {
    let _ = tmux(&commands.join(&";"), &[]);
}

/// tmux runs a `command` of several words directly, without a shell.
fn tmux(arguments: &[&str], command: &[&OsStr]) -> Result<String, String> {
    let output = os::run("tmux", arguments, command);
    let output = output.map_err(|error| format!("cannot run tmux: {}", os::describe(&error)))?;
    let text = |bytes| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() {
        Ok(text(&output.stdout))
    } else {
        Err(format!("tmux says: {}", text(&output.stderr)))
    }
}
