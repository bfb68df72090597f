//! The Prelude as a whole. Its functions are tried in `tests/run/prelude`.

use std::collections::HashSet;
use std::fs;

use crate::support::{Executable, read, root, sources_in};

fn words(text: &str) -> HashSet<&str> {
    text.split(|char: char| !char.is_alphanumeric()).collect()
}

#[test]
fn every_public_name_is_tested() {
    let source = read(root().join("compiler/library/Prelude.campl"));
    let tests = String::from_iter(sources_in("tests/run/prelude").iter().map(read));
    let tested = words(&tests);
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
    names.retain(|name| !tested.contains(name));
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
