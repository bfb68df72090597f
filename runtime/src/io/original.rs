//! The bytes of an input as they came, for a program that may ask for the rest of them after some lines.

use super::lines::Encoding;

#[derive(Default)]
pub struct Original {
    bytes: Vec<u8>,
    /// How many lines have been dropped from the front.
    lines: usize,
    /// The last of those ended in a CR, so an LF would still be part of it.
    after_return: bool,
    /// The rest has been asked for, so no more is needed as text.
    pub is_wanted: bool,
}

impl Original {
    pub fn push(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// No LF can follow any more.
    pub fn end(&mut self) {
        self.after_return = false;
    }

    /// Half a unit of UTF-16 after a CR does not count, since it may yet turn out to be the LF.
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty() || self.after_return
    }

    pub fn take(&mut self) -> Vec<u8> {
        match self.is_empty() {
            true => Vec::new(),
            false => std::mem::take(&mut self.bytes),
        }
    }

    /// Drops lines, until so many have gone since the start of the input.
    pub fn drop_lines(&mut self, total: usize, encoding: Encoding) {
        let mut rest = &self.bytes[..];
        while self.lines < total || self.after_return {
            let Some((unit, after)) = encoding.split_unit(rest) else {
                if self.lines < total {
                    (rest, self.lines) = (&[], total);
                }
                break;
            };
            let [is_newline, is_return] = [b'\n', b'\r'].map(|byte| unit == u16::from(byte));
            if !std::mem::take(&mut self.after_return) {
                self.lines += usize::from(is_newline || is_return);
                self.after_return = is_return;
            } else if !is_newline {
                continue;
            }
            rest = after;
        }
        self.bytes.drain(..self.bytes.len() - rest.len());
    }
}
