//! Finds the files that may hold tests.

use crate::diagnostic::{Code, Diagnostic, cause};
use crate::modules::read_text;
use crate::source::{Disk, EXTENSIONS};
use crate::testing::is_test_name;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// A file that is named always counts. One in a folder does if it seems to define a test, so that a
/// broken file without any is no failure.
pub fn find(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Diagnostic> {
    let mut found = Vec::new();
    for path in paths {
        match path.is_dir() {
            true => search(path, &mut found)?,
            false => found.push(path.clone()),
        }
    }
    let mut seen = rustc_hash::FxHashSet::default();
    found.retain(|it| seen.insert(fs::canonicalize(it).unwrap_or_else(|_| it.clone())));
    Ok(found)
}

/// It leaves out what is hidden, and follows no link to a folder.
fn search(folder: &Path, found: &mut Vec<PathBuf>) -> Result<(), Diagnostic> {
    let unreadable = |error: io::Error| {
        Diagnostic::error(
            Code::UnreadableFile,
            format!("cannot read `{}`: {}", folder.display(), cause(&error)),
        )
    };
    let mut entries = fs::read_dir(folder)
        .and_then(Iterator::collect::<io::Result<Vec<_>>>)
        .map_err(unreadable)?;
    entries.retain(|it| !it.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        let path = path.strip_prefix(".").unwrap_or(&path);
        let is_source = path
            .extension()
            .is_some_and(|it| EXTENSIONS.iter().any(|known| it == *known));
        if entry.file_type().is_ok_and(|it| it.is_dir()) {
            search(path, found)?;
        } else if is_source
            && path.is_file()
            && read_text(&Disk, path)
                .ok()
                .is_none_or(|it| mentions_test(&it))
        {
            found.push(path.to_owned());
        }
    }
    Ok(())
}

fn mentions_test(text: &str) -> bool {
    let words = || {
        text.split(|it: char| it.is_whitespace() || "{;".contains(it))
            .filter(|it| !it.is_empty())
    };
    words()
        .zip(words().skip(1))
        .any(|(before, name)| ["fun", "proc"].contains(&before) && is_test_name(name))
}
