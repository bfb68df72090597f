//! Drives the benchmark, with a script in place of the reference VM.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

const STAND_IN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stand-in-vm");

struct Results {
    succeeded: bool,
    report: String,
    vm_calls: String,
}

fn benchmark(arguments: &str, environment: &[(&str, &str)]) -> Results {
    let out = TempDir::new().unwrap();
    let log = out.path().join("log");
    let output = Command::new(env!("CARGO_BIN_EXE_camplc-bench"))
        .args(arguments.split(' '))
        .arg("--out")
        .arg(out.path())
        .env_remove("CAMPL_VM")
        .env("LOG", &log)
        .envs(environment.iter().copied())
        .output()
        .unwrap();
    eprintln!("{}", String::from_utf8_lossy(&output.stderr));
    assert!(out.path().join("chart.svg").exists());
    Results {
        succeeded: output.status.success(),
        report: fs::read_to_string(out.path().join("results.md")).unwrap(),
        vm_calls: fs::read_to_string(log).unwrap_or_default(),
    }
}

fn with_vm_that(behaviour: &str, options: &str) -> Results {
    let environment = [("CAMPL_VM", STAND_IN), ("BEHAVIOUR", behaviour)];
    benchmark(&format!("fib --contenders=vm {options}"), &environment)
}

#[test]
fn the_vm_runs_at_size_one_and_the_small_size_on_both_settings() {
    let results = with_vm_that("answer", "--rounds=2");
    let round = "fib.mpl -N 1\nfib.mpl -N 30\nfib.mpl -N1 1\nfib.mpl -N1 30\n";
    assert_eq!(results.vm_calls, round.repeat(2));
    assert!(results.succeeded && results.report.contains("s (-N"));
}

#[test]
fn the_vm_is_found_on_the_path() {
    let folder = TempDir::new().unwrap();
    symlink(STAND_IN, folder.path().join("mpl")).unwrap();
    let path = format!("{}:/usr/bin:/bin", folder.path().display());
    let environment = [("PATH", path.as_str()), ("BEHAVIOUR", "answer")];
    let results = benchmark("fib --contenders=vm --rounds=1", &environment);
    assert!(results.succeeded && results.report.contains("s (-N"));
}

#[test]
fn a_wrong_answer_fails_the_run() {
    let results = with_vm_that("lie", "--rounds=1");
    assert!(!results.succeeded && results.report.contains("printed `7`, not `832040`"));
}

#[test]
fn a_run_that_hangs_is_stopped_and_not_repeated() {
    let results = with_vm_that("hang", "--rounds=3 --time-limit=1");
    assert!(results.succeeded && results.report.contains("was stopped after 1 s"));
    assert!(results.vm_calls.lines().count() <= 4);
}

#[test]
fn missing_contenders_are_reported_and_not_fatal() {
    let results = benchmark("--contenders=vm,go,ocaml", &[("PATH", "")]);
    assert!(results.succeeded);
    assert!(results.report.contains("VM was skipped: `mpl` was not"));
    assert!(results.report.contains("`go` is not installed"));
    assert!(results.report.contains("`ocamlopt` is not installed"));
}

#[test]
#[ignore = "needs Go, Erlang and OCaml"]
fn the_peers_give_the_right_answers() {
    let results = benchmark("--contenders=go,erlang,ocaml --small --rounds=1", &[]);
    assert!(results.succeeded && !results.report.contains("## Notes"));
}

/// The number of ratios in the report of a mode.
fn ratios_of(mode: &str) -> usize {
    let out = TempDir::new().unwrap();
    let program = Path::new(env!("CARGO_BIN_EXE_camplc-bench"));
    let mut benchmark = Command::new(program);
    // A release build would take minutes.
    benchmark
        .arg("--camplc")
        .arg(program.with_file_name("camplc"));

    benchmark.args([&format!("--{mode}"), "--small", "--rounds=1", "--out"]);
    assert!(benchmark.arg(out.path()).status().unwrap().success());
    let report = fs::read_to_string(out.path().join(format!("{mode}.md")));
    report.unwrap().matches('×').count()
}

#[test]
#[ignore = "needs Go, wrk, Redis and `cargo build`"]
fn the_services_are_measured_beside_their_peers() {
    assert_eq!(ratios_of("services"), 15);
}

#[test]
#[ignore = "needs Erlang, nats-server and `cargo build`"]
fn remote_channels_are_measured_beside_their_peers() {
    assert_eq!(ratios_of("remote"), 5);
}
