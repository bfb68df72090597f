//! `camplc FILE`, `camplc run` and `camplc check`.

use super::arguments::{Build, Check, Reporting, Run};
use super::report::Failure;
use super::trace::{self, Recorder};
use super::{output, print, signals};
use crate::diagnostic::{Code, Diagnostic, Severity, cause};
use crate::link::{Libc, link};
use crate::pipeline::{Compilation, Stage};
use crate::source::Disk;
use crate::trace::Tracing;
use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

pub fn check(check: &Check, reporting: Reporting) -> Result<(), Failure> {
    if check.emit.is_some() {
        return build(
            &Build {
                file: check.file.clone(),
                output: None,
                is_static: false,
                emit: check.emit,
            },
            reporting,
        );
    }
    let mut compilation = Compilation::load(&check.file, &Disk);
    let mut program = compilation.check(Severity::Warning);
    if let Some(program) = program.as_mut().filter(|_| check.total) {
        compilation.prove_total(program);
    }
    finish(&mut compilation, program, reporting).map(drop)
}

pub fn build(build: &Build, reporting: Reporting) -> Result<(), Failure> {
    let mut compilation = Compilation::load(&build.file, &Disk);
    let result = compilation.emit(build.emit.unwrap_or(Stage::Obj));
    let bytes = finish(&mut compilation, result, reporting)?;
    let path = match (&build.output, build.emit) {
        (Some(path), _) => path.clone(),
        (None, None) => stem(&build.file).into(),
        (None, Some(Stage::Obj)) => Path::new(stem(&build.file)).with_added_extension("o"),
        (None, Some(_)) => return print(&bytes, reporting),
    };
    let libc = if build.is_static {
        Libc::Static
    } else {
        Libc::Shared
    };
    let written =
        output::protect_sources(&path, &compilation.sources).and_then(|()| match build.emit {
            Some(_) => output::write(&path, &bytes),
            None => output::replace(&path, |draft| link(&bytes, draft, libc)),
        });
    written.map_err(|fault| reporting.fail(fault))
}

/// Unless it is traced, camplc becomes the program, so that signals, the terminal and the exit
/// status are simply its own.
pub fn run(run: &Run, reporting: Reporting) -> Result<(), Failure> {
    let (file, arguments) = run.file_and_arguments.split_first().ok_or(Failure::Call)?;
    let arguments = arguments.strip_prefix(&["--".into()]).unwrap_or(arguments);
    let fail = |fault| reporting.fail(fault);
    let recorder = run.trace.as_deref().map(Recorder::new);
    let recorder = recorder.transpose().map_err(fail)?;
    let mut compilation = Compilation::load(Path::new(file), &Disk);
    let mut arguments = arguments.to_vec();
    if let Some(name) = &run.test {
        let (entry, argument) = super::test::entry_of(name, &mut compilation, reporting)?;
        (compilation.entry, arguments) = (
            Some(entry),
            argument.map_or(arguments, |it| vec![it.into()]),
        );
    }
    let has_seed = std::env::var_os("CAMPL_SEED").is_some_and(|it| !it.is_empty());
    let tracing = recorder.as_ref().map(Recorder::tracing);
    compilation.tracing = tracing.or(has_seed.then(Tracing::unrecorded));
    let object = compilation.emit(Stage::Obj);
    let object = finish(&mut compilation, object, reporting)?;
    let executable = nameless_executable(&object).map_err(fail)?;
    let path = PathBuf::from(format!("/proc/self/fd/{}", executable.as_raw_fd()));
    let mut program = Command::new(path);
    program.arg0(stem(Path::new(file))).args(arguments);
    let cannot_start = |error| fail(unusable_temporary_directory(error));
    let (Some(recorder), Some(tracing)) = (recorder, &compilation.tracing) else {
        return Err(cannot_start(program.exec()));
    };
    recorder.prepare(&compilation.sources).map_err(fail)?;
    signals::postponed(|| {
        let status = trace::supervise(&mut program).map_err(cannot_start)?;
        let title = file.to_string_lossy();
        let written = recorder.write_page(&title, status, tracing, &compilation.sources);
        written.map_err(fail)?;
        trace::end_like(status)
    })
}

/// An open file that is in no directory, so nothing is left behind however the program ends.
pub fn nameless_executable(object: &[u8]) -> Result<File, Diagnostic> {
    signals::postponed(|| {
        let folder = tempfile::tempdir().map_err(unusable_temporary_directory)?;
        let path = folder.path().join("program");
        link(object, &path, Libc::Shared)?;
        File::open(path).map_err(unusable_temporary_directory)
    })
}

fn unusable_temporary_directory(error: io::Error) -> Diagnostic {
    let (folder, cause) = (std::env::temp_dir(), cause(&error.kind().into()));
    Diagnostic::error(
        Code::UnwritableOutput,
        format!("cannot run a program from `{}`: {cause}", folder.display()),
    )
    .help("Set `TMPDIR` to a directory that allows executables, or build with `camplc -o`.")
}

pub fn finish<T>(
    compilation: &mut Compilation,
    result: Option<T>,
    reporting: Reporting,
) -> Result<T, Failure> {
    compilation.sort_diagnostics();
    reporting.report(&compilation.diagnostics, &compilation.sources)?;
    result.ok_or(Failure::Program)
}

fn stem(file: &Path) -> &OsStr {
    file.file_stem().unwrap_or_default()
}
