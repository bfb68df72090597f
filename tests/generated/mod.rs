//! Random well-typed programs must check, end, leak nothing, and print what a plain evaluator
//! says. With one use of a channel dropped, doubled or flipped, they must be refused.
//!
//! `SEEDS=from..to` chooses the programs; `LONG=1` takes a hundred thousand. `FORMS=plain`, `pools`
//! or `losses` makes them all of one kind.

mod evaluate;
mod generate;
mod mutate;
mod planted;
mod print;
mod rewrites;
mod tree;

use std::ops::Range;
use std::path::Path;
use std::{env, fs, thread};

use fastrand::Rng;

use crate::support::{
    Executable, Verdict, WORKER_COUNTS, check_all, check_text, expect_same, long_mode,
};
use evaluate::Stop;
use generate::Forms;
use mutate::Mutation;
use tree::Program;

/// Linking takes longer than compiling, so most executables hold several independent programs. But
/// those share the Prelude's functions, which hides from the optimiser what it would see in one.
const PROGRAMS_PER_EXECUTABLE: [usize; 5] = [8, 1, 5, 1, 1];
/// One `cancel` or `watch` changes how a whole executable is compiled, so the forms take turns
/// only after a round of executables.
const FORMS: [Forms; 5] = [
    Forms::Plain,
    Forms::Losses,
    Forms::Plain,
    Forms::Pools,
    Forms::Losses,
];
/// The tests that need an executable or several runs of camplc for each seed take only some.
const SPARSE: usize = 8;

/// The evaluator recurses as deep as the programs do.
const EVALUATOR_STACK: usize = 2 << 30;

const TYPES_AND_LINEARITY: [&str; 3] = ["E04", "E06", "E07"];

fn seeds() -> Range<u64> {
    match env::var("SEEDS") {
        Ok(range) => {
            let (from, to) = range.split_once("..").expect("SEEDS is written from..to");
            from.parse().unwrap()..to.parse().unwrap()
        }
        Err(_) if long_mode() => 0..100_000,
        Err(_) => 0..256,
    }
}

fn forms(seed: u64) -> Forms {
    let round: usize = PROGRAMS_PER_EXECUTABLE.iter().sum();
    match env::var("FORMS").as_deref() {
        Ok("plain") => Forms::Plain,
        Ok("pools") => Forms::Pools,
        Ok("losses") => Forms::Losses,
        Ok(other) => panic!("FORMS is plain, pools or losses, not {other}"),
        Err(_) => FORMS[seed as usize / round % FORMS.len()],
    }
}

fn batches() -> Vec<Vec<u64>> {
    let (mut seeds, sizes) = (seeds(), PROGRAMS_PER_EXECUTABLE.iter().cycle());
    let batches = sizes.map(|&size| Vec::from_iter(seeds.by_ref().take(size)));
    batches.take_while(|batch| !batch.is_empty()).collect()
}

/// The first program of a seed for whose outcome `wanted` has an answer.
fn first<T: Send + 'static>(
    seed: u64,
    forms: Forms,
    wanted: fn(Result<i64, Stop>) -> Option<T>,
) -> (Program, T) {
    let search = move || {
        let mut rng = Rng::with_seed(seed);
        loop {
            let program = generate::program(rng.fork(), forms);
            if let Some(answer) = wanted(evaluate::result(&program)) {
                return (program, answer);
            }
        }
    };
    let thread = thread::Builder::new().stack_size(EVALUATOR_STACK);
    thread.spawn(search).unwrap().join().unwrap()
}

/// The program for a seed, and its result.
fn program(seed: u64) -> (Program, i64) {
    first(seed, forms(seed), Result::ok)
}

/// The text of a random program that checks.
pub fn source(seed: u64) -> String {
    let program = generate::program(Rng::with_seed(seed).fork(), forms(seed));
    print::file(&[&program], has_braces(seed))
}

/// The text of a random program that ends, and what it prints.
pub fn source_and_output(seed: u64) -> (String, String) {
    source_of_batch(&[seed])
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
    check_all(&batches(), |batch| {
        check_batch(batch).map_err(|together| {
            let alone = batch.chunks(1).try_for_each(check_batch);
            alone.err().unwrap_or(together)
        })
    });
}

/// One file with the programs for these seeds, and what it prints.
fn source_of_batch(seeds: &[u64]) -> (String, String) {
    let (programs, results): (Vec<_>, Vec<_>) = seeds.iter().copied().map(program).unzip();
    let text = print::file(&programs.iter().collect::<Vec<_>>(), has_braces(seeds[0]));
    (text, results.into_iter().map(printed).collect())
}

fn check_batch(seeds: &[u64]) -> Verdict {
    let (text, expected) = source_of_batch(seeds);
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
fn programs_fail_when_the_evaluator_does() {
    let seeds: Vec<_> = seeds().step_by(SPARSE).collect();
    check_all(&seeds, |&seed| check_failing(seed));
}

fn failing_source(seed: u64) -> String {
    let fails = |outcome| (outcome == Err(Stop::Failure)).then_some(());
    let forms = match forms(seed) {
        Forms::Losses => Forms::Plain,
        forms => forms,
    };
    print::file(&[&first(seed, forms, fails).0], has_braces(seed))
}

/// An operation that fails must do so even if its result is never used.
fn check_failing(seed: u64) -> Verdict {
    let text = failing_source(seed);
    let verdict = Executable::from_text(&text).and_then(|executable| {
        let outcome = executable.on_workers(2).finish().with_status(1)?;
        match ["by zero", "negative", "out of range"]
            .iter()
            .any(|cause| outcome.stderr.contains(cause))
        {
            true => Ok(()),
            false => Err(format!("another failure was expected: {outcome}")),
        }
    });
    keeping(&format!("seed-{seed}-failing"), &text, verdict)
}

#[test]
fn mutants_are_refused() {
    let seeds: Vec<_> = seeds().step_by(SPARSE).collect();
    check_all(&seeds, |&seed| {
        let mut rng = Rng::with_seed(seed);
        // A `cancel` accepts a channel in any state, and a new pool stands on either side.
        let program = mutate::with_signatures(generate::program(rng.fork(), Forms::Plain));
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
