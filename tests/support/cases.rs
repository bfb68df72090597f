//! Finds test cases, checks them in parallel, and compares or blesses what they print.

use std::env;
use std::fmt::Debug;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::thread;

/// Whether a case passed, and if not, why.
pub type Verdict = Result<(), String>;

/// The top of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The folder beside the repository that holds the reference's test cases and the paper.
pub fn shared() -> PathBuf {
    root().join("../shared")
}

/// Whether `LONG=1` asks for the versions of tests that take minutes.
pub fn long_mode() -> bool {
    env::var_os("LONG").is_some()
}

pub fn read(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The CaMPL files at any depth under a folder, which may be relative to the root, in order.
pub fn sources_in(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    files_in(folder, &["campl", "mpl"])
}

/// The same for the files with any of these extensions.
pub fn files_in(folder: impl AsRef<Path>, extensions: &[&str]) -> Vec<PathBuf> {
    let mut sources = Vec::new();
    for entry in fs::read_dir(root().join(folder)).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            sources.extend(files_in(path, extensions));
        } else if extensions
            .iter()
            .any(|it| path.extension() == Some(it.as_ref()))
        {
            sources.push(path);
        }
    }
    sources.sort();
    sources
}

/// Checks the cases on all cores, then panics with every failure. With `CASE=text` in the
/// environment, only the cases whose debug form contains the text are checked.
pub fn check_all<Case: Debug + Sync>(cases: &[Case], check: impl Fn(&Case) -> Verdict + Sync) {
    assert!(!cases.is_empty(), "there are no cases");
    let filter = env::var("CASE").unwrap_or_default();
    let waiting = Mutex::new(
        cases
            .iter()
            .filter(|case| format!("{case:?}").contains(&filter)),
    );
    let next = || waiting.lock().unwrap().next();
    let failures = Mutex::new(Vec::new());
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(case) = next() {
                    if let Err(reason) = check(case) {
                        let failure = format!("=== {case:?}\n{reason}\n");
                        failures.lock().unwrap().push(failure);
                    }
                }
            });
        }
    });
    let mut failures = failures.into_inner().unwrap();
    failures.sort();
    assert!(
        failures.is_empty(),
        "\n{}\n{} of {} cases failed",
        failures.join("\n"),
        failures.len(),
        cases.len()
    );
}

/// Compares text with a file, where no file stands for no text. With `BLESS=1` in the
/// environment, rewrites the file instead.
pub fn expect_file(path: &Path, actual: &str) -> Verdict {
    let expected = if path.exists() {
        read(path)
    } else {
        String::new()
    };
    if expected != actual && env::var_os("BLESS").is_some() {
        let written = match actual {
            "" => fs::remove_file(path),
            _ => fs::write(path, actual),
        };
        return written.map_err(|error| format!("cannot bless {}: {error}", path.display()));
    }
    expect_same(&expected, actual)
        .map_err(|difference| format!("{} (BLESS=1 rewrites it) {difference}", path.display()))
}

/// Compares two texts, and shows them from the first line on which they differ.
pub fn expect_same(expected: &str, actual: &str) -> Verdict {
    if expected == actual {
        return Ok(());
    }
    let pairs = expected
        .split_inclusive('\n')
        .zip(actual.split_inclusive('\n'));
    let same = pairs.take_while(|(left, right)| left == right).count();
    let rest = |text: &str| -> String { text.split_inclusive('\n').skip(same).take(25).collect() };
    Err(format!(
        "differs from line {}\n--- expected\n{:.2000}\n--- actual\n{:.2000}",
        same + 1,
        rest(expected),
        rest(actual)
    ))
}
