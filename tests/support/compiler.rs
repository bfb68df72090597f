//! Drives `camplc`, and the executables that it builds.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{Outcome, Run, Verdict, expect_same};

/// One worker, one for each core of a small machine, and more workers than cores.
pub const WORKER_COUNTS: [usize; 3] = [1, 2, 8];

/// The compiler under test: the one that Cargo built, unless `CAMPLC` names another.
pub fn camplc_path() -> PathBuf {
    env::var_os("CAMPLC").map_or(env!("CARGO_BIN_EXE_camplc").into(), PathBuf::from)
}

pub fn camplc() -> Run {
    Run::new(camplc_path()).env("NO_COLOR", "1")
}

/// A shell script, in which `camplc` is the compiler under test.
pub fn shell(script: &str) -> Run {
    let folder = camplc_path().with_file_name("");
    let path = format!("{}:{}", folder.display(), env::var("PATH").unwrap());
    Run::new("sh").env("PATH", path).args(["-c", script])
}

/// Runs `camplc check` on a program, which diagnostics call `main.campl`.
pub fn check_text(text: &str) -> Outcome {
    let folder = saved(text);
    camplc()
        .current_dir(folder.path())
        .args(["check", "main.campl"])
        .finish()
}

/// Runs `camplc --emit cps` on a program, with a journal of the rewrites whose names start so.
pub fn emit_text(text: &str, rewrites: &str) -> Outcome {
    let folder = saved(text);
    camplc()
        .current_dir(folder.path())
        .env("CAMPLC_JOURNAL", rewrites)
        .args(["--emit", "cps", "main.campl"])
        .finish()
}

impl Outcome {
    /// Checks that `camplc` refused a program, and that each error's code starts with one of these.
    pub fn refused_only_for(self, prefixes: &[&str]) -> Verdict {
        let outcome = self.with_status(1)?;
        let errors: Vec<_> = outcome.stderr.split(": error[").skip(1).collect();
        let is_expected = |error: &&str| prefixes.iter().any(|prefix| error.starts_with(prefix));
        if !errors.is_empty() && errors.iter().all(is_expected) {
            Ok(())
        } else {
            Err(format!("expected only errors {prefixes:?}, but: {outcome}"))
        }
    }
}

/// A folder that holds the program as `main.campl`.
pub fn saved(text: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("main.campl"), text).unwrap();
    folder
}

/// A compiled program, in a folder of its own that goes when this does.
pub struct Executable {
    folder: TempDir,
}

impl Executable {
    /// Builds from the source's own folder, so that messages hold no path of this machine.
    pub fn build(source: &Path) -> Result<Self, String> {
        Self::build_with(camplc(), source)
    }

    pub fn build_with(compiler: Run, source: &Path) -> Result<Self, String> {
        let executable = Self {
            folder: TempDir::new().unwrap(),
        };
        compiler
            .current_dir(source.parent().unwrap())
            .arg("-o")
            .arg(executable.path())
            .arg(source.file_name().unwrap())
            .finish()
            .with_status(0)
            .map_err(|failure| format!("the build failed: {failure}"))?;
        Ok(executable)
    }

    /// Builds a program, which messages call `main.campl`.
    pub fn from_text(text: &str) -> Result<Self, String> {
        Self::build(&saved(text).path().join("main.campl"))
    }

    pub fn path(&self) -> PathBuf {
        self.folder.path().join("program")
    }

    /// A run on that many workers, which fails if anything is left alive at its end.
    pub fn on_workers(&self, workers: usize) -> Run {
        Run::new(self.path())
            .env("CAMPL_WORKERS", workers.to_string())
            .env("CAMPL_CHECK_LEAKS", "1")
            .seconds(60)
    }

    /// Checks that the program prints `expected` and ends cleanly, on every count of workers.
    pub fn expect_output(&self, input: &str, expected: &str) -> Verdict {
        WORKER_COUNTS.into_iter().try_for_each(|workers| {
            let outcome = self.on_workers(workers).input(input).finish();
            outcome
                .with_status(0)
                .and_then(|outcome| expect_same(expected, &outcome.stdout))
                .map_err(|failure| format!("on {workers} workers: {failure}"))
        })
    }
}
