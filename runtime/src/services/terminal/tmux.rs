//! Opens tmux panes: beside the program if it runs in tmux, and else in a session of their own.

use super::screen::Host;
use crate::os::{self, threads::lock};
use crate::services::console;
use std::ffi::OsStr;
use std::sync::Mutex;

/// The window that took the last terminal.
static WINDOW: Mutex<Option<String>> = Mutex::new(None);

/// Three by three. Any smaller, and a pane on an ordinary screen shows too little to read.
const PANES_PER_WINDOW: usize = 9;
const TITLES: &str = "pane-border-status";
/// The option that each terminal's pane has.
const MARK: &str = "@campl";
const HOOKS: &str = "window-layout-changed";
/// Ours, at a position far from any of the user's.
const RESTORER: &str = "window-layout-changed[2267]";

pub fn is_inside() -> bool {
    os::variable("TMUX").is_some()
}

pub fn launch(command: &[&OsStr]) -> Result<Host, String> {
    let create = |how: &[&str]| tmux(&[how, &["-d", "-P", "-F", "#{pane_id}"]].concat(), command);
    let mut latest = lock(&WINDOW);
    // The user may have closed the window, once its terminals were done.
    let window = match latest.take().filter(|window| pane_count(window) > 0) {
        // An empty target means the current pane.
        None if is_inside() => Some(window_of(
            &os::variable("TMUX_PANE")
                .unwrap_or_default()
                .to_string_lossy(),
        )?),
        window => window,
    };
    let mut hook = None;
    let pane = match window {
        Some(window) => {
            let has_room = pane_count(&window) < PANES_PER_WINDOW;
            let restoring = restoring_hook(&window);
            match has_room.then(|| create(&["split-window", "-t", &window])) {
                Some(Ok(pane)) => {
                    hook = restoring;
                    pane
                }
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
        &["set-option", "-p", "-t", &pane, MARK, "1"],
    ]);
    if let Some(hook) = hook {
        adjust(&[&["set-hook", "-w", "-t", &pane, RESTORER, &hook]]);
    }
    *latest = window_of(&pane).ok();
    Ok(Host::Pane(pane))
}

fn window_of(pane: &str) -> Result<String, String> {
    tmux(&["display-message", "-p", "-t", pane, "#{window_id}"], &[])
}

fn pane_count(window: &str) -> usize {
    tmux(&["list-panes", "-t", window], &[]).map_or(0, |panes| panes.lines().count())
}

/// The command that makes tmux itself put a window back as it is now, once the last terminal in it
/// has gone. That may be long after the program has ended, or been killed.
fn restoring_hook(window: &str) -> Option<String> {
    let ask = |command, flags, what| tmux(&[command, flags, "-t", window, what], &[]).ok();
    let terminals = format!("#{{P:#{{{MARK}}}}}");
    // Otherwise the hook is there already, or the window is one of ours.
    ask("display-message", "-p", &terminals).filter(String::is_empty)?;

    // An empty list would go on hiding the user's global hooks.
    let ours = match ask("show-options", "-wqv", HOOKS)?.is_empty() {
        true => HOOKS,
        false => RESTORER,
    };
    let titles = match &ask("show-options", "-wqv", TITLES)?[..] {
        "" => format!("-u {TITLES}"),
        place => format!("{TITLES} {place}"),
    };
    let layout = ask(
        "display-message",
        "-p",
        "select-layout -t #{window_id} '#{window_layout}'#{?window_zoomed_flag, ; resize-pane -Z -t #{pane_id},}",
    )?;
    let restore =
        format!("set-hook -wu -t {window} {ours} ; set-option -w -t {window} {titles} ; {layout}");
    Some(format!(
        r#"if-shell -F -t {window} '{terminals}' '' "{restore}""#
    ))
}

/// Makes a pane outlive its process.
pub fn keep(pane: &str) {
    adjust(&[
        &["set-option", "-p", "-t", pane, "remain-on-exit", "on"],
        // tmux's own notice would scroll the first line out of sight.
        &["set-option", "-p", "-t", pane, "remain-on-exit-format", ""],
    ]);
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
