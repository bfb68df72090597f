//! Random well-typed programs must check, end, leak nothing, and print what a plain evaluator
//! says. With one use of a channel dropped, doubled or flipped, they must be refused.
//!
//! `SEEDS=from..to` chooses the programs; `LONG=1` takes twenty thousand.

mod evaluate;
mod generate;
mod mutate;
mod print;
mod tree;

use std::ops::Range;
use std::path::Path;
use std::{env, fs, thread};

use fastrand::Rng;

use crate::support::{
    Executable, Verdict, WORKER_COUNTS, check_all, check_text, expect_same, long_mode,
};
use mutate::Mutation;
use tree::Program;

/// Linking takes longer than compiling, so an executable holds several independent programs.
const PROGRAMS_PER_EXECUTABLE: usize = 8;

/// The evaluator recurses as deep as the programs do.
const EVALUATOR_STACK: usize = 2 << 30;

const TYPES_AND_LINEARITY: [&str; 3] = ["E04", "E06", "E07"];

fn seeds() -> Range<u64> {
    match env::var("SEEDS") {
        Ok(range) => {
            let (from, to) = range.split_once("..").expect("SEEDS is written from..to");
            from.parse().unwrap()..to.parse().unwrap()
        }
        Err(_) if long_mode() => 0..20_000,
        Err(_) => 0..32,
    }
}

/// The program for a seed, and its result: the first one generated that the evaluator can finish.
fn program(seed: u64) -> (Program, i64) {
    let search = move || {
        let mut rng = Rng::with_seed(seed);
        loop {
            let program = generate::program(rng.fork());
            if let Ok(result) = evaluate::result(&program) {
                return (program, result);
            }
        }
    };
    let thread = thread::Builder::new().stack_size(EVALUATOR_STACK);
    thread.spawn(search).unwrap().join().unwrap()
}

/// The text of a random program that checks.
pub fn source(seed: u64) -> String {
    let program = generate::program(Rng::with_seed(seed).fork());
    print::file(&[&program], has_braces(seed))
}

/// The text of a random program that ends, and what it prints.
pub fn source_and_output(seed: u64) -> (String, String) {
    let (program, result) = program(seed);
    (print::file(&[&program], has_braces(seed)), printed(result))
}

fn printed(result: i64) -> String {
    format!("Putting int: \n{result}\n")
}

fn has_braces(seed: u64) -> bool {
    seed.is_multiple_of(7)
}

/// Leaves the text of a failure where it can be looked at.
fn keeping(name: &str, text: &str, verdict: Verdict) -> Verdict {
    verdict.map_err(|failure| {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.campl"));
        fs::write(&path, text).unwrap();
        format!("{}: {failure}", path.display())
    })
}

#[test]
fn programs_print_what_the_evaluator_says() {
    let seeds: Vec<_> = seeds().collect();
    let batches: Vec<_> = seeds.chunks(PROGRAMS_PER_EXECUTABLE).collect();
    check_all(&batches, |batch| {
        check_batch(batch).map_err(|together| {
            let alone = batch.chunks(1).try_for_each(check_batch);
            alone.err().unwrap_or(together)
        })
    });
}

fn check_batch(seeds: &[u64]) -> Verdict {
    let (programs, results): (Vec<_>, Vec<_>) = seeds.iter().copied().map(program).unzip();
    let text = print::file(&programs.iter().collect::<Vec<_>>(), has_braces(seeds[0]));
    let expected: String = results.into_iter().map(printed).collect();
    let verdict = Executable::from_text(&text).and_then(|executable| {
        executable.expect_output("", &expected)?;
        WORKER_COUNTS.into_iter().try_for_each(|workers| {
            let stressed = executable.on_workers(workers).env("CAMPL_STRESS", "1");
            (stressed.finish().with_status(0))
                .and_then(|outcome| expect_same(&expected, &outcome.stdout))
                .map_err(|failure| format!("on {workers} workers under stress: {failure}"))
        })
    });
    keeping(
        &format!("seed-{}-{}", seeds[0], seeds.len()),
        &text,
        verdict,
    )
}

#[test]
fn mutants_are_refused() {
    let seeds: Vec<_> = seeds().collect();
    check_all(&seeds, |&seed| {
        let mut rng = Rng::with_seed(seed);
        let program = mutate::with_signatures(generate::program(rng.fork()));
        let text = print::file(&[&program], has_braces(seed));
        let verdict = check_text(&text).with_status(0).map(drop);
        keeping(&format!("seed-{seed}-unchanged"), &text, verdict)?;

        let mutations = [Mutation::Drop, Mutation::Double, Mutation::Flip];
        mutations.into_iter().try_for_each(|mutation| {
            let mutant = mutate::mutant(&program, mutation, &mut rng);
            let text = print::file(&[&mutant], has_braces(seed));
            let verdict = check_text(&text).refused_only_for(&TYPES_AND_LINEARITY);
            keeping(&format!("seed-{seed}-{mutation:?}"), &text, verdict)
        })
    });
}
