//! The heap's loops, as a worker runs them: however long they are, they hold up no other process.
//!
//! Each may set the caller's stack aside for a while, so the caller must hold no lock.

use super::Worker;
use crate::heap::{Heap, Slice, Value};
use std::borrow::Cow;

impl Worker {
    #[inline]
    pub fn equal(&'static self, left: Value, right: Value) -> Option<bool> {
        Heap::equal(self, left, right, || {
            if self.is_interrupted() {
                self.take_turns_here();
                self.give_up_if_stopped();
            }
        })
    }

    pub fn chars(&'static self, string: Value) -> impl Iterator<Item = char> {
        string.chars().inspect(|_| self.breathe())
    }

    /// Gives a string to `action` as UTF-8.
    #[inline]
    pub fn with_text<T>(&'static self, string: Value, action: impl FnOnce(Cow<str>) -> T) -> T {
        string.with_text(|| self.breathe(), action)
    }

    pub fn text(&'static self, string: Value) -> String {
        self.with_text(string, |text| text.into_owned())
    }

    /// Takes a count of `front`, and gives it back with more bytes, which are not its own.
    #[inline]
    pub fn append(&'static self, front: Slice, back: &[u8]) -> Slice {
        Heap::append(self, front, back, || self.breathe())
    }

    /// A new string of any length, which the caller owns.
    pub fn string(&'static self, text: &str) -> Value {
        Heap::string(self, text, || self.breathe())
    }
}
