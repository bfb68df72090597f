//! The compiler's only way to the file system.

use std::io;
use std::path::{Path, PathBuf};

pub trait Files {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The same path for all the ways to reach one file, or an error if there is no such file.
    fn identify(&self, path: &Path) -> io::Result<PathBuf>;
}
