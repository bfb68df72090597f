//! A terminal that reads `N.in` and writes `N.out`. Either may be a named pipe.

use crate::io::{Input, Output};
use crate::os::{self, File};
use crate::services::ending;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub struct Files {
    pub output: Output,
    input_path: PathBuf,
    /// Opened at the first read, so a terminal that only prints needs no input file.
    input: OnceLock<Result<(Input, File), String>>,
}

fn output_path(directory: &Path, number: i64) -> PathBuf {
    directory.join(format!("{number}.out"))
}

/// Opening a named pipe for writing waits for its reader.
pub fn would_block(directory: &Path, number: i64) -> bool {
    os::is_pipe(&output_path(directory, number))
}

fn cannot(verb: &str, path: &Path, error: &io::Error) -> String {
    format!("cannot {verb} {}: {}", path.display(), os::describe(error))
}

impl Files {
    pub fn open(directory: &Path, number: i64) -> Result<Self, String> {
        os::create_directory(directory).map_err(|error| cannot("create", directory, &error))?;
        let path = output_path(directory, number);
        let file = File::create(&path).map_err(|error| cannot("write", &path, &error))?;
        Ok(Files {
            output: Output::new(number, Some(file), ending::cannot_write),
            input_path: path.with_extension("in"),
            input: OnceLock::new(),
        })
    }

    pub fn input(&self) -> Result<&Input, String> {
        let opened = self.input.get_or_init(|| {
            let file = File::open(&self.input_path);
            let file = file.map_err(|error| cannot("read", &self.input_path, &error))?;
            Ok((Input::new(Some(file.fd())), file))
        });
        Ok(&opened.as_ref()?.0)
    }
}
