//! Each pass has small programs that show a function's CPS before and after it.
//!
//! `passes/PASS/REWRITE.campl` ends in a comment, which holds the first step in which that rewrite
//! changed the function or process called `example`. `BLESS=1` writes the comment.

use std::path::Path;

use crate::support::{Verdict, check_all, emit_text, expect_file, passes, read, root, sources_in};

const SHOWN: &str = "example";

#[test]
#[cfg_attr(not(debug_assertions), ignore = "only a debug build keeps a journal")]
fn passes_do_what_their_examples_show() {
    check_all(&sources_in("tests/passes"), |path| check_example(path));
}

#[test]
fn every_pass_has_an_example() {
    for pass in passes() {
        let folder = root().join("tests/passes").join(&pass.name);
        assert!(folder.is_dir(), "{} is missing", folder.display());
    }
}

fn check_example(path: &Path) -> Verdict {
    let text = read(path);
    let source = text.split("\n{-").next().unwrap();
    let name = path.with_extension("");
    let rewrite = name.strip_prefix(root().join("tests/passes")).unwrap();
    let outcome = emit_text(source, rewrite.to_str().unwrap()).with_status(0)?;
    let mut steps = outcome.stderr.split("== before ").filter_map(|step| {
        let (_, functions) = step.split_once('\n')?;
        let shown = functions.split_whitespace().nth(1)?;
        (shown.split('.').next() == Some(SHOWN)).then_some(functions)
    });
    let step = steps.next().ok_or("the rewrite did not fire")?.trim_end();
    let legend = legend(step, &outcome.stdout);
    expect_file(
        path,
        &format!("{source}\n{{-\n{legend}== before\n{step}\n-}}\n"),
    )
}

/// The lines of the program's listing that say what a step's layouts, literals and functions are.
fn legend(step: &str, listing: &str) -> String {
    let words: Vec<_> = step.split(|c: char| !c.is_alphanumeric()).collect();
    let explains = |line: &&str| {
        line.split_once(" = ")
            .is_some_and(|it| words.contains(&it.0))
    };
    let lines: String = listing.split_inclusive('\n').filter(explains).collect();
    if lines.is_empty() {
        lines
    } else {
        lines + "\n"
    }
}
