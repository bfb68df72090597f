//! From the bytes that an editor saved to text with `\n` line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// `None` if the bytes are not text.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let text = if encoding == UTF_8 {
        utf8_or_windows_1252(&bytes[mark..])
    } else {
        encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])?
            .into_owned()
    };
    let is_control = |it: &char| it.is_ascii_control() && !"\t\n\r\x0B\x0C\x1A\x1B".contains(*it);
    let controls = text.chars().filter(is_control).count();
    let is_binary = text.contains('\0') || (controls > 1 && controls * 32 > text.len());
    (!is_binary).then(|| text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Programs are mostly ASCII, which in UTF-16 has a zero in every other byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let is_mostly_zero = |first| {
        4 * bytes
            .iter()
            .skip(first)
            .step_by(2)
            .filter(|&&it| it == 0)
            .count()
            > bytes.len()
    };
    match (is_mostly_zero(0), is_mostly_zero(1)) {
        (true, false) => UTF_16BE,
        (false, true) => UTF_16LE,
        _ => UTF_8,
    }
}

/// Decides stretch by stretch, because a file that two editors have touched may hold both.
fn utf8_or_windows_1252(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for stretch in bytes.split_inclusive(u8::is_ascii_whitespace) {
        match str::from_utf8(stretch) {
            Ok(valid) => text.push_str(valid),
            Err(_) => text.push_str(&WINDOWS_1252.decode_without_bom_handling(stretch).0),
        }
    }
    text
}
