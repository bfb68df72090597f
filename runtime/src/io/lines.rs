//! Cuts bytes into lines of text, however they were saved and in whatever pieces they arrive.

use super::original::Original;
use crate::os::memory::find_byte;
use std::borrow::Cow;

const BYTE_ORDER_MARKS: [(&[u8], Encoding); 3] = [
    (b"\xEF\xBB\xBF", Encoding::Utf8),
    (b"\xFF\xFE", Encoding::Utf16(u16::from_le_bytes)),
    (b"\xFE\xFF", Encoding::Utf16(u16::from_be_bytes)),
];

/// A longer line takes the buffer with it, so that no step is longer than one read.
const MAX_LENT_BYTES: usize = 64 << 10;

#[derive(Clone, Copy)]
pub enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

impl Encoding {
    /// The first byte or pair of bytes, and the rest.
    pub fn split_unit(self, bytes: &[u8]) -> Option<(u16, &[u8])> {
        match self {
            Encoding::Utf8 => bytes.split_first().map(|(&byte, rest)| (byte.into(), rest)),
            Encoding::Utf16(unit) => bytes
                .split_first_chunk()
                .map(|(&pair, rest)| (unit(pair), rest)),
        }
    }
}

pub struct Lines {
    /// `None` while the first bytes could still become a byte-order mark.
    encoding: Option<Encoding>,
    /// Bytes that are not yet in `text`.
    raw: Vec<u8>,
    /// Each of its line ends is a newline.
    text: String,
    /// The last character was a CR, so an LF would only finish that line end.
    after_return: bool,
    /// Where the next line starts in `text`.
    start: usize,
    /// No newline lies between `start` and here, so a long line is searched only once.
    searched: usize,
    ended: bool,
    /// How many lines have been taken.
    taken: usize,
    original: Option<Box<Original>>,
}

impl Lines {
    pub const fn new() -> Self {
        Lines {
            encoding: None,
            raw: Vec::new(),
            text: String::new(),
            after_return: false,
            start: 0,
            searched: 0,
            ended: false,
            taken: 0,
            original: None,
        }
    }

    /// Must come before any bytes do, if [`Lines::take_original`] is to be used.
    pub fn keep_original(&mut self) {
        self.original.get_or_insert_default();
    }

    /// Takes in the bytes that `read` appends to its argument.
    pub fn fill<T>(&mut self, read: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        self.text.drain(..self.start);
        self.searched -= self.start;
        self.start = 0;
        let before = self.raw.len();
        let result = read(&mut self.raw);
        if let Some(original) = &mut self.original {
            original.push(&self.raw[before..]);
            original.drop_lines(self.taken, self.encoding.unwrap_or(Encoding::Utf8));
            if self.ended {
                original.end();
            }
            if original.is_wanted {
                self.raw.clear();
            }
        }
        self.decode();
        result
    }

    /// No more bytes will come, so what is left is the last line.
    pub fn end(&mut self) {
        self.ended = true;
        self.fill(|_| ());
    }

    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// Whether any text is waiting, if only part of a line.
    pub fn has_text(&self) -> bool {
        self.start < self.text.len()
    }

    /// Whether [`Lines::take_original`] has been used, and would give more.
    pub fn has_original(&self) -> bool {
        (self.original.as_ref()).is_some_and(|it| it.is_wanted && !it.is_empty())
    }

    /// All the text that is waiting.
    pub fn take_text(&mut self) -> Vec<u8> {
        self.fill(|_| ());
        self.searched = 0;
        self.original.iter_mut().for_each(|it| drop(it.take()));
        std::mem::take(&mut self.text).into_bytes()
    }

    /// The same as it came. From now on, that is the only way to get any more.
    pub fn take_original(&mut self) -> Vec<u8> {
        self.original.get_or_insert_default().is_wanted = true;
        self.fill(|_| ());
        (self.text, self.searched) = (String::new(), 0);
        self.original.get_or_insert_default().take()
    }

    pub fn has_line(&mut self) -> bool {
        let rest = &self.text.as_bytes()[self.searched..];
        self.searched += find_byte(b'\n', rest).unwrap_or(rest.len());
        self.searched < self.text.len() || (self.ended && self.has_text())
    }

    /// The next line, without its line end.
    pub fn take_line(&mut self) -> Option<Cow<'_, str>> {
        if !self.has_line() {
            return None;
        }
        self.taken += 1;
        let (line, next) = (
            self.start..self.searched,
            self.text.len().min(self.searched + 1),
        );
        if line.len() <= MAX_LENT_BYTES {
            (self.start, self.searched) = (next, next);
            return Some(self.text[line].into());
        }
        let rest = self.text.split_off(next);
        let mut long = std::mem::replace(&mut self.text, rest);
        long.truncate(line.end);
        long.drain(..line.start);
        (self.start, self.searched) = (0, 0);
        Some(long.into())
    }

    /// Bytes that are not text become U+FFFD.
    fn decode(&mut self) {
        self.encoding = self.encoding.or_else(|| self.take_mark());
        let mut raw = std::mem::take(&mut self.raw);
        let (text, used) = match self.encoding {
            None => (Cow::default(), 0),
            Some(Encoding::Utf8) => decode_utf8(&raw, self.ended),
            Some(Encoding::Utf16(unit)) => decode_utf16(&raw, unit, self.ended),
        };
        self.append(&text);
        raw.drain(..used);
        self.raw = raw;
    }

    /// A CR ends its line at once, since whoever typed it may be waiting for an answer.
    fn append(&mut self, mut text: &str) {
        while !text.is_empty() {
            if std::mem::take(&mut self.after_return) {
                text = text.strip_prefix('\n').unwrap_or(text);
            }
            let Some(end) = find_byte(b'\r', text.as_bytes()) else {
                return self.text.push_str(text);
            };
            self.text.extend([&text[..end], "\n"]);
            (text, self.after_return) = (&text[end + 1..], true);
        }
    }

    fn take_mark(&mut self) -> Option<Encoding> {
        for (mark, encoding) in BYTE_ORDER_MARKS {
            if self.raw.starts_with(mark) {
                self.raw.drain(..mark.len());
                return Some(encoding);
            }
            if mark.starts_with(&self.raw) && !self.ended {
                return None;
            }
        }
        Some(Encoding::Utf8)
    }
}

/// Like the next, gives the text and the bytes that it took. A character that is cut off is left
/// for later, unless the input has ended.
fn decode_utf8(raw: &[u8], ended: bool) -> (Cow<'_, str>, usize) {
    let is_cut_off = |&start: &usize| {
        str::from_utf8(&raw[start..])
            .is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
    };
    let mut last = raw.len().saturating_sub(char::MAX_LEN_UTF8)..raw.len();
    let used = last
        .find(is_cut_off)
        .filter(|_| !ended)
        .unwrap_or(raw.len());
    // The strict check is much the faster on ASCII.
    let text = str::from_utf8(&raw[..used])
        .map_or_else(|_| String::from_utf8_lossy(&raw[..used]), Cow::Borrowed);
    (text, used)
}

fn decode_utf16(raw: &[u8], unit: fn([u8; 2]) -> u16, ended: bool) -> (Cow<'_, str>, usize) {
    let (mut pairs, odd_byte) = raw.as_chunks();
    if let [whole @ .., last] = pairs
        && (0xD800..0xDC00).contains(&unit(*last))
        && !ended
    {
        pairs = whole;
    }
    let chars = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok);
    let cut_short = (ended && !odd_byte.is_empty()).then_some(None);
    let chars = chars.chain(cut_short);
    let text = chars.map(|char| char.unwrap_or(char::REPLACEMENT_CHARACTER));
    (
        text.collect(),
        if ended { raw.len() } else { 2 * pairs.len() },
    )
}
