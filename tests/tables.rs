//! Matches of thousands of phrases, in which wildcards cross.

use crate::support::{Executable, check_text};

/// Odd numbers have a phrase as the first of a pair, and even ones as the second.
fn crossed(size: usize, last: &str) -> String {
    let phrases = (1..=size).map(|n| match n % 2 {
        1 => format!("    ({n}, _) -> {n}\n"),
        _ => format!("    (_, {n}) -> {n}\n"),
    });
    format!("fun table =\n{}{last}", String::from_iter(phrases))
}

#[test]
fn what_is_unreachable_or_missing_is_found() {
    let last = "    (1, 3) -> 0\n    (4, 8) -> 0\n    (4, 3) -> 0\n    (4, _) -> 0\n";
    let said = check_text(&crossed(6000, last))
        .with_status(1)
        .unwrap()
        .stderr;
    let headings = Vec::from_iter(said.lines().filter(|it| it.starts_with("main.campl")));
    let places = Vec::from_iter(headings.iter().map(|it| it.split(": ").next().unwrap()));
    assert_eq!(
        places,
        ["main.campl:1:5", "main.campl:6002:5", "main.campl:6003:5"],
        "{said}"
    );
    assert!(said.contains("missing: `(0, 0)`"), "{said}");
}

#[test]
fn the_first_phrase_that_matches_is_taken() {
    let pairs = [
        (1, 2),
        (3, 2),
        (599, 600),
        (599, 598),
        (0, 600),
        (300, 301),
        (301, 0),
    ];
    let program = format!(
        "include Prelude (map, show |)\n{}proc run = | console => -> on console do
            hput ConsolePut
            put show(map((App := pair -> table(pair)), {pairs:?}))
            hput ConsoleClose
            halt",
        crossed(600, "    _ -> 0\n")
    );
    let program = Executable::from_text(&program).unwrap();
    program
        .expect_output("", "[1, 2, 599, 598, 600, 0, 301]\n")
        .unwrap();
}
