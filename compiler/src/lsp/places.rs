//! Between the compiler's paths and byte offsets and the protocol's URIs and UTF-16 positions.

use crate::source::{SourceFile, Sources, Span};
use lsp_types::{Position, Range, Uri};
use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

pub fn range(sources: &Sources, span: Span) -> Range {
    let position = |offset| {
        let (line, before) = sources[span.file].line_up_to(offset);
        Position::new(line as u32, before.encode_utf16().count() as u32)
    };
    Range::new(position(span.start), position(span.end))
}

/// A position past the end of its line, or of the file, means that end.
pub fn offset(file: &SourceFile, position: Position) -> u32 {
    let mut lines = file.text.split_inclusive('\n');
    let start: usize = lines
        .by_ref()
        .take(position.line as usize)
        .map(str::len)
        .sum();
    let mut units = 0;
    let before = lines
        .next()
        .unwrap_or_default()
        .chars()
        .take_while(|&character| {
            units += character.len_utf16() as u32;
            character != '\n' && units <= position.character
        });
    (start + before.map(char::len_utf8).sum::<usize>()) as u32
}

/// A document that is no file, such as `untitled:1`, gets a path beside which nothing lies.
pub fn path(uri: &Uri) -> PathBuf {
    match uri
        .scheme()
        .is_some_and(|scheme| scheme.eq_lowercase("file"))
    {
        true => OsString::from_vec(uri.path().as_estr().decode().into_bytes().into_owned()).into(),
        false => Path::new("/dev/null").join(uri.as_str().replace('/', "_")),
    }
}

pub fn uri(path: &Path) -> Option<Uri> {
    let bytes = path.as_os_str().as_bytes();
    let escaped = escape(bytes, |at| b"/-._~".contains(&bytes[at]));
    format!("file://{escaped}").parse().ok()
}

/// Escapes what the path of a URI may not hold. A file has no query or fragment, so `?` and `#` are
/// parts of its name.
pub fn well_formed(uri: &str) -> String {
    let bytes = uri.as_bytes();
    let is_hexadecimal = |digits: &[u8]| digits.iter().all(u8::is_ascii_hexdigit);
    escape(bytes, |at| match bytes[at] {
        b'%' => bytes.get(at + 1..at + 3).is_some_and(is_hexadecimal),
        byte => b"/-._~:@!$&'()*+,;=".contains(&byte),
    })
}

/// Keeps ASCII letters and digits, and the bytes at the positions that `is_kept` accepts.
fn escape(bytes: &[u8], is_kept: impl Fn(usize) -> bool) -> String {
    let spell = |(at, &byte): (usize, &u8)| match byte.is_ascii_alphanumeric() || is_kept(at) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    bytes.iter().enumerate().map(spell).collect()
}
