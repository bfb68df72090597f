//! `camplc fmt`.

use super::arguments::{Fmt, Reporting};
use super::report::Failure;
use super::rewrite::rewrite;
use crate::diagnostic::{Code, Diagnostic};
use crate::format::format;
use crate::modules::read_text;
use crate::source::{Disk, FileId, Sources, Span};
use std::fs;
use std::path::Path;

/// A file that fails stops none of the others.
pub fn run(fmt: &Fmt, reporting: Reporting) -> Result<(), Failure> {
    let mut sources = Sources::default();
    let faults = fmt
        .files
        .iter()
        .filter_map(|path| one_file(path, fmt.check, &mut sources).err());
    let faults: Vec<_> = faults.flatten().collect();
    reporting.report(&faults, &sources)
}

fn one_file(path: &Path, only_check: bool, sources: &mut Sources) -> Result<(), Vec<Diagnostic>> {
    let text = read_text(&Disk, path).map_err(|fault| vec![fault])?;
    let file = sources.add(path.to_owned(), text);
    let formatted = format(file, sources)?;
    let outcome = if fs::read(path).is_ok_and(|saved| saved == formatted.as_bytes()) {
        Ok(())
    } else if only_check {
        Err(unformatted(file, &sources[file].text, &formatted))
    } else {
        rewrite(path, formatted.as_bytes())
    };
    outcome.map_err(|fault| vec![fault])
}

fn unformatted(file: FileId, text: &str, formatted: &str) -> Diagnostic {
    let same = text
        .bytes()
        .zip(formatted.bytes())
        .take_while(|(old, new)| old == new)
        .count();
    let (start, label) = match text == formatted {
        true => (0, "it is not saved as plain UTF-8 with LF line ends"),
        false => (
            text.floor_char_boundary(same) as u32,
            "the first change would be here",
        ),
    };
    Diagnostic::error(Code::Unformatted, "this file is not formatted")
        .label(Span::at(file, start), label)
        .help("`camplc fmt` without `--check` rewrites it.")
}
