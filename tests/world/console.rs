//! Standard input and output: odd bytes, pipes that close or stall, and waiting.

use std::fs::File;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use rustix::process::Signal;

use super::{build, isolated};
use crate::support::{Live, Run, WORKER_COUNTS};

#[test]
fn input_is_read_however_it_was_saved() {
    let copy = build("tests/world/copy");
    let long = "é".repeat(300_000);
    let cases: [(&[u8], String); 7] = [
        (b"", String::new()),
        (b"one\r\n\r\ntwo", "one\n\ntwo\n".into()),
        (b"one\r\rtwo\r", "one\n\ntwo\n".into()),
        (b"\xEF\xBB\xBFmarked\n", "marked\n".into()),
        (b"\xFF\xFEh\0\xE9\0\r\0\n\0", "hé\n".into()),
        (b"caf\xE9 \0\n", "caf\u{FFFD} \0\n".into()),
        (long.as_bytes(), format!("{long}\n")),
    ];
    for (input, expected) in cases {
        let outcome = copy.on_workers(2).input(input).finish();
        assert_eq!(outcome.with_status(0).unwrap().stdout, expected);
    }
}

#[test]
fn a_filter_runs_in_constant_memory() {
    let (copy, input) = (
        build("tests/world/copy"),
        "a line of text\n".repeat(1_000_000),
    );
    let outcome = copy.on_workers(2).input(&input[..]).megabytes(12).finish();
    assert!(outcome.with_status(0).unwrap().stdout == input);
}

#[test]
fn each_answer_is_seen_before_the_next_line_is_typed() {
    let program = build("tests/world/copy");
    let mut copy = Live::start(&mut isolated(&program));
    for line in ["one", "two"] {
        copy.type_line(line);
        assert_eq!(copy.read_line(), line);
    }
    copy.close_input();
    assert!(copy.finish().0.success());
}

#[test]
fn a_clock_runs_out_while_a_line_is_awaited() {
    let program = build("examples/quiz");
    let mut quiz = Live::start(isolated(&program).arg("0"));
    while !quiz.read_line().contains("Time is up.") {}
    assert_eq!(quiz.finish().0.code(), Some(1));
}

#[test]
fn timers_and_input_get_past_a_busy_worker() {
    let program = build("tests/world/busy");
    let mut busy = Live::start(&mut isolated(&program));
    assert_eq!(busy.read_line(), "1000");
    assert!(busy.statistic("Threads") < 10);
    busy.type_line("still there");
    assert_eq!(busy.read_line(), "still there");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let program = build("tests/world/flood");
    let mut flood = Live::start(&mut isolated(&program));
    assert_eq!(flood.read_line(), "0");
    flood.close_output();
    let (status, errors) = flood.finish();
    assert_eq!(
        (status.signal(), &errors[..]),
        (Some(Signal::PIPE.as_raw()), "")
    );
}

#[test]
fn a_stalled_pipe_costs_no_memory_and_loses_nothing() {
    let program = build("tests/world/flood");
    let mut flood = Live::start(&mut isolated(&program));
    assert_eq!(flood.read_line(), "0");
    // Time in which an unchecked writer would make hundreds of megabytes.
    thread::sleep(Duration::from_millis(500));
    assert!(flood.statistic("VmHWM") < 12_000);
    for number in 1..100_000 {
        assert_eq!(flood.read_line(), number.to_string());
    }
}

#[test]
fn a_full_disk_is_an_error() {
    let hello = build("examples/hello");
    let full = File::create("/dev/full").unwrap();
    let output = isolated(&hello)
        .stdin(Stdio::null())
        .stdout(full)
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(
        String::from_utf8_lossy(&output.stderr),
        "run-time error: cannot write to standard output: No space left on device\n"
    );
}

#[test]
fn output_and_errors_keep_their_order() {
    let program = build("tests/run/services/console");
    let both = Run::new("sh")
        .args(["-c", "exec \"$0\" 2>&1"])
        .arg(program.path());
    let outcome = both.finish().with_status(42).unwrap();
    assert!(
        outcome
            .stdout
            .starts_with("no newline, then one\na warning\n[]\n")
    );
}

#[test]
fn a_long_line_is_finished_after_an_error() {
    let (program, line) = (
        build("tests/world/long_line"),
        "aé😀".repeat(300_000) + "\n",
    );
    for workers in WORKER_COUNTS {
        let run = program.on_workers(workers).env("CAMPL_STRESS", "1");
        let outcome = run.input(&line[..]).finish().with_status(1).unwrap();
        assert!(outcome.stderr.ends_with("division by zero\n"), "{outcome}");
        assert!(outcome.stdout == line);
    }
}
