//! What the compiler says about faulty programs: each `tests/ui/**/NAME.campl` outside a `lib`
//! folder is checked, and its standard error compared with `NAME.stderr`.
//!
//! A first line `-- camplc ARGUMENTS`, perhaps with a pipe into it, replaces `check NAME.campl`. A case may also mark its lines
//! with `--~ E0201`: it must then raise exactly the marked codes on exactly those lines, which
//! `BLESS=1` cannot change.

use std::fs;
use std::path::{Path, PathBuf};

use crate::explain::{code_of, codes};
use crate::support::{Verdict, camplc, check_all, expect_file, shell, sources_in};

fn cases() -> Vec<PathBuf> {
    let mut cases = sources_in("tests/ui");
    cases.retain(|case| !case.parent().unwrap().ends_with("lib"));
    cases
}

#[test]
fn diagnostics_match_their_snapshots() {
    check_all(&cases(), |case| {
        let name = case.file_name().unwrap().to_str().unwrap();
        let text = String::from_utf8_lossy(&fs::read(case).unwrap()).into_owned();
        let first_line = text
            .lines()
            .next()
            .and_then(|line| line.strip_prefix("-- "));
        let run = match first_line {
            Some(script) if script.starts_with("camplc ") || script.contains("| camplc ") => {
                shell(script)
            }
            _ => camplc().args(["check", name]),
        };
        let outcome = run.current_dir(case.parent().unwrap()).finish();
        if !matches!(
            (&outcome.status, outcome.stderr.contains("error[")),
            (Ok(0), false) | (Ok(1 | 2), _)
        ) {
            return Err(format!(
                "the status is {:?} after:\n{}",
                outcome.status, outcome.stderr
            ));
        }
        expect_file(&snapshot(case), &outcome.stderr)?;
        expect_marks(name, &text, &outcome.stderr)
    });
}

fn snapshot(case: &Path) -> PathBuf {
    case.with_extension("stderr")
}

fn expect_marks(name: &str, text: &str, stderr: &str) -> Verdict {
    let mut marked = Vec::new();
    for (index, line) in text.lines().enumerate() {
        let codes = line.split_once("--~").map_or("", |(_, codes)| codes);
        marked.extend(codes.split_whitespace().map(|code| (index + 1, code)));
    }
    let place = |line: &str| line.strip_prefix(name)?.split(':').nth(1)?.parse().ok();
    let mut raised: Vec<_> = stderr
        .lines()
        .filter_map(|line| Some((place(line).unwrap_or(0), code_of(line)?)))
        .collect();
    raised.sort();
    marked.sort();
    if marked.is_empty() || marked == raised {
        return Ok(());
    }
    let missing: Vec<_> = marked.iter().filter(|it| !raised.contains(it)).collect();
    let extra: Vec<_> = raised.iter().filter(|it| !marked.contains(it)).collect();
    Err(format!(
        "marked but not raised: {missing:?}\nraised but not marked: {extra:?}"
    ))
}

#[test]
fn each_code_has_a_snapshot() {
    let snapshots: String = cases()
        .iter()
        .filter_map(|case| fs::read_to_string(snapshot(case)).ok())
        .collect();
    let shown: Vec<_> = snapshots.lines().filter_map(code_of).collect();
    let mut unshown = codes();
    unshown.retain(|code| !shown.contains(&code.as_str()));
    assert!(unshown.is_empty(), "no case in tests/ui shows {unshown:?}");
}
