//! Cuts bytes into lines of text, however they were saved and in whatever pieces they arrive.

use crate::os::memory::find_byte;
use std::borrow::Cow;

const BYTE_ORDER_MARKS: [(&[u8], Encoding); 3] = [
    (b"\xEF\xBB\xBF", Encoding::Utf8),
    (b"\xFF\xFE", Encoding::Utf16(u16::from_le_bytes)),
    (b"\xFE\xFF", Encoding::Utf16(u16::from_be_bytes)),
];

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

pub struct Lines {
    /// `None` while the first bytes could still become a byte-order mark.
    encoding: Option<Encoding>,
    /// Bytes that are not yet in `text`.
    raw: Vec<u8>,
    text: Vec<u8>,
    /// Where the next line starts in `text`.
    start: usize,
    /// No newline lies between `start` and here, so a long line is searched only once.
    searched: usize,
    ended: bool,
}

impl Lines {
    pub const fn new() -> Self {
        Lines {
            encoding: None,
            raw: Vec::new(),
            text: Vec::new(),
            start: 0,
            searched: 0,
            ended: false,
        }
    }

    /// Takes in the bytes that `read` appends to its argument.
    pub fn fill<T>(&mut self, read: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        self.text.drain(..self.start);
        self.searched -= self.start;
        self.start = 0;
        let result = read(&mut self.raw);
        self.decode();
        result
    }

    /// No more bytes will come, so what is left is the last line.
    pub fn end(&mut self) {
        self.ended = true;
        self.decode();
    }

    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// Whether any text is waiting, if only part of a line.
    pub fn has_text(&self) -> bool {
        self.start < self.text.len()
    }

    pub fn has_line(&mut self) -> bool {
        let rest = &self.text[self.searched..];
        self.searched += find_byte(b'\n', rest).unwrap_or(rest.len());
        self.searched < self.text.len() || (self.ended && self.has_text())
    }

    /// The next line without its line end. Bytes that are not text become U+FFFD.
    pub fn take_line(&mut self) -> Option<Cow<'_, str>> {
        if !self.has_line() {
            return None;
        }
        let line = &self.text[self.start..self.searched];
        self.start = self.text.len().min(self.searched + 1);
        self.searched = self.start;
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        // The strict check is much the faster on ASCII.
        Some(str::from_utf8(line).map_or_else(|_| String::from_utf8_lossy(line), Cow::Borrowed))
    }

    fn decode(&mut self) {
        self.encoding = self.encoding.or_else(|| self.take_mark());
        match self.encoding {
            None => {}
            Some(Encoding::Utf8) => self.text.append(&mut self.raw),
            Some(Encoding::Utf16(unit)) => self.decode_utf16(unit),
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

    fn decode_utf16(&mut self, unit: fn([u8; 2]) -> u16) {
        let (mut pairs, odd_byte) = self.raw.as_chunks();
        if let [whole @ .., last] = pairs
            && (0xD800..0xDC00).contains(&unit(*last))
            && !self.ended
        {
            pairs = whole;
        }
        let chars = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok);
        let cut_short = (self.ended && !odd_byte.is_empty()).then_some(None);
        let chars = chars.chain(cut_short);
        let chars = chars.map(|char| char.unwrap_or(char::REPLACEMENT_CHARACTER));
        self.text.extend(String::from_iter(chars).into_bytes());
        let used = if self.ended {
            self.raw.len()
        } else {
            2 * pairs.len()
        };
        self.raw.drain(..used);
    }
}
