//! Files, named pipes and directories.

use super::{Fd, checked};
use std::ffi::{CString, OsStr, OsString};
use std::fs::{self, OpenOptions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

/// Closed when it is dropped.
pub struct File(fs::File);

impl File {
    pub fn create(path: &Path) -> io::Result<File> {
        fs::File::create(path).map(File)
    }

    /// Opens a file to read, without waiting for a named pipe's writer.
    pub fn open(path: &Path) -> io::Result<File> {
        let mut options = OpenOptions::new();
        let options = options.read(true).custom_flags(libc::O_NONBLOCK);
        options.open(path).map(File)
    }

    /// Opens a terminal's device, without making it the one that controls the program.
    pub fn open_device(path: &Path) -> io::Result<File> {
        let mut options = OpenOptions::new();
        let options = options.read(true).write(true).custom_flags(libc::O_NOCTTY);
        options.open(path).map(File)
    }

    /// Makes a named pipe and opens both its ends, which never waits for another program.
    pub fn new_pipe(path: &Path) -> io::Result<File> {
        let name = CString::new(path.as_os_str().as_bytes())?;
        // SAFETY: `name` is a live C string.
        checked(unsafe { libc::mkfifo(name.as_ptr(), 0o600) })?;
        let pipe = OpenOptions::new().read(true).write(true).open(path);
        pipe.map(File)
    }

    pub fn try_clone(&self) -> io::Result<File> {
        self.0.try_clone().map(File)
    }

    pub fn fd(&self) -> Fd {
        Fd(self.0.as_raw_fd())
    }
}

pub fn path_from(bytes: &[u8]) -> &Path {
    OsStr::from_bytes(bytes).as_ref()
}

pub fn is_file(path: &Path) -> bool {
    path.is_file()
}

pub fn is_pipe(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.file_type().is_fifo())
}

pub fn create_directory(path: &Path) -> io::Result<()> {
    fs::create_dir_all(path)
}

/// A temporary directory that only this user can enter. It goes, with its files, when it is dropped.
pub struct PrivateDirectory(pub PathBuf);

impl PrivateDirectory {
    pub fn new() -> io::Result<PrivateDirectory> {
        let template = std::path::absolute(std::env::temp_dir())?.join("campl-XXXXXX");
        let mut path = CString::new(template.into_os_string().into_vec())?.into_bytes_with_nul();
        // SAFETY: `path` ends in a NUL, and the call only replaces the six letters before it.
        if unsafe { libc::mkdtemp(path.as_mut_ptr().cast()) }.is_null() {
            return Err(io::Error::last_os_error());
        }
        path.pop();
        Ok(PrivateDirectory(OsString::from_vec(path).into()))
    }
}

impl Drop for PrivateDirectory {
    fn drop(&mut self) {
        // If someone else has removed it, so much the better.
        let _ = fs::remove_dir_all(&self.0);
    }
}
