//! `camplc check --total`. What it must refuse, and how it says so, is under `tests/ui/total`.

mod loops;
mod streams;

use std::collections::BTreeSet;
use std::path::Path;

use crate::support::{Outcome, camplc, check_all, expect_same, long_mode, root, saved, sources_in};

pub fn check(file: &Path) -> Outcome {
    camplc().args(["check", "--total"]).arg(file).finish()
}

pub fn check_text(text: &str) -> Outcome {
    check(&saved(text).path().join("main.campl"))
}

/// The name that each error starts with.
pub fn refused(outcome: &Outcome) -> BTreeSet<&str> {
    let errors = outcome
        .stderr
        .lines()
        .filter(|line| line.contains("error[E100"));
    errors.filter_map(|line| line.split('`').nth(1)).collect()
}

/// For the random tests, each of which puts a hundred definitions in one file.
fn files() -> Vec<u64> {
    Vec::from_iter(0..if long_mode() { 300 } else { 12 })
}

#[test]
fn natural_recursion_is_accepted() {
    check_all(&sources_in(root().join("tests/total/accepted")), |file| {
        expect_same("", &check(file).with_status(0)?.stderr)
    });
}

#[test]
fn the_examples_pass_but_for_those_that_the_manual_names() {
    let mut failing = BTreeSet::new();
    for file in sources_in(root().join("examples")) {
        if !refused(&check(&file)).is_empty() {
            failing.insert(format!("`{}`", file.file_name().unwrap().display()));
        }
    }
    let manual = crate::support::read(root().join("docs/totality.md"));
    let cells = manual
        .lines()
        .filter_map(|line| line.strip_prefix("| ")?.split(" |").next());
    let named = cells
        .flat_map(|cell| cell.split(", "))
        .filter(|it| it.ends_with(".campl`"));
    assert_eq!(failing, named.map(str::to_owned).collect());
}

#[test]
fn the_whole_library_passes_but_for_two_loops() {
    let modules = std::fs::read_dir(root().join("compiler/library"))
        .unwrap()
        .map(|it| it.unwrap().path());
    let names = modules
        .filter(|it| it.extension().is_some_and(|it| it == "campl"))
        .map(|it| it.file_stem().unwrap().display().to_string());
    let public = names.filter(|it| it != "Functions" && it != "Services");
    let folder = saved(&String::from_iter(
        public.map(|it| format!("include {it}\n")),
    ));
    let run = camplc()
        .env("CAMPLC_WHOLE_LIBRARY", "1")
        .current_dir(folder.path());
    let outcome = run.args(["check", "--total", "main.campl"]).finish();
    assert_eq!(refused(&outcome), ["seek", "subscribe"].into(), "{outcome}");
}

#[test]
fn whole_generated_programs_get_a_verdict() {
    check_all(&Vec::from_iter((0..80).step_by(5)), |&seed| {
        let outcome = check_text(&crate::generated::source(seed));
        match refused(&outcome).is_empty() {
            true => outcome.with_status(0).map(drop),
            false => outcome.refused_only_for(&["E100"]),
        }
    });
}
