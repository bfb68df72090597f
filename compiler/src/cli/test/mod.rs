//! `camplc test`. Each test runs as a program of its own, so none can harm another.

mod files;
mod trial;

use super::arguments::{self, Reporting};
use super::compile::{finish, nameless_executable};
use super::print;
use super::report::Failure;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::pipeline::{Compilation, Stage};
use crate::source::Disk;
use crate::testing::{self, Entry, Kind, Test};
use crate::trace::Tracing;
use std::fs::File;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, mpsc};
use std::thread;
use trial::{Plan, Verdict};

/// The tests of one file. Its functions share an executable, which the first of them builds.
struct Suite<'a> {
    path: &'a Path,
    functions: OnceLock<Result<File, Failure>>,
}

struct Case<'a> {
    suite: &'a Suite<'a>,
    position: usize,
    test: Test,
    place: String,
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    filtered: usize,
    broken_files: usize,
}

pub fn run(options: &arguments::Test, reporting: Reporting) -> Result<(), Failure> {
    let paths = files::find(&options.paths).map_err(|fault| reporting.fail(fault))?;
    let suites = Vec::from_iter(paths.iter().map(|path| Suite {
        path,
        functions: OnceLock::new(),
    }));
    let (mut cases, mut tally) = (Vec::new(), Tally::default());
    for suite in &suites {
        match cases_of(suite, reporting) {
            Ok(found) => cases.extend(found),
            Err(_) => tally.broken_files += 1,
        }
    }
    let found = cases.len();
    cases.retain(|case| {
        options
            .filter
            .as_ref()
            .is_none_or(|it| case.test.name.contains(it))
    });
    tally.filtered = found - cases.len();
    in_parallel(&cases, options, reporting, |case, verdict| {
        tally.count(&verdict);
        print(describe(case, &verdict).as_bytes(), reporting)
    })?;
    print(tally.summary().as_bytes(), reporting)?;
    (tally.failed + tally.broken_files == 0 && tally.passed > 0)
        .then_some(())
        .ok_or(Failure::Program)
}

/// For `camplc run --test`: what to build, and the argument that picks a function.
pub fn entry_of(
    name: &str,
    compilation: &mut Compilation,
    reporting: Reporting,
) -> Result<(Entry, Option<String>), Failure> {
    let tests = tests_of(compilation, reporting)?;
    let refuse = |message| Err(reporting.fail(Diagnostic::error(Code::NoRun, message)));
    match tests
        .iter()
        .enumerate()
        .rfind(|(_, test)| test.name == name)
        .map(|(position, test)| (position, test.kind))
    {
        Some((position, Kind::Function)) => Ok((Entry::Functions, Some(position.to_string()))),
        Some((position, Kind::Process)) => Ok((Entry::Process(position), None)),
        Some((_, Kind::Unfit(reason))) => refuse(format!("`{name}` is no test: {reason}")),
        None => refuse(format!("this file has no test called `{name}`")),
    }
}

/// Reports the errors and warnings of a file.
fn tests_of(compilation: &mut Compilation, reporting: Reporting) -> Result<Vec<Test>, Failure> {
    let program = compilation.check(Severity::Warning);
    let mut program = finish(compilation, program, reporting)?;
    compilation.diagnostics.clear();
    let file = compilation.root().ok_or(Failure::Program)?.file;
    Ok(testing::find(&mut program, file))
}

fn cases_of<'a>(suite: &'a Suite, reporting: Reporting) -> Result<Vec<Case<'a>>, Failure> {
    let mut compilation = Compilation::load(suite.path, &Disk);
    let tests = tests_of(&mut compilation, reporting)?
        .into_iter()
        .enumerate();
    Ok(tests
        .map(|(position, test)| Case {
            suite,
            position,
            place: compilation.sources.location(test.span),
            test,
        })
        .collect())
}

/// Gives the verdicts in the order of the cases.
fn in_parallel(
    cases: &[Case],
    options: &arguments::Test,
    reporting: Reporting,
    mut take: impl FnMut(&Case, Verdict) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let jobs = options
        .jobs
        .or(thread::available_parallelism().ok())
        .map_or(1, usize::from);
    let (next, plan) = (AtomicUsize::new(0), Plan::new(options));
    let (senders, receivers): (Vec<_>, Vec<_>) = cases.iter().map(|_| mpsc::channel()).unzip();
    let work = || {
        while let index = next.fetch_add(1, Relaxed)
            && let Some(case) = cases.get(index)
        {
            let _ = senders[index].send(judge(case, &plan, reporting));
        }
    };
    thread::scope(|scope| {
        (0..jobs.min(cases.len()))
            .for_each(|_| _ = scope.spawn(|| crate::stack::with_deep_stack(work)));
        let taken = cases.iter().zip(receivers).try_for_each(|(case, verdict)| {
            take(case, verdict.recv().expect("its sender is still there"))
        });
        next.store(cases.len(), Relaxed);
        taken
    })
}

fn judge(case: &Case, plan: &Plan, reporting: Reporting) -> Verdict {
    let path = case.suite.path;
    match case.test.kind {
        Kind::Unfit(reason) => Verdict::Skipped(reason),
        Kind::Function => match case
            .suite
            .functions
            .get_or_init(|| build(path, Entry::Functions, reporting))
        {
            Ok(executable) => plan.function(executable, case.position),
            Err(_) => Verdict::NotBuilt,
        },
        Kind::Process => build(path, Entry::Process(case.position), reporting)
            .map_or(Verdict::NotBuilt, |it| plan.process(&it)),
    }
}

fn build(path: &Path, entry: Entry, reporting: Reporting) -> Result<File, Failure> {
    let mut compilation = Compilation::load(path, &Disk);
    compilation.entry = Some(entry);
    compilation.tracing = matches!(entry, Entry::Process(_)).then(Tracing::unrecorded);
    let object = compilation.emit(Stage::Obj);

    let object = finish(&mut compilation, object, reporting)?;
    // Only one thread at a time can put signals off.
    static LINKING: Mutex<()> = Mutex::new(());
    let _turn = LINKING.lock();
    nameless_executable(&object).map_err(|fault| reporting.fail(fault))
}

fn describe(case: &Case, verdict: &Verdict) -> String {
    let (name, place) = (&case.test.name, &case.place);
    match verdict {
        Verdict::Passed { seeds: None } => format!("ok      {name}\n"),
        Verdict::Passed { seeds: Some(count) } => format!(
            "ok      {name} ({count} seed{})\n",
            if *count == 1 { "" } else { "s" }
        ),
        Verdict::Skipped(reason) => format!("skipped {name} at {place}: {reason}\n"),
        Verdict::NotBuilt => format!("FAILED  {name} at {place}: it could not be built\n"),
        Verdict::Failed { seed, report } => {
            let file = case.suite.path.display();
            let seed = seed.as_deref();
            let replay = seed.map(|seed| format!("To replay it: CAMPL_SEED={seed} camplc run --trace trace.html --test {name} {file}"));
            let lines = report
                .lines()
                .chain(replay.as_deref())
                .map(|line| format!("        {line}\n"));
            let seed = seed.map_or(String::new(), |it| format!(", with seed {it}"));
            format!(
                "FAILED  {name} at {place}{seed}\n{}",
                String::from_iter(lines)
            )
        }
    }
}

impl Tally {
    fn count(&mut self, verdict: &Verdict) {
        match verdict {
            Verdict::Passed { .. } => self.passed += 1,
            Verdict::Failed { .. } | Verdict::NotBuilt => self.failed += 1,
            Verdict::Skipped(_) => {}
        }
    }

    fn summary(&self) -> String {
        if self.passed + self.failed + self.filtered + self.broken_files == 0 {
            return "no tests were found: a test is a function or a process with a name such as `testSorting`\n".to_owned();
        }
        let others = [
            (self.filtered, "filtered out"),
            (self.broken_files, "with errors"),
        ];
        let others = others
            .iter()
            .filter(|it| it.0 > 0)
            .map(|(count, what)| format!(", {count} {what}"));
        format!(
            "\n{} passed, {} failed{}\n",
            self.passed,
            self.failed,
            String::from_iter(others)
        )
    }
}
