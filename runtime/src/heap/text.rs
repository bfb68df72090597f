//! Strings, which are lists of characters, and the UTF-8 that the world outside speaks.

use super::cells::LIST_CELLS;
use super::{Heap, Value};
use crate::abi::{CONS_TAG, Header, NIL_TAG, STRING_CELL, immediate};
use std::borrow::Cow;
use std::mem::MaybeUninit;
use std::ptr::NonNull;

/// Text is converted in pieces of this size. Most strings fit in one, and then stay on the stack.
const PIECE_BYTES: usize = 2048;

impl Value {
    /// The scalar values of a value that is a string, or the items of any other list of words.
    pub(super) fn codes(mut self) -> impl Iterator<Item = u64> {
        std::iter::from_fn(move || {
            let &[tail, head] = self.object()?.fields(&STRING_CELL) else {
                return None;
            };
            self = Value(tail);
            Some(head)
        })
    }

    pub fn chars(self) -> impl Iterator<Item = char> {
        self.codes().map(to_char)
    }

    /// Gives a value that is a string to `action` as UTF-8.
    #[inline]
    pub fn with_text<T>(self, breathe: impl Fn(), action: impl FnOnce(Cow<str>) -> T) -> T {
        let (mut rest, mut long) = (self, String::new());
        let mut buffer = [MaybeUninit::uninit(); _];
        loop {
            breathe();
            let piece = rest.take_piece(&mut buffer);
            match rest.object() {
                None if long.is_empty() => return action(piece.into()),
                None => return action((long + piece).into()),
                Some(_) => long += piece,
            }
        }
    }

    /// Encodes the front of a string, and leaves the rest.
    fn take_piece<'a>(&mut self, buffer: &'a mut [MaybeUninit<u8>; PIECE_BYTES]) -> &'a str {
        let (mut rest, mut len) = (*self, 0);
        while len <= PIECE_BYTES - char::MAX_LEN_UTF8
            && let Some(cell) = rest.object()
            && let &[tail, code] = cell.fields(&STRING_CELL)
        {
            rest = Value(tail);
            if code < 0x80 {
                buffer[len].write(code as u8);
                len += 1;
            } else {
                let room = buffer[len..][..char::MAX_LEN_UTF8]
                    .write_copy_of_slice(&[0; char::MAX_LEN_UTF8]);
                len += to_char(code).encode_utf8(room).len();
            }
        }
        *self = rest;
        // SAFETY: these bytes have been written, as whole characters.
        unsafe { str::from_utf8_unchecked(buffer[..len].assume_init_ref()) }
    }
}

fn to_char(code: u64) -> char {
    char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}

impl Heap {
    /// A new string, which the caller owns.
    pub fn string(&self, mut text: &str, breathe: impl Fn()) -> Value {
        let mut string = Value(immediate(NIL_TAG));
        while !text.is_empty() {
            breathe();
            let cut = text.floor_char_boundary(text.len().saturating_sub(PIECE_BYTES));
            string = self.prepend(text[cut..].chars().map(u64::from), string);
            text = &text[..cut];
        }
        string
    }

    /// The same for text that is known to be short.
    pub fn short_string(&self, text: &str) -> Value {
        self.prepend(text.chars().map(u64::from), Value(immediate(NIL_TAG)))
    }

    /// Puts words in front of a list. One of any words has the cells of a string.
    pub(super) fn prepend(
        &self,
        words: impl DoubleEndedIterator<Item = u64>,
        Value(mut string): Value,
    ) -> Value {
        let list = &self.context.free[LIST_CELLS];
        // Kept in a register, so that taking a cell does not wait for the store of the last.
        let mut free = list.get();
        for head in words.rev() {
            let cell = NonNull::new(free).unwrap_or_else(|| self.refill(LIST_CELLS));
            // SAFETY: a free cell links to the next, and has room for a header and two fields.
            unsafe {
                free = cell.cast().read();
                cell.cast().write(Header {
                    count: 1,
                    tag: CONS_TAG as u16,
                    shape: 0,
                });
                cell.add(1).cast().write([string, head]);
            }
            string = cell.as_ptr().expose_provenance() as u64;
        }
        list.set(free);
        Value(string)
    }
}
