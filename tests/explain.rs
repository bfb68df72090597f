//! Compiles the examples of `camplc explain`.
//!
//! In a section of `compiler/src/explain/*.md`, the fenced blocks after `Wrong:` must raise that
//! section's code and no other, and those after `Right:` must raise nothing. A `campl` block is
//! `main.campl` unless a file name follows, and an `sh` block replaces `camplc check main.campl`.

use std::fs;

use tempfile::TempDir;

use crate::support::{Outcome, Verdict, camplc, check_all, read, root, shell};

/// Every code that the compiler has.
pub fn codes() -> Vec<String> {
    let catalogue = camplc().arg("explain").finish().with_status(0).unwrap();
    catalogue
        .stdout
        .lines()
        .map(|line| line[..5].to_owned())
        .collect()
}

/// The code of a line that starts a diagnostic.
pub fn code_of(line: &str) -> Option<&str> {
    let (_, rest) = line.split_once("error[").or(line.split_once("warning["))?;
    rest.split_once("]: ").map(|(code, _)| code)
}

#[test]
fn each_code_has_a_wrong_and_a_right_example() {
    let files = fs::read_dir(root().join("compiler/src/explain"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages: String = files
        .filter(|path| path.extension().is_some_and(|it| it == "md"))
        .map(|path| format!("\n{}", read(path)))
        .collect();
    check_all(&codes(), |code| {
        let section = pages
            .split("\n# ")
            .find(|section| section.starts_with(code))
            .ok_or("it has no section")?;
        let (_, examples) = section.split_once("\nWrong:").ok_or("no wrong example")?;
        let (wrong, right) = examples.split_once("\nRight:").ok_or("no right example")?;
        is_printed(code, section)?;

        let wrong = compile(wrong).stderr;
        let raised: Vec<_> = wrong.lines().filter_map(code_of).collect();
        if raised.is_empty() || raised.iter().any(|other| other != code) {
            return Err(format!("the wrong example gives:\n{wrong}"));
        }
        match compile(right).with_status(0)?.stderr.as_str() {
            "" => Ok(()),
            warnings => Err(format!("the right example gives:\n{warnings}")),
        }
    });
}

fn is_printed(code: &str, section: &str) -> Verdict {
    let printed = camplc()
        .args(["explain", code])
        .finish()
        .with_status(0)?
        .stdout;
    let mut lines = section.lines().filter(|line| !line.starts_with("```"));
    match lines.find(|line| !printed.contains(line)) {
        Some(line) => Err(format!("`camplc explain` leaves out: {line}")),
        None => Ok(()),
    }
}

fn compile(example: &str) -> Outcome {
    let folder = TempDir::new().unwrap();
    let mut command = "camplc check main.campl";
    for block in example.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("sh", text) => command = text,
            (info, text) => {
                let name = info.split_once(' ').map_or("main.campl", |(_, name)| name);
                fs::write(folder.path().join(name), text).unwrap();
            }
        }
    }
    shell(command).current_dir(folder.path()).finish()
}

#[test]
fn a_code_may_be_abbreviated_but_must_exist() {
    let explain = |code| camplc().args(["explain", code]).finish();
    assert!(explain("601").stdout.starts_with("E0601: "));
    assert_eq!(explain("e0601").stdout, explain("E0601").stdout);
    let unknown = explain("E9999").with_status(2).unwrap();
    assert!(unknown.stderr.contains("`camplc explain` lists them"));
}
