//! Programs that start with closed files or ignored signals, are stopped, or run out of memory.

use std::fs;
use std::process::Command;
use std::thread;
use std::time::Duration;

use rustix::process::Signal;
use tempfile::TempDir;

use super::{build, isolated};
use crate::support::{
    Executable, Live, Outcome, Run, check_all, eventually, expect_same, read, root, shell,
};

/// Runs a script that has the program as `$0`.
fn run(program: &Executable, terminals: &str, script: &str) -> Outcome {
    let run = shell(script).arg(program.path()).seconds(60);
    let outcome = run.env("CAMPL_TERMINALS", terminals).finish();
    outcome.with_status(1).unwrap()
}

#[test]
fn a_closed_input_is_an_error() {
    let errors = run(&build("tests/world/relay"), "inline", r#"exec "$0" <&-"#).stderr;
    assert!(
        errors.ends_with("cannot read from terminal 1: Bad file descriptor\n"),
        "{errors}"
    );
}

#[test]
fn nothing_for_a_closed_output_lands_in_a_terminal() {
    let (program, folder) = (build("tests/world/both_outputs"), TempDir::new().unwrap());
    let place = format!("dir:{}", folder.path().display());
    for (closed, errors) in [
        (
            ">&-",
            "run-time error: cannot write to standard output: Bad file descriptor\n",
        ),
        ("2>&-", ""),
        ("<&- >&- 2>&-", ""),
    ] {
        assert_eq!(
            run(&program, &place, &format!(r#"exec "$0" {closed}"#)).stderr,
            errors
        );
        assert_eq!(read(folder.path().join("1.out")), "terminal\n");
    }
}

#[test]
fn an_ignored_signal_stays_ignored_once_a_terminal_opens() {
    let program = build("tests/world/relay");
    let mut command = Command::new("sh");
    command
        .args(["-c", r#"trap '' INT TERM HUP; exec "$0""#])
        .arg(program.path());
    let mut relay = Live::start(command.env("CAMPL_TERMINALS", "inline"));
    while relay.read_line() != "[1] ready" {}
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        relay.signal(signal);
        relay.type_line("hello");
        assert_eq!(relay.read_line(), "[2] heard hello");
    }
    relay.type_line("bye");
    assert!(relay.finish().0.success());
}

/// Waits until a program has ended, or all its threads sleep. Says whether it has ended.
fn ends_before_it_sleeps(program: &Live) -> bool {
    // A thread that has run in between has a higher count of switches.
    let snapshot = || {
        let threads = fs::read_dir(format!("/proc/{}/task", program.id())).unwrap();
        let status = |thread: fs::DirEntry| fs::read_to_string(thread.path().join("status"));
        Vec::from_iter(threads.flatten().flat_map(status))
    };
    eventually("the program to end or sleep", || {
        let threads = snapshot();
        let all_are = |state| threads.iter().all(|thread| thread.contains(state));
        let has_ended = all_are("State:\tZ");
        (has_ended || all_are("State:\tS") && threads == snapshot()).then_some(has_ended)
    })
}

#[test]
fn a_timer_runs_on_while_the_program_is_stopped() {
    let program = build("tests/world/nap");
    let nap = Live::start(&mut isolated(&program));
    ends_before_it_sleeps(&nap);
    nap.signal(Signal::STOP);
    thread::sleep(Duration::from_millis(1100));
    nap.signal(Signal::CONT);
    assert!(ends_before_it_sleeps(&nap));
    assert!(nap.finish().0.success());
}

#[test]
fn a_line_that_is_too_long_for_memory_is_an_error() {
    let copy = build("tests/world/copy");
    // The bytes of the first do not fit, and the characters of the second.
    for bytes in [400_000_000, 10_000_000] {
        let script =
            format!(r#"(echo first; head -c {bytes} /dev/zero) | (ulimit -v 200000; exec "$0")"#);
        let outcome = run(&copy, "", &script);
        assert_eq!(outcome.stdout, "first\n");
        assert_eq!(outcome.stderr, "run-time error: out of memory\n");
    }
}

/// Some of them fail under a lock that finishing the output needs.
#[test]
fn any_allocation_may_be_the_one_that_fails() {
    let (program, folder) = (build("tests/world/relay"), TempDir::new().unwrap());
    let library = folder.path().join("scarce.so");
    let compiler = Run::new("cc")
        .args(["-shared", "-fPIC", "-o"])
        .arg(&library);
    compiler
        .arg(root().join("tests/world/scarce.c"))
        .finish()
        .with_status(0)
        .unwrap();
    let with = |allocations: u32| {
        let run = program
            .on_workers(1)
            .env("CAMPL_TERMINALS", "inline")
            .input("bye\n");
        run.env("LD_PRELOAD", &library)
            .env("ALLOCATIONS", allocations.to_string())
            .finish()
    };
    const ENOUGH: u32 = 100;
    with(0).with_status(1).unwrap();
    with(ENOUGH).with_status(0).unwrap();
    check_all(&Vec::from_iter(0..ENOUGH), |&allocations| {
        match with(allocations) {
            outcome if outcome.status == Ok(0) => Ok(()),
            outcome => expect_same(
                "run-time error: out of memory\n",
                &outcome.with_status(1)?.stderr,
            ),
        }
    });
}
