//! Writes outputs without ever losing a file.

use super::destination::{self, Destination, folder_of};
use super::signals;
use super::streams::Blocking;
use crate::diagnostic::{Code, Diagnostic, cause};
use crate::source::{EXTENSIONS, Sources};
use std::fs::Permissions;
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;
use std::{env, fs};
use tempfile::TempDir;

/// Refuses an output that is a source file: one of this program's, or any that is named like one.
pub fn protect_sources(output: &Path, sources: &Sources) -> Result<(), Diagnostic> {
    let is_named_so = |path: &Path| {
        path.extension()
            .is_some_and(|it| EXTENSIONS.iter().any(|ours| it.eq_ignore_ascii_case(ours)))
    };
    let inode = |path: &Path| fs::metadata(path).ok().map(|it| (it.dev(), it.ino()));
    let is_source = is_named_so(output)
        || match Destination::of(output) {
            Ok(Destination::File(target)) => is_named_so(&target),
            _ => output
                .canonicalize()
                .is_ok_and(|target| is_named_so(&target)),
        }
        || inode(output).is_some_and(|it| {
            sources
                .iter()
                .any(|(_, file)| inode(&file.path) == Some(it))
        });
    if is_source {
        let message = format!(
            "`{}` names a source file, so it cannot be the output",
            output.display()
        );
        return Err(Diagnostic::error(Code::UnwritableOutput, message)
            .help("Choose another name for the output."));
    }
    Ok(())
}

/// Has `make` create the file out of sight, then puts it in place in one step.
pub fn replace(
    output: &Path,
    make: impl FnOnce(&Path) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let fail = |error: io::Error| unwritable(output, &error);
    match Destination::of(output).map_err(fail)? {
        Destination::File(target) => drafted(&folder_of(&target), output, make, |draft| {
            fs::rename(draft, &target)
        }),
        Destination::Stream(target) => {
            let read = |draft: &Path| Ok((fs::read(draft)?, fs::metadata(draft)?.mode()));
            let (bytes, mode) = drafted(&env::temp_dir(), output, make, read)?;
            pour(&bytes, mode, &target).map_err(fail)
        }
    }
}

fn pour(bytes: &[u8], mode: u32, stream: &Path) -> io::Result<()> {
    let stream = destination::open_stream(stream)?;
    let found = stream.metadata()?;
    if found.is_file() && found.len() == 0 {
        // `-o /dev/stdout > program` gives a program that runs, where that is ours to grant.
        let _ = stream.set_permissions(Permissions::from_mode(found.mode() | (mode & 0o111)));
    }
    Blocking(stream).write_all(bytes)
}

/// Has `make` create a draft of `output` in a hidden folder, and `take` use it. However that ends,
/// the folder goes.
fn drafted<T>(
    parent: &Path,
    output: &Path,
    make: impl FnOnce(&Path) -> Result<(), Diagnostic>,
    take: impl FnOnce(&Path) -> io::Result<T>,
) -> Result<T, Diagnostic> {
    let fail = |error| unwritable(output, &error);
    signals::postponed(|| {
        let folder = TempDir::with_prefix_in(".camplc", parent).map_err(fail)?;
        let draft = folder.path().join("output");
        make(&draft)?;
        take(&draft).map_err(fail)
    })
}

/// Like [`replace`], and a file that was there keeps its permissions.
pub fn write(output: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    replace(output, |draft| {
        let keep = |()| {
            fs::metadata(output).map_or(Ok(()), |it| fs::set_permissions(draft, it.permissions()))
        };
        fs::write(draft, bytes)
            .and_then(keep)
            .map_err(|error| unwritable(output, &error))
    })
}

pub fn unwritable(output: &Path, error: &io::Error) -> Diagnostic {
    let reason = match error.kind() {
        ErrorKind::NotFound => "its directory does not exist, or takes no new files".to_owned(),
        ErrorKind::IsADirectory => "it is a directory".to_owned(),
        ErrorKind::PermissionDenied => "permission denied".to_owned(),
        ErrorKind::NotADirectory => "a part of its path is not a directory".to_owned(),
        ErrorKind::ReadOnlyFilesystem => "the file system is read-only".to_owned(),
        _ => cause(error),
    };
    Diagnostic::error(
        Code::UnwritableOutput,
        format!("cannot write `{}`: {reason}", output.display()),
    )
}
