//! Terminals in the panes of a real tmux and the windows of a real xterm, on servers of our own.

use std::fs;
use std::process::Command;

use rustix::process::Signal;
use tempfile::TempDir;

use super::{build, isolated};
use crate::support::{Executable, Live, eventually};

/// The program's working and temporary directory, in which nothing may be left.
struct Scratch(TempDir);

impl Scratch {
    fn new() -> Self {
        Scratch(TempDir::new().unwrap())
    }

    fn run(&self, program: &Executable) -> Command {
        let mut command = isolated(program);
        command
            .current_dir(self.0.path())
            .env("TMPDIR", self.0.path());
        command
    }

    /// The scripts and emulators of terminals have the directory on their command lines.
    fn helpers(&self) -> usize {
        let folder = self.0.path().to_str().unwrap();
        let processes = fs::read_dir("/proc").unwrap().flatten();
        let lines = processes.filter_map(|entry| fs::read(entry.path().join("cmdline")).ok());
        lines
            .filter(|line| String::from_utf8_lossy(line).contains(folder))
            .count()
    }

    #[track_caller]
    fn expect_nothing_left(&self) {
        eventually("the helpers to end", || (self.helpers() == 0).then_some(()));
        assert_eq!(fs::read_dir(self.0.path()).unwrap().count(), 0);
    }
}

fn output_of(command: &mut Command) -> String {
    String::from_utf8(command.output().unwrap().stdout).unwrap()
}

struct Tmux {
    folder: TempDir,
}

impl Tmux {
    fn start() -> Self {
        let tmux = Tmux {
            folder: TempDir::new().unwrap(),
        };
        tmux.ask(&[
            "-f",
            "/dev/null",
            "new-session",
            "-d",
            "-x",
            "160",
            "-y",
            "48",
            "cat",
        ]);
        tmux
    }

    fn ask(&self, arguments: &[&str]) -> String {
        let mut tmux = Command::new("tmux");
        tmux.env_remove("TMUX")
            .env("TMUX_TMPDIR", self.folder.path());
        output_of(tmux.args(arguments))
    }

    /// Starts a program as if from the first pane, and waits for its terminals.
    fn run(&self, mut program: Command) -> (Live, [String; 2]) {
        let server = self.ask(&["display-message", "-p", "#{socket_path},#{pid},0"]);
        let live = Live::start(program.env("TMUX", server.trim()).env("TMUX_PANE", "%0"));
        let panes = ["Terminal 1", "Terminal 2"].map(|title| self.pane(title));
        self.expect(&panes[0], "$(touch pwned) #(touch pwned)\nready");
        (live, panes)
    }

    fn pane(&self, title: &str) -> String {
        eventually(title, || {
            let panes = self.ask(&["list-panes", "-a", "-F", "#{pane_title}#{pane_id}"]);
            panes
                .lines()
                .find_map(|line| line.strip_prefix(title).map(str::to_owned))
        })
    }

    #[track_caller]
    fn expect(&self, pane: &str, text: &str) {
        let shown = || self.ask(&["capture-pane", "-p", "-t", pane]);
        eventually(text, || shown().contains(text).then_some(()));
    }

    fn press(&self, pane: &str, keys: &[&str]) {
        self.ask(&[&["send-keys", "-t", pane], keys].concat());
    }
}

impl Drop for Tmux {
    fn drop(&mut self) {
        self.ask(&["kill-server"]);
    }
}

#[test]
#[ignore = "needs tmux"]
fn panes_talk_and_stay_readable() {
    let (program, tmux, scratch) = (build("tests/world/relay"), Tmux::start(), Scratch::new());
    let (relay, [first, second]) = tmux.run(scratch.run(&program));
    tmux.press(&first, &["hello; exit", "Enter"]);
    tmux.expect(&second, "heard hello; exit");
    tmux.press(&first, &["bye", "Enter"]);
    assert!(relay.finish().0.success());
    scratch.expect_nothing_left();
    tmux.expect(&second, "heard hello; exit\nheard bye\n[closed]");
}

#[test]
#[ignore = "needs tmux"]
fn panes_go_when_the_program_is_cut_short() {
    const CLOSED: &str = "run-time error: terminal 2 was closed while the program was using it\n";
    let program = build("tests/world/relay");
    for (way, message) in [
        ("interrupt", "interrupted\n"),
        ("kill", ""),
        ("close", CLOSED),
        ("Ctrl-C", CLOSED),
    ] {
        let (tmux, scratch) = (Tmux::start(), Scratch::new());
        let (relay, [_, second]) = tmux.run(scratch.run(&program));
        match way {
            "interrupt" => relay.signal(Signal::INT),
            "kill" => relay.signal(Signal::KILL),
            "close" => drop(tmux.ask(&["kill-pane", "-t", &second])),
            _ => tmux.press(&second, &["C-c"]),
        }
        let (status, errors) = relay.finish();
        assert_eq!((status.success(), &errors[..]), (false, message), "{way}");
        scratch.expect_nothing_left();
        eventually("the panes to go", || {
            (tmux.ask(&["list-panes"]).lines().count() == 1).then_some(())
        });
    }
}

#[test]
#[ignore = "needs tmux"]
fn a_line_in_a_pane_can_be_edited_and_has_any_length() {
    let (program, tmux, scratch) = (build("tests/world/relay"), Tmux::start(), Scratch::new());
    let (_relay, [first, second]) = tmux.run(scratch.run(&program));
    tmux.press(&first, &["wrong", "C-u", "righé", "BSpace", "t"]);
    tmux.expect(&first, "ready\nright\n");
    let long = "0123456789".repeat(1000);
    tmux.press(&first, &[&long, ".", "Enter"]);
    eventually("the whole line", || {
        let shown = tmux.ask(&["capture-pane", "-pJ", "-S", "-", "-t", &second]);
        shown.contains(&format!("heard right{long}.")).then_some(())
    });
}

#[test]
#[ignore = "needs tmux"]
fn a_window_is_put_back_when_its_last_terminal_goes() {
    let program = build("tests/world/relay");
    for (way, setting) in [
        ("end", "set-option -w pane-border-status bottom"),
        ("interrupt", "resize-pane -Z"),
        (
            "kill",
            "set-hook -w window-layout-changed[3] refresh-client",
        ),
    ] {
        let (tmux, scratch) = (Tmux::start(), Scratch::new());
        tmux.ask(&["split-window", "-h", "-l", "50", "cat"]);
        tmux.ask(&["split-window", "-v", "-l", "15", "cat"]);
        tmux.ask(&Vec::from_iter(setting.split(' ')));
        let looks = || {
            let layout = tmux.ask(&["display-message", "-p", "#{window_layout} #F #D"]);
            layout + &tmux.ask(&["show-options", "-wH"])
        };
        let before = looks();
        let (relay, panes) = tmux.run(scratch.run(&program));
        assert_ne!(looks(), before);
        match way {
            "end" => tmux.press(&panes[0], &["bye", "Enter"]),
            "interrupt" => relay.signal(Signal::INT),
            _ => relay.signal(Signal::KILL),
        }
        if relay.finish().0.success() {
            panes
                .iter()
                .for_each(|pane| _ = tmux.ask(&["kill-pane", "-t", pane]));
        }
        eventually(&before, || (looks() == before).then_some(()));
    }
}

#[test]
#[ignore = "needs tmux"]
fn outside_tmux_panes_get_a_session() {
    let (program, tmux, scratch) = (build("tests/world/relay"), Tmux::start(), Scratch::new());
    let mut command = scratch.run(&program);
    let relay = Live::start(
        command
            .env("CAMPL_TERMINALS", "tmux")
            .env("TMUX_TMPDIR", tmux.folder.path()),
    );
    let session = format!("campl-{}", relay.id());
    tmux.press(&tmux.pane("Terminal 1"), &["bye", "Enter"]);
    let (status, errors) = relay.finish();
    assert!(
        status.success() && errors.contains(&format!("tmux attach -t {session}")),
        "{errors}"
    );
    assert_eq!(tmux.ask(&["list-panes", "-t", &session]).lines().count(), 2);
}

#[test]
#[ignore = "needs tmux"]
fn endless_panes_fill_further_windows_and_are_stopped() {
    let (program, tmux) = (build("tests/world/endless_terminals"), Tmux::start());
    let server = tmux.ask(&["display-message", "-p", "#{socket_path},#{pid},0"]);
    let (_, errors) = Live::start(isolated(&program).env("TMUX", server.trim())).finish();
    assert!(errors.ends_with("the limit is 64\n"), "{errors}");
    let panes = tmux.ask(&["list-windows", "-F", "#{window_panes}"]);
    assert_eq!(panes, "9\n".repeat(7) + "2\n");
}

struct Display {
    name: String,
    server: Live,
}

impl Display {
    fn start() -> Self {
        let options = ["-displayfd", "1", "-nolisten", "tcp", "-noreset"];
        let mut server = Live::start(Command::new("Xvfb").args(options));
        let name = format!(":{}", server.read_line());
        Display { name, server }
    }

    fn ask(&self, arguments: &[&str]) -> String {
        output_of(
            Command::new("xdotool")
                .env("DISPLAY", &self.name)
                .args(arguments),
        )
    }

    fn run(&self, mut program: Command) -> Live {
        Live::start(program.env("DISPLAY", &self.name).env("TERMINAL", "xterm"))
    }

    fn window(&self, title: &str) -> String {
        let found = || self.ask(&["search", "--onlyvisible", "--name", title]);
        eventually(title, || found().lines().next().map(str::to_owned))
    }

    /// With no window manager, the keyboard belongs to the window under the pointer.
    fn type_line(&self, window: &str, text: &str) {
        self.ask(&[
            "windowraise",
            window,
            "mousemove",
            "--window",
            window,
            "20",
            "20",
        ]);
        self.ask(&["type", &format!("{text}\n")]);
    }
}

impl Drop for Display {
    /// Asked to end, the server removes its socket.
    fn drop(&mut self) {
        self.server.signal(Signal::TERM);
        self.server.wait();
    }
}

#[test]
#[ignore = "needs xterm, Xvfb and xdotool"]
fn windows_talk_and_stay_until_enter() {
    let (program, display, scratch) =
        (build("tests/world/relay"), Display::start(), Scratch::new());
    let relay = display.run(scratch.run(&program));
    let windows = ["Terminal 1", "Terminal 2"].map(|title| display.window(title));
    display.type_line(&windows[0], "bye");
    assert!(relay.finish().0.success());
    assert_eq!(display.window("Terminal 2"), windows[1]);
    for window in &windows {
        display.type_line(window, "");
    }
    scratch.expect_nothing_left();
}

#[test]
#[ignore = "needs xterm, Xvfb and xdotool"]
fn a_window_closed_by_hand_ends_the_program() {
    let (program, display, scratch) =
        (build("tests/world/relay"), Display::start(), Scratch::new());
    let relay = display.run(scratch.run(&program));
    display.window("Terminal 2");
    assert!(scratch.helpers() > 0);
    display.ask(&["windowkill", &display.window("Terminal 1")]);
    let (status, errors) = relay.finish();
    assert_eq!(status.code(), Some(1));
    assert!(errors.contains("terminal 1 was closed"), "{errors}");
    scratch.expect_nothing_left();
}
