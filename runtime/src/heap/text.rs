//! Strings, which are lists of characters, and the UTF-8 that the world outside speaks.

use super::cells::LIST_CELLS;
use super::{Heap, Value};
use crate::abi::{CONS_TAG, Header, NIL_TAG, STRING_CELL, immediate};
use std::ptr::NonNull;

/// Bytes are gathered on the stack, which spares each of them the vector's checks.
const CHUNK_BYTES: usize = 128;

impl Value {
    /// The scalar values of a value that is a string.
    fn codes(mut self) -> impl Iterator<Item = u64> {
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

    /// Appends a value that is a string as UTF-8.
    pub fn encode(self, bytes: &mut Vec<u8>) {
        let (mut chunk, mut len) = ([0; CHUNK_BYTES + char::MAX_LEN_UTF8], 0);
        for code in self.codes() {
            if len >= CHUNK_BYTES {
                bytes.extend_from_slice(&chunk[..std::mem::take(&mut len)]);
            }
            if code < 0x80 {
                chunk[len] = code as u8;
                len += 1;
            } else {
                len += to_char(code).encode_utf8(&mut chunk[len..]).len();
            }
        }
        bytes.extend_from_slice(&chunk[..len]);
    }
}

fn to_char(code: u64) -> char {
    char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}

impl Heap {
    /// A new string, which the caller owns.
    pub fn string(&self, text: &str) -> Value {
        let list = &self.context.free[LIST_CELLS];
        // Kept in a register, so that taking a cell does not wait for the store of the last.
        let mut free = list.get();
        let mut string = immediate(NIL_TAG);
        for head in text.chars().rev() {
            let cell = NonNull::new(free).unwrap_or_else(|| self.refill(LIST_CELLS));
            // SAFETY: a free cell links to the next, and has room for a header and two fields.
            unsafe {
                free = cell.cast().read();
                cell.cast().write(Header {
                    count: 1,
                    tag: CONS_TAG as u16,
                    shape: 0,
                });
                cell.add(1).cast().write([string, u64::from(head)]);
            }
            string = cell.as_ptr().expose_provenance() as u64;
        }
        list.set(free);
        Value(string)
    }
}
