//! The compiler's only way to the file system.

use std::io;
use std::path::{Path, PathBuf};

pub const MAX_FILE_BYTES: usize = 8 << 20;

pub const EXTENSIONS: [&str; 2] = ["campl", "mpl"];

pub trait Files {
    /// May stop after `limit` bytes.
    fn read(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>>;

    /// The same path for all the ways to reach one file, or an error if there is no such file.
    fn identify(&self, path: &Path) -> io::Result<PathBuf>;
}
