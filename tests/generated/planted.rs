//! Measures the generated programs by the faults that they catch. `faults.txt` has at least one for
//! each rewrite. With `LONG=1`, one compiler is built in which a variable switches any of them on.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::{SPARSE, batches, failing_source, source_of_batch};
use crate::support::{
    Executable, Run, STAGES, check_all, files_in, long_mode, passes, read, root, saved,
};

const SWITCH: &str = r#"
fn planted(number: usize) -> bool {
    static CHOSEN: std::sync::LazyLock<Option<usize>> =
        std::sync::LazyLock::new(|| std::env::var("FAULT").ok()?.parse().ok());
    *CHOSEN == Some(number)
}
"#;

/// Far more than any generated program needs, and soon over for one that a fault makes endless.
const SECONDS: u64 = 10;

#[derive(Debug)]
struct Fault {
    number: usize,
    rewrite: &'static str,
    file: PathBuf,
    /// The expression, between what must come before it and after it.
    right: [&'static str; 3],
    wrong: &'static str,
}

fn faults() -> Vec<Fault> {
    let files: Vec<_> = STAGES.iter().flat_map(|it| files_in(it, &["rs"])).collect();
    let entries = include_str!("faults.txt").split("\n\n").skip(1);
    let faults = entries.enumerate().map(|(number, entry)| {
        let [title, right, wrong] = entry.lines().collect::<Vec<_>>()[..] else {
            panic!("a fault has three lines: {entry}")
        };
        let pass = title.split('/').next().unwrap();
        let (rewrite, stem) = title.split_once(" in ").unwrap_or((title, pass));
        let right = match right[2..].split(['⟨', '⟩']).collect::<Vec<_>>()[..] {
            [before, expression, after] => [before, expression, after],
            _ => ["", &right[2..], ""],
        };
        let file = files.iter().find(|it| it.file_stem().unwrap() == stem);
        Fault {
            number,
            rewrite,
            file: file.expect(title).clone(),
            right,
            wrong: &wrong[2..],
        }
    });
    faults.collect()
}

/// A file without its comments and its layout, so that reformatting it loses no fault.
fn flattened(file: &Path) -> String {
    let text = read(file);
    let code = text
        .lines()
        .map(str::trim)
        .filter(|it| !it.starts_with("//"));
    code.collect::<Vec<_>>().join(" ").replace(" .", ".")
}

/// The text of a file with a switch around each of its faults.
fn with_switches(file: &Path, faults: &[Fault]) -> String {
    let text = flattened(file);
    let mut insertions = Vec::new();
    for fault in faults.iter().filter(|fault| fault.file == file) {
        let whole = fault.right.concat();
        let [(at, _)] = text.match_indices(&whole).collect::<Vec<_>>()[..] else {
            panic!("`{whole}` must stand once in {}", file.display())
        };
        let start = at + fault.right[0].len();
        let end = start + fault.right[1].len();
        let Fault { number, wrong, .. } = fault;
        let switch = format!("(if crate::planted({number}) {{ {wrong} }} else {{ ");
        insertions.extend([(start, usize::MAX - end, switch), (end, 0, " })".into())]);
    }
    insertions.sort();
    insertions
        .into_iter()
        .rfold(text, |mut text, (at, _, insertion)| {
            text.insert_str(at, &insertion);
            text
        })
}

#[test]
fn every_rewrite_has_a_fault_that_is_caught() {
    let faults = faults();
    for rewrite in passes().into_iter().flat_map(|pass| pass.rewrites) {
        let has_fault = faults.iter().any(|fault| fault.rewrite == rewrite);
        assert!(has_fault, "faults.txt has nothing for {rewrite}");
    }
    let patched = faults
        .iter()
        .map(|it| (&*it.file, with_switches(&it.file, &faults)));
    let patched: Vec<_> = patched.collect();
    if long_mode() {
        let is_chosen =
            |it: &&Fault| std::env::var("CASE").map_or(true, |text| it.rewrite.contains(&text));
        hunt(
            &faulty_compiler(&patched),
            faults.iter().filter(is_chosen).collect(),
        );
    }
}

/// It is optimised, and so has no verifier to catch a fault before a program does.
fn faulty_compiler(patched: &[(&Path, String)]) -> PathBuf {
    let copy = Path::new(env!("CARGO_TARGET_TMPDIR")).join("planted");
    fs::create_dir_all(&copy).unwrap();
    let workspace = [
        "Cargo.toml",
        "Cargo.lock",
        "compiler",
        "runtime",
        "benches",
        "tests",
    ];
    // A file that an earlier copy had may have gone since. The build folder stays.
    let removed = Run::new("rm").arg("-rf").args(workspace);
    removed.current_dir(&copy).finish().with_status(0).unwrap();
    let copied = Run::new("cp").arg("-a").args(workspace).arg(&copy);
    copied.current_dir(root()).finish().with_status(0).unwrap();
    for (file, text) in patched {
        fs::write(copy.join(file.strip_prefix(root()).unwrap()), text).unwrap();
    }
    let library = copy.join("compiler/src/lib.rs");
    fs::write(
        &library,
        format!("#![allow(warnings)]\n{}{SWITCH}", read(&library)),
    )
    .unwrap();
    let build =
        Run::new(env!("CARGO")).args(["build", "--release", "--quiet", "--target-dir=target"]);
    build
        .current_dir(&copy)
        .seconds(3600)
        .finish()
        .with_status(0)
        .unwrap();
    copy.join("target/release/camplc")
}

/// Tries one program after another on the faults that none has caught yet.
fn hunt(compiler: &Path, mut at_large: Vec<&Fault>) {
    for batch in batches() {
        let (text, output) = source_of_batch(&batch);
        let is_due = batch[0].is_multiple_of(SPARSE as u64);
        let failing = is_due.then(|| (failing_source(batch[0]), None));
        for (text, output) in [(text, Some(output))].into_iter().chain(failing) {
            let trial = Trial {
                compiler,
                folder: saved(&text),
                output,
            };
            let (right, caught) = (trial.optimised(None), Mutex::new(Vec::new()));
            check_all(&at_large, |fault| {
                if trial.optimised(Some(fault)) != right
                    && let Err(symptom) = trial.run(Some(fault))
                {
                    trial.run(None)?;
                    let (rewrite, wrong, seen) = (fault.rewrite, fault.wrong, batch[0]);
                    println!("seed {seen:>5}: {rewrite} ({wrong:.40}): {symptom}");
                    caught.lock().unwrap().push(fault.number);
                }
                Ok(())
            });
            at_large.retain(|fault| !caught.lock().unwrap().contains(&fault.number));
            if at_large.is_empty() {
                return;
            }
        }
    }
    panic!("no program caught these: {at_large:#?}");
}

struct Trial<'a> {
    compiler: &'a Path,
    folder: tempfile::TempDir,
    /// `None` if the program must fail.
    output: Option<String>,
}

impl Trial<'_> {
    fn compiler(&self, fault: Option<&Fault>) -> Run {
        let number = fault.map_or(String::new(), |fault| fault.number.to_string());
        Run::new(self.compiler)
            .env("FAULT", number)
            .seconds(SECONDS)
    }

    /// Most faults change nothing in most programs, and this is the quick way to tell.
    fn optimised(&self, fault: Option<&Fault>) -> String {
        let emit = self.compiler(fault).args(["--emit", "cps", "main.campl"]);
        emit.current_dir(self.folder.path()).finish().stdout
    }

    fn run(&self, fault: Option<&Fault>) -> Result<(), &'static str> {
        let source = self.folder.path().join("main.campl");
        let executable = Executable::build_with(self.compiler(fault), &source);
        let executable = executable.or(Err("the build fails"))?;
        let run = executable.on_workers(2).env("CAMPL_STRESS", "1");
        let outcome = run.seconds(SECONDS).finish();
        match (outcome.status, &self.output) {
            (Ok(1), None) => Ok(()),
            (Ok(0), Some(output)) if outcome.stdout == *output => Ok(()),
            (Ok(0), _) => Err("a wrong answer"),
            (Ok(3), _) => Err("a leak"),
            _ => Err("a crash or a hang"),
        }
    }
}
