//! `camplc test`, and runs that a seed repeats.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use crate::support::{
    Executable, Outcome, Run, camplc, check_all, expect_file, expect_same, root, saved,
};

fn folder() -> PathBuf {
    root().join("tests/testing")
}

fn test(arguments: &[&str]) -> Run {
    camplc().current_dir(folder()).arg("test").args(arguments)
}

fn printed(outcome: Outcome, status: i32) -> String {
    outcome.with_status(status).unwrap().stdout
}

#[test]
fn each_way_to_fail_is_reported() {
    let report = test(&["mixed.campl", "--seeds", "5", "--timeout", "3"]).finish();
    expect_file(&folder().join("mixed.report"), &printed(report, 1)).unwrap();
}

#[test]
fn the_library_passes_its_own_tests() {
    let report = printed(test(&["library", "--seeds", "40"]).seconds(300).finish(), 0);
    assert!(report.ends_with("\n25 passed, 0 failed\n"), "{report}");
}

#[test]
fn a_filter_chooses_by_name() {
    let report = printed(test(&["mixed.campl", "-f", "Bool"]).finish(), 0);
    assert_eq!(
        report,
        "ok      testBool\n\n1 passed, 0 failed, 10 filtered out\n"
    );
    printed(test(&["mixed.campl", "-f", "Nothing"]).finish(), 1);
}

#[test]
fn a_folder_is_searched_and_a_file_with_errors_fails() {
    let project = saved("fun broken = (");
    let run = || camplc().current_dir(project.path()).arg("test").finish();
    assert!(printed(run(), 1).starts_with("no tests were found"));
    for inner in ["inner", ".hidden"] {
        fs::create_dir(project.path().join(inner)).unwrap();
        fs::write(
            project.path().join(inner).join("a.campl"),
            "fun testOne = -> True",
        )
        .unwrap();
    }
    assert_eq!(printed(run(), 0), "ok      testOne\n\n1 passed, 0 failed\n");
    fs::write(project.path().join("b.campl"), "fun testTwo = -> 1 + True").unwrap();
    let outcome = run().with_status(1).unwrap();
    assert!(outcome.stderr.starts_with("b.campl:1:"), "{outcome}");
    assert!(
        outcome
            .stdout
            .ends_with("1 passed, 0 failed, 1 with errors\n"),
        "{outcome}"
    );
}

#[test]
fn a_rare_order_is_found_and_replayed() {
    let report = printed(
        test(&["rare_order.campl", "--seeds", "1000"])
            .seconds(300)
            .finish(),
        1,
    );
    let (_, replay) = report.split_once("To replay it: CAMPL_SEED=").unwrap();
    let words = Vec::from_iter(replay.lines().next().unwrap().split(' '));
    assert_ne!(words[0], "1", "the order should be rare");
    let project = saved("");
    fs::copy(
        folder().join("rare_order.campl"),
        project.path().join("rare_order.campl"),
    )
    .unwrap();
    let run = camplc()
        .current_dir(project.path())
        .env("CAMPL_SEED", words[0]);
    assert_eq!(printed(run.args(&words[2..]).finish(), 1), "cbacba\n");
    assert!(crate::support::read(project.path().join("trace.html")).contains("the books balance"));
}

#[test]
fn a_run_depends_on_its_seed_alone() {
    let executable = Executable::build(&folder().join("racing.campl")).unwrap();
    let run = |seed: u64, workers| {
        printed(
            executable
                .on_workers(workers)
                .env("CAMPL_SEED", seed.to_string())
                .finish(),
            0,
        )
    };
    let outputs = BTreeSet::from_iter((0..20).map(|seed| {
        let first = run(seed, 1);
        assert_eq!([run(seed, 2), run(seed, 8)], [&first[..]; 2], "seed {seed}");
        first
    }));
    assert!(outputs.len() > 15, "{outputs:?}");
    let refusal = executable
        .on_workers(1)
        .env("CAMPL_SEED", "x")
        .finish()
        .with_status(1)
        .unwrap();
    assert!(refusal.stderr.contains("CAMPL_SEED is `x`"), "{refusal}");
}

#[test]
fn a_trace_changes_no_seeded_run() {
    let executable = Executable::build(&folder().join("racing.campl")).unwrap();
    check_all(&["1", "2", "3"], |seed| {
        let page = saved("");
        let run = || camplc().current_dir(folder()).arg("run");
        let traced = run().arg("--trace").arg(page.path().join("trace.html"));
        let [built, plain, traced] = [
            executable.on_workers(1),
            run().arg("racing.campl"),
            traced.arg("racing.campl"),
        ]
        .map(|run| printed(run.env("CAMPL_SEED", seed).finish(), 0));
        expect_same(&built, &plain)?;
        expect_same(&built, &traced)
    });
}

#[test]
fn generated_programs_give_their_answers_under_any_seed() {
    check_all(&Vec::from_iter((0..80).step_by(7)), |&program| {
        let (text, expected) = crate::generated::source_and_output(program);
        let executable = Executable::from_text(&text)?;
        (0..8).try_for_each(|seed| {
            let outcome = executable
                .on_workers(2)
                .env("CAMPL_SEED", seed.to_string())
                .finish();
            expect_same(&expected, &outcome.with_status(0)?.stdout)
        })
    });
}
