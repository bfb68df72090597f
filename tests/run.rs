//! Builds each program under `tests/run` and `examples`, and runs it on 1, 2 and 8 workers.
//!
//! A file that defines `run` is a case, unless it lies in a folder called `lib`. Beside
//! `NAME.campl`, each of these is optional:
//!
//! - `NAME.in`, `NAME.out`, `NAME.err`: standard input, and the expected output and error;
//! - `NAME.terminals/N.in`, `N.out`: the same for terminal N;
//! - `NAME.options`: lines of `status N`, `argument TEXT`, `variable NAME=VALUE`, or
//!   `megabytes N` for a memory cap.
//!
//! Each run starts in an empty folder of its own.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::support::{
    Executable, Run, Verdict, WORKER_COUNTS, check_all, expect_file, read, root, shell, sources_in,
};

#[test]
fn programs() {
    check_all(&cases_in("tests/run"), |source| {
        on_all_worker_counts(source)
    });
}

#[test]
fn examples() {
    check_all(&cases_in("examples"), |source| on_all_worker_counts(source));
}

#[test]
#[ignore = "needs valgrind"]
fn examples_are_clean_under_valgrind() {
    check_all(&cases_in("examples"), |source| {
        let executable = Executable::build(source)?;
        // Even when quiet, it warns of system calls that it does not know, such as `openat2`.
        let log = executable.path().with_extension("log");
        let valgrind = Run::new("valgrind")
            .arg(format!("--log-file={}", log.display()))
            .args(["--quiet", "--error-exitcode=99", "--fair-sched=yes"])
            .args(["--leak-check=full", "--show-leak-kinds=definite"])
            .arg("--errors-for-leak-kinds=definite")
            .arg(executable.path());
        check_run(source, valgrind.env("CAMPL_WORKERS", "2"))
            .map_err(|failure| format!("{failure}\n{}", read(log)))
    });
}

#[test]
fn the_world_is_the_same_under_stress() {
    check_all(&cases_in("tests/run/outside"), |source| {
        let executable = Executable::build(source)?;
        check_run(source, executable.on_workers(4).env("CAMPL_STRESS", "1"))
    });
}

/// Under stress, each long function is set aside with a stack of its own.
#[test]
fn stacks_leave_room_for_the_heap_under_a_limit() {
    let source = root().join("tests/run/execution/copied_to_other_workers.campl");
    let executable = Executable::build(&source).unwrap();
    check_all(&["-v", "-d"], |limit| {
        let run = shell(&format!("ulimit {limit} 3000000 && exec \"$0\"")).arg(executable.path());
        check_run(
            &source,
            run.env("CAMPL_STRESS", "1").env("CAMPL_WORKERS", "2"),
        )
    });
}

fn cases_in(folder: &str) -> Vec<PathBuf> {
    let mut sources = sources_in(folder);
    sources.retain(|source| {
        !source.parent().unwrap().ends_with("lib") && read(source).contains("proc run ")
    });
    sources
}

fn on_all_worker_counts(source: &Path) -> Verdict {
    let executable = Executable::build(source)?;
    WORKER_COUNTS.into_iter().try_for_each(|workers| {
        check_run(source, executable.on_workers(workers))
            .map_err(|failure| format!("on {workers} workers: {failure}"))
    })
}

fn check_run(source: &Path, mut run: Run) -> Verdict {
    let beside = |extension| source.with_extension(extension);
    let mut status = 0;
    let options = fs::read_to_string(beside("options")).unwrap_or_default();
    for line in options.lines() {
        match line.split_once(' ') {
            Some(("status", number)) => status = number.parse().unwrap(),
            Some(("argument", text)) => run = run.arg(text),
            Some(("variable", setting)) => {
                let (name, value) = setting.split_once('=').unwrap();
                run = run.env(name, value);
            }
            Some(("megabytes", number)) => run = run.megabytes(number.parse().unwrap()),
            _ => return Err(format!("unknown option `{line}`")),
        }
    }

    let expected_terminals = beside("terminals");
    let terminals = TempDir::new().unwrap();
    for name in files_in(&expected_terminals, "in") {
        fs::copy(expected_terminals.join(&name), terminals.path().join(&name)).unwrap();
    }

    let place = format!("dir:{}", terminals.path().display());
    let scratch = TempDir::new().unwrap();
    let outcome = run
        .current_dir(&scratch)
        .env("CAMPL_TERMINALS", place)
        .input(fs::read(beside("in")).unwrap_or_default())
        .finish()
        .with_status(status)?;
    expect_file(&beside("out"), &outcome.stdout)?;
    expect_file(&beside("err"), &outcome.stderr)?;
    for name in &files_in(&expected_terminals, "out") | &files_in(terminals.path(), "out") {
        let shown = fs::read_to_string(terminals.path().join(&name)).unwrap_or_default();
        fs::create_dir_all(&expected_terminals).unwrap();
        expect_file(&expected_terminals.join(&name), &shown)?;
    }
    Ok(())
}

fn files_in(folder: &Path, extension: &str) -> BTreeSet<OsString> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    entries
        .map(|entry| entry.unwrap().file_name())
        .filter(|name| Path::new(name).extension().is_some_and(|e| e == extension))
        .collect()
}
