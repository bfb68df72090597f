//! Gives a file new contents, and leaves all else about it as it was.

use super::destination::folder_of;
use super::output::{self, unwritable};
use super::signals;
use crate::diagnostic::Diagnostic;
use rustix::fs::flistxattr_query;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{FileExt, MetadataExt, fchown};
use std::path::Path;
use tempfile::NamedTempFile;

/// However this ends, the whole of either the old or the new contents is on the disk.
pub fn rewrite(path: &Path, contents: &[u8]) -> Result<(), Diagnostic> {
    let fail = |error| unwritable(path, &error);
    let Some(target) = path.canonicalize().ok().filter(|it| it.is_file()) else {
        return output::write(path, contents);
    };
    let original = open_writable(&target).map_err(fail)?;
    signals::postponed(|| {
        let mut draft = write_draft(&target, contents).map_err(fail)?;
        if take_on_identity(draft.as_file(), &original).unwrap_or(false) {
            match draft.persist(&target) {
                Ok(_) => return Ok(()),
                // A file that is mounted by itself cannot be replaced.
                Err(refusal) => draft = refusal.file,
            }
        }
        make_room(&original, contents).map_err(fail)?;
        overwrite(&original, contents).map_err(|error| {
            draft.disable_cleanup(true);
            let kept = draft.path().display();
            fail(error).help(format!("It may be damaged. Its whole text is in `{kept}`."))
        })
    })
}

/// A file that is marked read-only is refused to root too.
fn open_writable(path: &Path) -> io::Result<File> {
    match fs::metadata(path)?.permissions().readonly() {
        true => Err(ErrorKind::PermissionDenied.into()),
        false => File::options().write(true).open(path),
    }
}

fn write_draft(beside: &Path, contents: &[u8]) -> io::Result<NamedTempFile> {
    let draft = NamedTempFile::with_prefix_in(".camplc", folder_of(beside))?;
    draft.as_file().write_all(contents)?;
    draft.as_file().sync_data()?;
    Ok(draft)
}

/// Whether the draft can now take the original's place without anyone telling them apart.
fn take_on_identity(draft: &File, original: &File) -> io::Result<bool> {
    let metadata = original.metadata()?;
    // Access lists are such attributes, and a draft may have inherited one from its folder.
    let has_attributes = |file| flistxattr_query(file).is_ok_and(|size| size > 0);
    if metadata.nlink() > 1 || has_attributes(original) || has_attributes(draft) {
        return Ok(false);
    }
    fchown(draft, Some(metadata.uid()), Some(metadata.gid()))?;
    draft.set_permissions(metadata.permissions())?;
    Ok(true)
}

/// Grows the file first, so that a full disk shows while the old contents are still whole.
fn make_room(file: &File, contents: &[u8]) -> io::Result<()> {
    let length = file.metadata()?.len();
    let growth = contents.get(length as usize..).unwrap_or_default();
    file.write_all_at(growth, length)
        .or_else(|error| file.set_len(length).and(Err(error)))
}

fn overwrite(file: &File, contents: &[u8]) -> io::Result<()> {
    file.write_all_at(contents, 0)?;
    file.set_len(contents.len() as u64)?;
    file.sync_data()
}
