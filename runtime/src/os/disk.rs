//! Files and folders, for a program's own use. Unless it says otherwise, each call may block.

use super::leftovers::{self, Leftover};
use super::{Owned, checked, path_from, process_id};
use crate::abi::{FileKind, WriteMode};
use std::ffi::{CString, OsString};
use std::fs::{self, File, FileType, Metadata, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub struct Facts {
    pub kind: FileKind,
    pub size: u64,
    /// In microseconds since 1970.
    pub changed: i64,
}

fn kind_of(ty: FileType) -> FileKind {
    match () {
        () if ty.is_file() => FileKind::File,
        () if ty.is_dir() => FileKind::Folder,
        () if ty.is_symlink() => FileKind::Link,
        () => FileKind::Other,
    }
}

impl From<Metadata> for Facts {
    fn from(metadata: Metadata) -> Facts {
        let changed = metadata
            .mtime()
            .saturating_mul(1_000_000)
            .saturating_add(metadata.mtime_nsec() / 1000);
        Facts {
            kind: kind_of(metadata.file_type()),
            size: metadata.len(),
            changed,
        }
    }
}

pub fn inspect(path: &[u8]) -> io::Result<Facts> {
    fs::metadata(path_from(path)).map(Facts::from)
}

pub fn read(path: &[u8]) -> io::Result<Vec<u8>> {
    fs::read(path_from(path))
}

/// In the order of the names' bytes.
pub fn list(path: &[u8]) -> io::Result<Vec<(Vec<u8>, FileKind)>> {
    let describe = |entry: io::Result<fs::DirEntry>| {
        let entry = entry?;
        Ok((
            entry.file_name().into_vec(),
            entry.file_type().map_or(FileKind::Other, kind_of),
        ))
    };
    let mut entries = fs::read_dir(path_from(path))?
        .map(describe)
        .collect::<io::Result<Vec<_>>>()?;
    entries.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(entries)
}

pub fn make_folder(path: &[u8]) -> io::Result<()> {
    match path {
        [] => Err(io::Error::from_raw_os_error(libc::ENOENT)),
        _ => fs::create_dir_all(path_from(path)),
    }
}

pub fn rename(from: &[u8], to: &[u8]) -> io::Result<()> {
    fs::rename(path_from(from), path_from(to))
}

/// A file, a link or an empty folder.
pub fn remove(path: &[u8]) -> io::Result<()> {
    match fs::remove_file(path_from(path)) {
        Err(error) if error.kind() == ErrorKind::IsADirectory => fs::remove_dir(path_from(path)),
        removed => removed,
    }
}

fn open_at(folder: Option<&File>, path: &[u8], flags: i32, resolve: u64) -> io::Result<File> {
    let path = CString::new(path)?;
    let how: [u64; 3] = [(flags | libc::O_CLOEXEC) as u64, 0, resolve];
    let folder = folder.map_or(libc::AT_FDCWD, File::as_raw_fd);
    // SAFETY: `how` is an `open_how`, the path is a C string, and the descriptor is no one else's.
    unsafe {
        let fd = libc::syscall(
            libc::SYS_openat2,
            folder,
            path.as_ptr(),
            how.as_ptr(),
            size_of_val(&how),
        );
        Ok(File::from_raw_fd(checked(fd)? as _))
    }
}

fn open_resolving(within: &[u8], path: &[u8], resolve: u64) -> io::Result<File> {
    let flags = libc::O_RDONLY | libc::O_NONBLOCK | libc::O_NOCTTY;
    if within.is_empty() {
        return open_at(None, path, flags, resolve);
    }
    let folder = open_at(None, within, libc::O_PATH | libc::O_DIRECTORY, resolve)?;
    open_at(Some(&folder), path, flags, resolve | libc::RESOLVE_BENEATH)
}

/// A path without links or `..` cannot lead out of its folder, so that need not be opened first.
fn open_without_links(within: &[u8], path: &[u8]) -> Option<File> {
    let mut parts = path.split(|&byte| byte == b'/');
    if within.is_empty() || path.is_empty() || path.starts_with(b"/") || parts.any(|it| it == b"..")
    {
        return None;
    }
    let resolve = libc::RESOLVE_CACHED | libc::RESOLVE_NO_SYMLINKS;
    open_resolving(&[], &[within, b"/", path].concat(), resolve).ok()
}

/// Like [`open`], but it gives nothing where it would have to wait for the disk, or anything is amiss.
pub fn open_cached(within: &[u8], path: &[u8]) -> Option<(Owned, Facts)> {
    if within.is_empty() {
        // To open a named pipe only for a look would let its writer go on, and then fail.
        let name = open_at(None, path, libc::O_PATH, libc::RESOLVE_CACHED).ok()?;
        name.metadata().ok().filter(Metadata::is_file)?;
    }
    let file = open_without_links(within, path)
        .or_else(|| open_resolving(within, path, libc::RESOLVE_CACHED).ok())?;
    let facts = Facts::from(file.metadata().ok()?);
    (facts.kind == FileKind::File).then(|| (Owned::new(file), facts))
}

/// Opens a file for reading. Unless `within` is empty, the path starts from that folder, and neither
/// `..` nor a link may lead out of it, nor to anything but a plain file.
pub fn open(within: &[u8], path: &[u8]) -> io::Result<(Owned, Facts)> {
    let file = match within {
        [] => File::open(path_from(path))?,
        _ => open_resolving(within, path, 0).or_else(|_| open_if_inside(within, path))?,
    };
    let facts = Facts::from(file.metadata()?);
    match facts.kind {
        FileKind::Folder => Err(io::Error::from_raw_os_error(libc::EISDIR)),
        FileKind::Other if !within.is_empty() => Err(not_plain()),
        _ => Ok((Owned::new(file).never_block()?, facts)),
    }
}

fn not_plain() -> io::Error {
    io::Error::new(ErrorKind::IsADirectory, "it is not a plain file")
}

/// For old kernels, and for absolute links that stay inside. It judges the file that it has opened,
/// so no link can be changed in between.
fn open_if_inside(within: &[u8], path: &[u8]) -> io::Result<File> {
    let outside = || io::Error::new(ErrorKind::PermissionDenied, "it lies outside the folder");
    let folder = fs::canonicalize(path_from(within))?;
    let mut depth = 0_usize;
    for part in path_from(path).components() {
        depth = match part {
            std::path::Component::Normal(_) => depth + 1,
            std::path::Component::CurDir => depth,
            std::path::Component::ParentDir => depth.checked_sub(1).ok_or_else(outside)?,
            _ => return Err(outside()),
        };
    }
    let name = OpenOptions::new()
        .read(true)
        .custom_flags(libc::O_PATH)
        .open(folder.join(path_from(path)))?;
    let link = format!("/proc/self/fd/{}", name.as_raw_fd());
    match fs::read_link(&link)?.starts_with(&folder) {
        true => OpenOptions::new()
            .read(true)
            .custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY)
            .open(link),
        false => Err(outside()),
    }
}

/// A file that is being written.
pub struct Draft {
    file: Owned,
    replacement: Option<Replacement>,
}

/// A new file beside the one that it is to replace. It is removed unless it does.
struct Replacement {
    new: PathBuf,
    old: PathBuf,
    _removal: Leftover,
}

impl Draft {
    pub fn new(mode: WriteMode, path: &[u8]) -> io::Result<Draft> {
        super::signals::survive_closed_pipes();
        super::signals::survive_large_files();
        let (path, mut options) = (path_from(path), OpenOptions::new());
        let file = match mode {
            WriteMode::Truncate => File::create(path)?,
            WriteMode::Append => options.append(true).create(true).open(path)?,
            WriteMode::Replace => return Draft::replacing(path),
        };
        Ok(Draft {
            file: Owned::new(file),
            replacement: None,
        })
    }

    /// A link stays, and what it leads to is replaced, with the same permissions.
    fn replacing(path: &Path) -> io::Result<Draft> {
        static DRAFTS: AtomicU64 = AtomicU64::new(0);
        let old = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let metadata = fs::metadata(&old).ok();
        if metadata.as_ref().is_some_and(|it| !it.is_file()) {
            return Err(not_plain());
        }
        let mut options = OpenOptions::new();
        options
            .write(true)
            .create_new(true)
            .mode(metadata.as_ref().map_or(0o666, |it| it.mode() & 0o777));
        let _delay = leftovers::delay_the_end();
        let (file, new) = loop {
            let name = format!(".campl-{}-{}", process_id(), DRAFTS.fetch_add(1, Relaxed));
            let new = old.with_file_name(OsString::from(name));
            match options.open(&new) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                file => break (file?, new),
            }
        };
        let replacement = Some(Replacement {
            _removal: Leftover::file(new.clone()),
            new,
            old,
        });
        metadata.map_or(Ok(()), |it| file.set_permissions(it.permissions()))?;
        Ok(Draft {
            file: Owned::new(file),
            replacement,
        })
    }

    pub fn write(&self, bytes: &[u8]) -> io::Result<()> {
        self.file.fd().write_all(bytes)
    }

    /// A replacement is on the disk before it takes the name, and so is the name before this returns.
    pub fn finish(self) -> io::Result<()> {
        let Some(Replacement { new, old, .. }) = &self.replacement else {
            return self.file.close();
        };
        // SAFETY: the call takes no pointers.
        checked(unsafe { libc::fsync(self.file.fd().0) })?;
        self.file.close()?;
        let folder = File::open(old.parent().unwrap_or(old))?;
        fs::rename(new, old)?;
        folder.sync_all()
    }
}
