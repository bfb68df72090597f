//! `camplc run --trace`: the story inside the page, and the page in a browser.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use rustix::process::Signal;
use serde_json::Value;
use tempfile::TempDir;

use crate::generated;
use crate::support::{
    Live, Outcome, Run, Verdict, camplc, camplc_path, check_all, expect_file, expect_same,
    long_mode, read, root, sources_in,
};

struct Page(TempDir);

impl Page {
    fn new() -> Self {
        Page(TempDir::new().unwrap())
    }

    fn path(&self) -> PathBuf {
        self.0.path().join("run.html")
    }

    fn record(source: &Path, workers: &str) -> (Self, Outcome) {
        let page = Page::new();
        let run = camplc().current_dir(source.parent().unwrap());
        let run = run
            .env("CAMPL_WORKERS", workers)
            .env("CAMPL_CHECK_LEAKS", "1");
        for entry in fs::read_dir(source.with_extension("terminals"))
            .into_iter()
            .flatten()
        {
            let file = entry.unwrap().path();
            fs::copy(&file, page.0.path().join(file.file_name().unwrap())).unwrap();
        }
        let run = run.env(
            "CAMPL_TERMINALS",
            format!("dir:{}", page.0.path().display()),
        );
        let run = run.input(fs::read(source.with_extension("in")).unwrap_or_default());
        let run = run.args(["run", "--trace"]).arg(page.path());
        let outcome = run.arg(source.file_name().unwrap()).finish();
        (page, outcome)
    }

    fn story(&self) -> Value {
        let page = read(self.path());
        let (_, rest) = page.split_once("type=\"application/json\">").unwrap();
        serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
    }

    fn captions(&self) -> String {
        let steps = self.story()["steps"].as_array().unwrap().clone();
        let captions = steps.iter().map(|step| step["caption"].as_str().unwrap());
        captions.flat_map(|caption| [caption, "\n"]).collect()
    }

    fn outcome(&self) -> String {
        self.story()["outcome"].as_str().unwrap().to_owned()
    }

    /// Opens the page with `script` after its own, and gives what that reports through `say`.
    fn browse(&self, script: &str) -> String {
        let driver = format!(
            "<pre id=said></pre><script>const at = (id) => document.getElementById(id);
             const say = (text) => at('said').append(text + '\\n'); {script}</script></body>"
        );
        let driven = self.0.path().join("driven.html");
        fs::write(&driven, read(self.path()).replace("</body>", &driver)).unwrap();
        let browser = Run::new("chromium")
            .args([
                "--headless",
                "--disable-gpu",
                "--no-first-run",
                "--disable-sync",
            ])
            .args([
                "--disable-background-networking",
                "--disable-component-update",
            ])
            .args(
                rustix::process::geteuid()
                    .is_root()
                    .then_some("--no-sandbox"),
            )
            .arg(format!(
                "--user-data-dir={}/profile",
                self.0.path().display()
            ))
            .args([
                "--window-size=1440,900",
                "--virtual-time-budget=5000",
                "--dump-dom",
            ]);
        let dom = browser.arg(driven).finish().with_status(0).unwrap().stdout;
        let (_, said) = dom.split_once("<pre id=\"said\">").unwrap();
        said.split_once("</pre>").unwrap().0.to_owned()
    }
}

#[test]
fn every_command_is_told() {
    expect_captions("story");
}

#[test]
fn pools_and_losses_are_told() {
    expect_captions("losses");
}

fn expect_captions(program: &str) {
    let source = root().join(format!("tests/world/{program}.campl"));
    let (page, outcome) = Page::record(&source, "1");
    outcome.with_status(0).unwrap();
    let captions = page.captions();
    // Steps that do not depend on each other may come in either order.
    let mut sorted = Vec::from_iter(captions.split_inclusive('\n'));
    sorted.sort_unstable();
    expect_file(&source.with_extension("captions"), &sorted.concat()).unwrap();
}

#[test]
fn a_sender_that_is_done_ends_before_its_message_goes_on() {
    let (page, _) = Page::record(&root().join("examples/sieve.campl"), "1");
    let captions = page.captions();
    let ending = "\
remove(2) sends End to remove(3), on channel rest.
remove(2) closes its end of channel rest, and ends.
remove(3) closes its end of channel rest.
";
    assert!(captions.contains(ending), "{captions}");
}

/// Tracing changes nothing that a program prints, and the replay accounts for every process.
fn check_traced(source: &Path, expected: &str) -> Verdict {
    let (page, outcome) = Page::record(source, "2");
    expect_same(expected, &outcome.with_status(0)?.stdout)?;
    let story = page.story();
    let parts = ["processes", "links"].map(|part| story[part].as_array().unwrap());
    let left = Vec::from_iter(
        parts
            .into_iter()
            .flatten()
            .filter(|part| part["ended"].is_null()),
    );
    let accounted_for = left.is_empty() || story["complete"] == false;
    accounted_for
        .then_some(())
        .ok_or(format!("never ended: {left:?}"))
}

#[test]
fn the_examples_can_be_traced() {
    // The others need arguments.
    let mut sources = sources_in("examples");
    sources.retain(|source| !source.with_extension("options").exists());
    check_all(&sources, |source| {
        check_traced(
            source,
            &fs::read_to_string(source.with_extension("out")).unwrap_or_default(),
        )
    });
}

#[test]
fn programs_with_pools_and_losses_can_be_traced() {
    let mut sources = [sources_in("tests/run/pools"), sources_in("tests/run/loss")].concat();
    sources.retain(|source| !source.ends_with("unhandled.campl"));
    check_all(&sources, |source| {
        let expected = fs::read_to_string(source.with_extension("out")).unwrap_or_default();
        check_traced(source, &expected)
    });
}

#[test]
fn programs_that_reach_the_outside_can_be_traced() {
    let names = ["commands", "files", "network", "streams", "time_outs"];
    check_all(&names, |name| {
        // They write to the folder that they are run in.
        let copy = TempDir::new().unwrap();
        let cp = Run::new("cp")
            .args(["-r", "tests/run/outside/."])
            .arg(copy.path());
        cp.current_dir(root()).finish().with_status(0)?;
        let source = copy.path().join(name).with_extension("campl");
        check_traced(&source, &read(source.with_extension("out")))
    });
}

#[test]
fn a_failure_that_nobody_handles_is_the_outcome() {
    let (page, outcome) = Page::record(&root().join("tests/run/loss/unhandled.campl"), "1");
    let errors = outcome.with_status(1).unwrap().stderr;
    assert_eq!(
        page.outcome(),
        format!("The program failed: {}", errors.trim_end())
    );
}

#[test]
fn a_race_takes_out_the_member_that_really_won() {
    let (page, _) = Page::record(&root().join("tests/run/pools/polymorphic.campl"), "2");
    let captions = page.captions();
    let mut total = 0;
    for caption in captions.lines() {
        let sent = caption.split_once(" sends ").map(|(_, rest)| rest);
        if let Some((number, rest)) = sent.and_then(|rest| rest.split_once(" to total(")) {
            assert!(rest.starts_with(&format!("{total})")), "{caption}");
            total += number.parse::<u32>().unwrap();
        }
    }
    assert_eq!(total, 500_500);
}

#[test]
fn branches_that_meet_again_can_be_traced() {
    let source = root().join("tests/run/notation/branches.campl");
    let expected = fs::read_to_string(source.with_extension("out")).unwrap();
    check_traced(&source, &expected).unwrap();
}

#[test]
fn packed_data_and_collections_are_shown_by_their_contents() {
    let (page, outcome) = Page::record(&root().join("tests/world/packed.campl"), "1");
    outcome.with_status(0).unwrap();
    let captions = page.captions();
    for value in [
        "\"né\"",
        "Array.fromList([1.5, 1.5])",
        "Bytes.fromList([0, 255])",
        "Set.fromList([1, 2])",
        "Queue.fromList([3, 4])",
        "PriorityQueue.fromList([(1, 'a'), (2, 'b')])",
        "Array.fromList([7, 7, 7, ",
    ] {
        assert!(captions.contains(value), "{value} in {captions}");
    }
    assert!(captions.len() < 2000, "a long value is cut: {captions}");
}

#[test]
fn generated_programs_can_be_traced() {
    let seeds = Vec::from_iter(0..if long_mode() { 300 } else { 6 });
    check_all(&seeds, |&seed| {
        let ((text, expected), folder) =
            (generated::source_and_output(seed), TempDir::new().unwrap());
        let source = folder.path().join("main.campl");
        fs::write(&source, text).unwrap();
        check_traced(&source, &expected)
    });
}

#[test]
fn a_failed_run_has_a_page() {
    let (page, outcome) = Page::record(&root().join("tests/run/prelude/error_place.campl"), "1");
    let errors = outcome.with_status(1).unwrap().stderr;
    assert_eq!(
        page.outcome(),
        format!("The program failed: {}", errors.trim_end())
    );
    assert!(
        page.captions()
            .contains("run sends ConsolePut \"2\" to Console")
    );
}

#[test]
fn an_endless_run_is_cut_and_can_be_interrupted() {
    let page = Page::new();
    let mut camplc = Command::new(camplc_path());
    camplc.args(["run", "--trace"]).arg(page.path());
    let mut flood = Live::start(camplc.arg(root().join("tests/world/flood.campl")));
    while flood.read_line() != "20000" {}
    // Not SIGINT, which a shell makes its background jobs ignore.
    flood.signal(Signal::TERM);
    assert_eq!(flood.finish().0.signal(), Some(Signal::TERM.as_raw()));
    assert_eq!(
        page.outcome(),
        "The trace is cut after the first 50000 events. The program was interrupted by signal 15."
    );
}

#[test]
fn a_page_that_cannot_be_written_is_refused_before_the_run() {
    let hello = root().join("examples/hello.campl");
    let folder = TempDir::new().unwrap();
    for page in ["missing/run.html", "main.campl"] {
        let run = camplc()
            .args(["run", "--trace"])
            .arg(folder.path().join(page));
        let outcome = run.arg(&hello).finish();
        assert!(
            outcome.status == Ok(2) && outcome.stdout.is_empty(),
            "{outcome}"
        );
    }
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_steps_scrubs_and_plays() {
    let (page, _) = Page::record(&root().join("examples/sieve.campl"), "1");
    let captions = page.captions();
    let captions = Vec::from_iter(captions.lines());
    let third = captions
        .iter()
        .position(|line| line.starts_with("sieve sends ConsolePut \"5\""));
    let third = third.unwrap();
    let said = page.browse(&format!(
        "at('next').click(); say(at('caption').textContent);
         at('scrub').value = {third}; at('scrub').dispatchEvent(new Event('input'));
         say([...document.querySelectorAll('#network .box title')].map((t) => t.textContent).filter((t) => t.startsWith('remove')).sort());
         say(document.querySelector('#chart .now .halo').textContent);
         say(document.querySelector('.line.now').textContent.trim());
         at('back').click(); say(at('caption').textContent);
         at('speed').value = 50; at('play').click();
         setTimeout(() => say(at('caption').textContent + at('play').textContent), 4500);"
    ));
    let expected = [
        captions[1],
        "remove(2),remove(3)",
        "ConsolePut \"5\"",
        "hput ConsolePut on console",
        captions[third - 1],
        &format!("{}Play", captions[captions.len() - 1]),
    ];
    assert_eq!(Vec::from_iter(said.lines()), expected);
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_marks_members_and_watched_processes() {
    let (page, _) = Page::record(&root().join("tests/world/losses.campl"), "1");
    let said = page.browse(
        "const seen = new Set();
         for (let step = 0; step <= at('scrub').max; step++) {
             const marks = '.pooled .quiet, #network .watched title, .now.loss .note + text';
             for (const mark of document.querySelectorAll(marks)) seen.add(mark.textContent);
             at('next').click();
         }
         seen.forEach(say);",
    );
    for mark in [
        "in clients",
        "divide(0), under watch",
        "fails",
        "stopped",
        "lost client",
    ] {
        assert!(said.lines().any(|line| line == mark), "{mark} in {said}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn the_programs_strings_stay_text() {
    let (page, _) = Page::record(&root().join("tests/world/story.campl"), "1");
    let said = page.browse(
        "let seen = false;
         for (let step = 0; step <= at('scrub').max; step++) {
             seen ||= at('caption').textContent.includes('<img src=x>');
             if (document.querySelector('img')) say('markup');
             at('next').click();
         }
         say(seen);",
    );
    assert_eq!(said, "true\n");
}
