//! The Prelude as a whole. Its functions are tried in `tests/run/prelude`.

use std::collections::HashSet;
use std::fs;

use crate::support::{Executable, check_all, read, root, sources_in};

fn words(text: &str) -> HashSet<&str> {
    text.split(|char: char| !char.is_alphanumeric()).collect()
}

#[test]
fn every_public_name_is_documented_and_tested() {
    let source = read(root().join("compiler/prelude/Prelude.campl"));
    let docs = read(root().join("docs/prelude.md"));
    let tests = String::from_iter(sources_in("tests/run/prelude").iter().map(read));
    let (documented, tested) = (words(&docs), words(&tests));
    let (mut hidden, mut names) = (false, Vec::new());
    for line in source.lines() {
        if line.starts_with(char::is_alphabetic) {
            hidden = line == "where";
        }
        if let ["fun" | "proc", name, ..] = Vec::from_iter(line.split_whitespace())[..] {
            names.extend((!hidden && !name.starts_with('(')).then_some(name));
        }
    }
    assert!(names.len() > 100);
    names.retain(|name| !documented.contains(name) || !tested.contains(name));
    assert_eq!(names, [""; 0]);
}

fn printing(include: &str, text: &str) -> Result<Executable, String> {
    Executable::from_text(&format!(
        "{include}\nproc run = | console => -> on console do\n    hput ConsolePut\n    put {text}\n    \
         hput ConsoleClose\n    halt\n"
    ))
}

#[test]
fn what_is_not_used_costs_nothing() {
    let size = |include| {
        fs::metadata(printing(include, "\"hi\"").unwrap().path())
            .unwrap()
            .len()
    };
    assert_eq!(size("include Prelude"), size(""));
}

#[test]
fn a_partial_function_fails_at_its_call() {
    let cases = [
        ("error(\"my own words\")", "my own words"),
        ("head([])", "an empty list has no `head`"),
        ("maximum([])", "an empty list has no `maximum`"),
        ("chr(55296) : []", "55296 is not the code of a character"),
        (
            "show(sort([id, id]))",
            "records and stored processes cannot be compared",
        ),
    ];
    check_all(&cases, |(text, message)| {
        let program = printing(
            "include Prelude (chr, error, head, id, maximum, show, sort |)",
            text,
        )?;
        let errors = program.on_workers(1).finish().with_status(1)?.stderr;
        let fits = errors.starts_with("main.campl:4:") && errors.ends_with(&format!("{message}\n"));
        fits.then_some(()).ok_or(errors)
    });
}
