//! Reads one file as text, or says why that cannot be done.

use crate::diagnostic::{Code, Diagnostic, cause};
use crate::source::{Files, MAX_FILE_BYTES, decode};
use std::io::ErrorKind;
use std::path::Path;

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
