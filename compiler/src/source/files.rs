//! The compiler's only way to the file system.

use super::decode::decode;
use crate::diagnostic::{Code, Diagnostic};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

pub const MAX_FILE_BYTES: usize = 8 << 20;

pub const EXTENSIONS: [&str; 2] = ["campl", "mpl"];

pub trait Files {
    /// May stop after `limit` bytes.
    fn read(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>>;

    /// The same path for all the ways to reach one file, or an error if there is no such file.
    fn identify(&self, path: &Path) -> io::Result<PathBuf>;
}

pub fn read_text(files: &dyn Files, path: &Path) -> Result<String, Diagnostic> {
    let shown = path.display();
    let bytes = files.read(path, MAX_FILE_BYTES + 1).map_err(|error| {
        let message = match error.kind() {
            ErrorKind::NotFound => format!("there is no file `{shown}`"),
            ErrorKind::IsADirectory => format!("`{shown}` is a directory, not a source file"),
            _ => format!("cannot read `{shown}`: {}", cause(&error)),
        };
        Diagnostic::error(Code::UnreadableFile, message)
    })?;
    let binary = || {
        Diagnostic::error(
            Code::BinaryFile,
            format!("`{shown}` is a binary file, not source text"),
        )
        .help("camplc reads plain text, in UTF-8, UTF-16 or Windows-1252.")
    };
    if bytes.len() > MAX_FILE_BYTES {
        let message = format!(
            "`{shown}` is larger than the limit of {} MiB",
            MAX_FILE_BYTES >> 20
        );
        return Err(match decode(&bytes[..MAX_FILE_BYTES]) {
            Some(_) => Diagnostic::error(Code::FileTooLarge, message)
                .help("Split it into modules, or have the program read its data as input."),
            None => binary(),
        });
    }
    decode(&bytes).ok_or_else(binary)
}

/// The system's own words for an error, fit for the middle of a sentence.
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error")
        .next()
        .unwrap_or_default()
        .to_lowercase()
}
