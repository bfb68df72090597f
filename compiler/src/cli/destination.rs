//! Finds what the path of an output leads to.

use rustix::fs::{PROC_SUPER_MAGIC, statfs};
use rustix::io::Errno;
use rustix::process::{PidfdFlags, PidfdGetfdFlags, getpid, pidfd_getfd, pidfd_open};
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, OwnedFd};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

pub enum Destination {
    /// A regular file or a free name, with no link at its end.
    File(PathBuf),
    /// A device, a pipe, or a descriptor such as `/dev/stdout`: to be written to, never replaced.
    Stream(PathBuf),
}

impl Destination {
    /// Follows links one by one, since the last may dangle, or stand for a descriptor.
    pub fn of(output: &Path) -> io::Result<Self> {
        let mut path = output.to_owned();
        for _ in 0..MAX_LINKS {
            let Ok(target) = fs::read_link(&path) else {
                return match fs::metadata(&path) {
                    Ok(found) if found.is_dir() => Err(ErrorKind::IsADirectory.into()),
                    Ok(found) if !found.is_file() => Ok(Destination::Stream(path)),
                    _ => Ok(Destination::File(path)),
                };
            };
            let folder = folder_of(&path);
            if statfs(&folder).is_ok_and(|system| system.f_type == PROC_SUPER_MAGIC) {
                return Ok(Destination::Stream(path));
            }
            path = folder.join(target);
        }
        Err(Errno::LOOP.into())
    }
}

pub fn folder_of(file: &Path) -> PathBuf {
    Path::new(".").join(file.parent().unwrap_or(Path::new("")))
}

/// Opens a [`Destination::Stream`] so that nothing which it holds, or is given later, is lost.
pub fn open_stream(path: &Path) -> io::Result<File> {
    match own_descriptor(path) {
        Some(descriptor) => Ok(descriptor.into()),
        None => File::options().append(true).open(path),
    }
}

/// Unlike opening its name anew, this shares the position in a file, and works for a socket.
fn own_descriptor(path: &Path) -> Option<OwnedFd> {
    if folder_of(path).canonicalize().ok()? != fs::canonicalize("/proc/self/fd").ok()? {
        return None;
    }
    match path.file_name()?.to_str()?.parse().ok()? {
        1 => io::stdout().as_fd().try_clone_to_owned().ok(),
        2 => io::stderr().as_fd().try_clone_to_owned().ok(),
        // Safe Rust has no other way from a number to its descriptor, and a sandbox may forbid this.
        number => {
            let camplc = pidfd_open(getpid(), PidfdFlags::empty()).ok()?;
            pidfd_getfd(camplc, number, PidfdGetfdFlags::empty()).ok()
        }
    }
}
