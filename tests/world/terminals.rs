//! Terminals on the console and in files.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;

use rustix::fs::{CWD, Mode, mkfifoat};
use rustix::process::Signal;
use tempfile::TempDir;

use super::{build, isolated};
use crate::support::{Executable, Live, Outcome, read, shell};

fn run(program: &Executable, mode: &str, input: &str) -> Outcome {
    program
        .on_workers(2)
        .env("CAMPL_TERMINALS", mode)
        .input(input)
        .finish()
}

#[test]
fn inline_lines_are_marked_and_addressed() {
    let chat = build("examples/chat");
    let input = "3: from Bob\n1: from Ada\nat 12:30\n1:\nbye\n3: bye\n";
    let shown = run(&chat, "inline", input).with_status(0).unwrap().stdout;
    let on = |mark| Vec::from_iter(shown.lines().filter_map(|line| line.strip_prefix(mark)));
    assert_eq!(on("[2] "), ["Bob: from Bob", "Bob: (has left)"]);
    assert_eq!(
        on("[4] "),
        ["Ada: from Ada", "Ada: at 12:30", "Ada: ", "Ada: (has left)"]
    );
}

#[test]
fn inline_lines_without_a_number_go_to_a_console_that_reads() {
    let program = build("tests/run/services/opened_terminals");
    let outcome = run(&program, "inline", "3: third\nconsole\n2: second\n");
    let shown = outcome.with_status(0).unwrap().stdout;
    let mut lines = Vec::from_iter(shown.lines());
    lines.sort_unstable();
    assert_eq!(
        lines,
        [
            "[1] of run",
            "[2] got second",
            "[3] got third",
            "got console"
        ]
    );
}

#[test]
fn with_nothing_better_terminals_are_inline_and_an_interrupt_is_told() {
    let program = build("tests/world/relay");
    // An emulator that fails, as on a display that has gone.
    let mut relay = Live::start(
        isolated(&program)
            .env("WAYLAND_DISPLAY", "none")
            .env("TERMINAL", "false"),
    );
    assert_eq!(relay.read_line(), "[1] $(touch pwned) #(touch pwned)");
    assert_eq!(relay.read_line(), "[1] ready");
    relay.type_line("1: hello");
    assert_eq!(relay.read_line(), "[2] heard hello");
    relay.signal(Signal::INT);
    let (status, errors) = relay.finish();
    assert_eq!(
        (status.signal(), &errors[..]),
        (Some(Signal::INT.as_raw()), "interrupted\n")
    );
}

#[test]
fn a_script_can_talk_to_terminals_through_named_pipes() {
    let (program, folder) = (build("tests/world/relay"), TempDir::new().unwrap());
    let path = |name| folder.path().join(name);
    for name in ["1.in", "2.out"] {
        mkfifoat(CWD, path(name), Mode::RWXU).unwrap();
    }
    let mode = format!("dir:{}", folder.path().display());
    let relay = Live::start(isolated(&program).env("CAMPL_TERMINALS", mode));
    let mut heard = BufReader::new(File::open(path("2.out")).unwrap()).lines();
    let mut typed = File::create(path("1.in")).unwrap();
    for line in ["hello", "bye"] {
        writeln!(typed, "{line}").unwrap();
        assert_eq!(heard.next().unwrap().unwrap(), format!("heard {line}"));
    }
    assert!(heard.next().is_none());
    assert!(relay.finish().0.success());
}

#[test]
fn a_terminal_that_cannot_be_had_is_a_clear_error() {
    let (program, folder) = (build("tests/world/relay"), TempDir::new().unwrap());
    let place = folder.path().display();
    fs::write(folder.path().join("file"), "").unwrap();
    for (mode, cause) in [
        (
            "tmax".to_owned(),
            "CAMPL_TERMINALS is `tmax`, but must be auto, inline,".to_owned(),
        ),
        (
            format!("dir:{place}/file"),
            format!("cannot open terminal 1: cannot create {place}/file"),
        ),
        (
            format!("dir:{place}/new"),
            format!("cannot read {place}/new/1.in: No such file"),
        ),
        (
            "inline".to_owned(),
            "cannot read past the end of input on terminal 1".to_owned(),
        ),
    ] {
        let errors = run(&program, &mode, "").with_status(1).unwrap().stderr;
        assert!(
            errors.starts_with("relay.campl:") && errors.contains(&cause),
            "{errors}"
        );
    }
}

#[test]
fn endless_terminals_are_stopped() {
    let outcome = run(&build("tests/world/endless_terminals"), "inline", "");
    assert_eq!(
        outcome.with_status(1).unwrap().stderr,
        "endless_terminals.campl:5:9: run-time error: too many terminals: the limit is 256\n"
    );
}

#[test]
fn an_emulator_is_given_the_option_that_takes_a_command() {
    let (program, folder) = (build("tests/world/relay"), TempDir::new().unwrap());
    for (setting, expected) in [
        ("xterm", "-e"),
        ("xterm -e", "-e"),
        ("xterm -fs 14 -e", "-fs 14 -e"),
        ("terminator", "-x"),
        ("terminator -e", "-x"),
        ("gnome-terminal -x", "--"),
        ("wezterm start", "start --"),
        ("unheard-of", "-e"),
        ("unheard-of -x", "-x"),
    ] {
        // It notes its arguments, and fails.
        let emulator = folder.path().join(setting.split(' ').next().unwrap());
        let script = r#"printf '#!/bin/sh\necho "$@" > "$0.log"; exit 1' > "$0"; chmod +x "$0""#;
        shell(script)
            .arg(&emulator)
            .finish()
            .with_status(0)
            .unwrap();
        let run = program.on_workers(1).env("CAMPL_TERMINALS", "window");
        let run = run.env("TERMINAL", folder.path().join(setting));
        run.finish().with_status(1).unwrap();
        let arguments = read(emulator.with_extension("log"));
        assert_eq!(arguments.split_once(" /bin/sh ").unwrap().0, expected);
    }
}
