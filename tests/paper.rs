//! The listings of the paper that introduces CaMPL, read from `../shared/paper.tex` and put
//! together into programs.

use std::collections::BTreeSet;

use crate::support::{Executable, check_all, check_text, read, shared};
use crate::total;

#[derive(Debug)]
enum Expect {
    Checks,
    Prints(&'static str),
    /// The error must quote this line of the listing.
    RefusedAt(&'static str),
}

/// The listings by their number from 1, a `run` of our own where they lack one, and the result.
const PROGRAMS: &[(&[usize], &str, Expect)] = &[
    (&[1, 2], "", Expect::Prints("Hello World!\n")),
    (&[4, 5, 3], "", Expect::Prints("")),
    (&[6], "", Expect::Checks),
    (&[7], "", Expect::Checks),
    (&[8], "", Expect::Prints("")),
    (&[9], "", Expect::Checks),
    (&[10], "", Expect::Checks),
    (&[10, 11], "", Expect::RefusedAt("source, dest =>")),
    (&[4, 12], RACING_CLIENTS, Expect::Prints("")),
    (
        &[1, 13],
        SENDER_AND_RECEIVER,
        Expect::Prints("Server says: Running the stored process\nHello World!\n"),
    ),
    (&[15, 14], "", Expect::RefusedAt("| ch ->")),
    (&[16], "", Expect::Prints("")),
    (&[17], "", Expect::Checks),
    (&[10, 18, 19], "", Expect::Checks),
];

const RACING_CLIENTS: &str = "
proc run = | => -> plug
    => both -> fork both as
        first -> client(| => first)
        second -> client(| => second)
    server(| both =>)
";

const SENDER_AND_RECEIVER: &str = "
proc run = | console => -> plug
    ho_sender(| => ch)
    ho_receiver(| ch, console =>)
";

#[test]
#[ignore = "needs ../shared"]
fn every_listing_checks_runs_or_is_refused() {
    let paper = read(shared().join("paper.tex"));
    let listings = listings(&paper);
    let used = PROGRAMS.iter().flat_map(|(numbers, ..)| *numbers);
    let used: BTreeSet<_> = used.copied().collect();
    assert_eq!(used, (1..=listings.len()).collect());

    check_all(PROGRAMS, |(numbers, run, expect)| {
        let parts = numbers.iter().map(|number| listings[number - 1]);
        let text = parts.chain([*run]).collect::<Vec<_>>().join("\n");
        match expect {
            Expect::Checks => check_text(&text).with_status(0).map(drop),
            Expect::Prints(output) => Executable::from_text(&text)?.expect_output("", output),
            Expect::RefusedAt(line) => match check_text(&text).with_status(1)? {
                outcome if outcome.stderr.contains(line) => Ok(()),
                outcome => Err(format!("refused for another reason: {outcome}")),
            },
        }
    });
}

fn listings(paper: &str) -> Vec<&str> {
    let starts = paper.split("\\begin{lstlisting}").skip(1);
    starts
        .map(|rest| {
            let (_options, body) = rest.split_once('\n').unwrap();
            body.split_once("\\end{lstlisting}").unwrap().0
        })
        .collect()
}

#[test]
#[ignore = "needs ../shared"]
fn every_listing_that_checks_is_total() {
    let paper = read(shared().join("paper.tex"));
    let listings = listings(&paper);
    let mut refused = BTreeSet::new();
    for (numbers, run, _) in PROGRAMS {
        let parts = numbers.iter().map(|number| listings[number - 1]);
        let outcome = total::check_text(&parts.chain([*run]).collect::<Vec<_>>().join("\n"));
        refused.extend(
            total::refused(&outcome)
                .into_iter()
                .map(|name| format!("{numbers:?} {name}")),
        );
    }
    assert_eq!(Vec::from_iter(refused), [""; 0]);
}
