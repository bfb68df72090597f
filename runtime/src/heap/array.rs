//! Arrays: making, growing and copying them. Generated code reads and updates them itself.

use super::resource;
use super::room::is_mapped;
use super::scan::{STRIDE, copy};
use super::value::Object;
use super::{Heap, Value};
use crate::abi::{self, ARRAY_HEADER_WORDS, Header, Item, WORD};
use crate::failure::out_of_memory;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// More than any machine has, and little enough that sums of a few sizes cannot overflow.
const MAX_BYTES: usize = 1 << 56;
/// An array that grows at all is likely to get a few more items.
const MIN_GROWN_BYTES: usize = 4 * WORD;

/// Whoever hands one over keeps it alive for as long as it is used.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Array(pub(super) NonNull<abi::Array>);

impl Array {
    pub(super) fn object(self) -> Object {
        Object(self.0.cast())
    }

    pub(super) fn item(self) -> Item {
        Item::ALL[usize::from(self.object().shape_number() - Item::ALL[0].shape())]
    }

    /// It is atomic for the sake of a buffer that several workers append to.
    pub(super) fn length(&self) -> &AtomicUsize {
        // SAFETY: the array is alive. Generated code changes the length only of an unshared one.
        unsafe { AtomicUsize::from_ptr(&raw mut (*self.0.as_ptr()).length) }
    }

    fn len(self) -> usize {
        self.length().load(Relaxed)
    }

    pub(super) fn room(self) -> usize {
        // SAFETY: the array is alive, and its room changes only while it is unshared.
        unsafe { (*self.0.as_ptr()).room }
    }

    /// The address so many bytes after the first item.
    pub(super) fn at(self, offset: usize) -> *mut u8 {
        self.0
            .as_ptr()
            .wrapping_add(1)
            .cast::<u8>()
            .wrapping_add(offset)
    }

    /// All the items, as they lie in memory.
    pub(super) fn bytes<'a>(self) -> &'a [u8] {
        // SAFETY: the items have been written, and do not change while the array is held.
        unsafe { std::slice::from_raw_parts(self.at(0), self.len() * self.item().bytes()) }
    }

    /// The items, if they are of this kind, which is a word wide.
    pub(super) fn words<'a>(self, item: Item) -> &'a [u64] {
        let length = if self.item() == item { self.len() } else { 0 };
        // SAFETY: as for `bytes`, and the items are aligned as the array is.
        unsafe { std::slice::from_raw_parts(self.at(0).cast(), length) }
    }

    fn size_in_words(self) -> usize {
        ARRAY_HEADER_WORDS + self.room() / WORD
    }
}

/// The size of an array with room for so many items.
fn words_for(item: Item, items: usize) -> usize {
    if items > MAX_BYTES / WORD {
        out_of_memory();
    }
    ARRAY_HEADER_WORDS + (items * item.bytes()).div_ceil(WORD)
}

/// Doubling makes the cost of growing constant for each item.
pub(super) fn grown(item: Item, length: usize, extra: usize) -> usize {
    let needed = length.saturating_add(extra);
    needed.max(2 * length).max(MIN_GROWN_BYTES / item.bytes())
}

/// Calls `action` on each object among some values.
fn for_each_object(values: &[u64], breathe: impl Fn(), action: impl Fn(Object)) {
    for piece in values.chunks(STRIDE / WORD) {
        breathe();
        let objects = piece.iter().filter_map(|&word| Value(word).object());
        objects.for_each(&action);
    }
}

impl Heap {
    /// An empty array with room for so many items.
    #[inline]
    pub fn new_array(&self, item: Item, items: usize) -> Array {
        let words = words_for(item, items);
        let array = self.take_room(words).cast();
        let (count, tag, shape) = (1, 0, item.shape());
        // SAFETY: the room is fresh, and large enough.
        unsafe {
            array.write(abi::Array {
                header: Header { count, tag, shape },
                length: 0,
                room: (words - ARRAY_HEADER_WORDS) * WORD,
            })
        };
        Array(array)
    }

    /// An array of one item over and over. If that is a value, it is only borrowed.
    pub fn replicate(&self, item: Item, length: usize, word: u64, breathe: impl Fn()) -> Array {
        let array = self.new_array(item, length);
        array.length().store(length, Relaxed);
        if word == 0 && is_mapped(array.size_in_words()) {
            return array;
        }
        let pattern = match item {
            Item::Byte => u64::from_ne_bytes([word as u8; WORD]),
            _ => word,
        };
        for start in (0..array.room()).step_by(STRIDE) {
            breathe();
            for offset in (start..array.room().min(start + STRIDE)).step_by(WORD) {
                // SAFETY: the array is ours, and has this word of room.
                unsafe { array.at(offset).cast::<u64>().write(pattern) };
            }
        }
        for_each_object(array.words(Item::Pointer), breathe, |it| _ = it.retain());
        array
    }

    /// Takes a count of an array, and gives one with the same items that nothing else holds, with
    /// room for `extra` more.
    pub fn own_array(&self, array: Array, extra: usize, breathe: impl Fn() + Copy) -> Array {
        let (item, length) = (array.item(), array.len());
        if array.object().claim() {
            return self.reserve(array, extra);
        }
        let own = self.new_array(item, length + extra);
        self.copy_items(own, array, 0..length, breathe);
        // The other holders may have gone meanwhile. The items live on in the copy.
        if array.object().give_up() {
            for_each_object(array.words(Item::Pointer), breathe, |it| _ = it.give_up());
            // SAFETY: that was the last count.
            unsafe { self.free_array(array) };
        }
        own
    }

    /// Takes a count of `front`, and gives it back with some items of `back` at its end.
    pub fn extend(
        &self,
        front: Array,
        back: Array,
        range: std::ops::Range<usize>,
        breathe: impl Fn() + Copy,
    ) -> Array {
        if range.is_empty() {
            return front;
        }
        let own = self.own_array(front, range.len(), breathe);
        self.copy_items(own, if back == front { own } else { back }, range, breathe);
        own
    }

    /// Gives an array that nothing else holds room for `extra` more items, which may move it.
    pub(super) fn reserve(&self, array: Array, extra: usize) -> Array {
        let (item, length) = (array.item(), array.len());
        if extra <= array.room() / item.bytes() - length {
            return array;
        }
        let words = words_for(item, grown(item, length, extra));
        let (used, sizes) = (words_for(item, length), [array.size_in_words(), words]);
        // SAFETY: nothing else holds the array, so its old address is not used again.
        unsafe {
            let array = Array(self.enlarge_room(array.0.cast(), used, sizes).cast());
            (*array.0.as_ptr()).room = (words - ARRAY_HEADER_WORDS) * WORD;
            array
        }
    }

    /// Adds items to an array that nothing else holds, and that has room for them.
    fn copy_items(
        &self,
        to: Array,
        from: Array,
        range: std::ops::Range<usize>,
        breathe: impl Fn() + Copy,
    ) {
        let (width, length) = (to.item().bytes(), to.len());
        let items = &from.bytes()[range.start * width..range.end * width];
        // SAFETY: the room is there, and lies after all items, even if the two arrays are one.
        unsafe { copy(items, to.at(length * width), breathe) };
        to.length().store(length + range.len(), Relaxed);
        let added = to.words(Item::Pointer).get(length..).unwrap_or_default();
        for_each_object(added, breathe, |it| _ = it.retain());
    }

    /// # Safety
    /// The array is dead, and has given up its items.
    pub unsafe fn free_array(&self, array: Array) {
        // SAFETY: the caller's promise, and an array knows its size.
        unsafe {
            match array.room() {
                resource::ROOM => self.free_resource(array),
                _ => self.free_room(array.0.cast(), array.size_in_words()),
            }
        }
    }
}
