//! `Text` and `Bytes`, which are slices of a buffer, and how they grow.

use super::array::{Array, grown};
use super::scan::{STRIDE, copy};
use super::value::{Object, View};
use super::{Heap, Value};
use crate::abi::{self, Family, Header, Item, SLICE_SHAPE, SLICE_WORDS, STATIC};
use std::mem::MaybeUninit;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::Relaxed;

/// Enough to make the cost of a system call vanish.
const MOVED_AT_ONCE: usize = 1 << 20;

/// A copy would not save enough to be worth making, for less.
const MIN_DETACHED_WASTE: usize = 64;

/// Whoever hands one over keeps it alive for as long as it is used.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Slice(pub(super) NonNull<abi::Slice>);

/// A slice that is UTF-8.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Text(Slice);

impl Text {
    pub fn as_str<'a>(self) -> &'a str {
        // SAFETY: only generated code makes one, and the library checks what it calls `Text`.
        unsafe { str::from_utf8_unchecked(self.0.bytes()) }
    }
}

impl Slice {
    fn object(self) -> Object {
        Object(self.0.cast())
    }

    fn is_small_part(self) -> bool {
        let (buffer, _, length) = self.parts();
        buffer.object().count().load(Relaxed) != STATIC
            && buffer.room() > 2 * length + MIN_DETACHED_WASTE
    }

    /// Its buffer, its start and its length.
    #[inline]
    fn parts(self) -> (Array, usize, usize) {
        let slice = self.0.as_ptr();
        // SAFETY: the slice is alive and has a buffer. It changes only while it is unshared.
        unsafe {
            let buffer = Array(NonNull::new_unchecked((*slice).buffer));
            (buffer, (*slice).start, (*slice).length)
        }
    }

    #[inline]
    pub fn bytes<'a>(self) -> &'a [u8] {
        let (buffer, start, length) = self.parts();
        // SAFETY: these bytes have been written, and do not change while a slice of them is held.
        unsafe { std::slice::from_raw_parts(buffer.at(start), length) }
    }

    /// Adds so many bytes, which are yet to be written, if that needs no memory.
    #[inline]
    fn lengthen_in_place(self, extra: usize) -> Option<*mut u8> {
        let (buffer, start, length) = self.parts();
        let end = start + length;
        if self.object().count().load(Relaxed) != 1 || extra > buffer.room() - end {
            return None;
        }
        let used = buffer.length();
        match buffer.object().count().load(Relaxed) {
            1 => used.store(end + extra, Relaxed),
            STATIC => return None,
            2.. if used.load(Relaxed) == end => used.store(end + extra, Relaxed),
            2.. => return None,
            _ => {
                _ = used
                    .compare_exchange(end, end + extra, Relaxed, Relaxed)
                    .ok()?
            }
        }
        // SAFETY: nothing else holds the slice.
        unsafe { (*self.0.as_ptr()).length += extra };
        Some(buffer.at(end))
    }
}

impl Heap {
    /// No bytes, with room for so many.
    #[inline]
    pub fn new_bytes(&self, room: usize) -> Slice {
        self.new_slice(self.new_array(Item::Byte, room), 0, 0)
    }

    /// Frees `bytes` from the end as it copies them, so that long ones are not held twice.
    pub fn bytes_from(&self, mut bytes: Vec<u8>, breathe: impl Fn() + Copy) -> Slice {
        let (slice, first) = self.lengthen(self.new_bytes(bytes.len()), bytes.len(), breathe);
        while !bytes.is_empty() {
            let start = bytes.len().saturating_sub(MOVED_AT_ONCE);
            // SAFETY: as many bytes at `first` as there were are ours to write.
            unsafe { copy(&bytes[start..], first.add(start), breathe) };
            bytes.truncate(start);
            bytes.shrink_to_fit();
        }
        slice
    }

    /// Gives up a slice for a new one, whose bytes `fill` writes into room for at most so many.
    ///
    /// # Safety
    /// `fill` returns how many it has written, from the start.
    pub unsafe fn refill_bytes(
        &self,
        old: Slice,
        room: usize,
        fill: impl FnOnce(&mut [MaybeUninit<u8>]) -> usize,
    ) -> Slice {
        self.release_slice(old);
        let buffer = self.new_array(Item::Byte, room);
        // SAFETY: the buffer is new, and has the room.
        let length = fill(unsafe { std::slice::from_raw_parts_mut(buffer.at(0).cast(), room) });
        buffer.length().store(length, Relaxed);
        self.new_slice(buffer, 0, length)
    }

    /// Takes a count of the buffer.
    #[inline]
    fn new_slice(&self, buffer: Array, start: usize, length: usize) -> Slice {
        let cell = self.allocate(Family::Object, SLICE_WORDS).cast();
        let (count, tag, shape) = (1, 0, SLICE_SHAPE);
        // SAFETY: the cell is fresh, and of this size.
        unsafe {
            cell.write(abi::Slice {
                header: Header { count, tag, shape },
                buffer: buffer.0.as_ptr(),
                start,
                length,
            })
        };
        Slice(cell)
    }

    /// Takes a count of `front`, and gives it back with more bytes, which are not its own.
    #[inline]
    pub fn append(&self, front: Slice, back: &[u8], breathe: impl Fn() + Copy) -> Slice {
        let (whole, end) = self.lengthen(front, back.len(), breathe);
        // SAFETY: that many bytes at `end` are ours to write.
        unsafe { copy(back, end, breathe) };
        whole
    }

    /// The same for a slice, which may be `front` itself.
    #[inline]
    pub fn append_slice(&self, front: Slice, back: Slice, breathe: impl Fn() + Copy) -> Slice {
        if back != front {
            return self.append(front, back.bytes(), breathe);
        }
        back.object().retain();
        let whole = self.append(front, back.bytes(), breathe);
        self.release_slice(back);
        whole
    }

    /// The same for one byte over and over.
    pub fn append_run(
        &self,
        front: Slice,
        length: usize,
        byte: u8,
        breathe: impl Fn() + Copy,
    ) -> Slice {
        let (whole, end) = self.lengthen(front, length, breathe);
        for start in (0..length).step_by(STRIDE) {
            breathe();
            // SAFETY: `length` bytes at `end` are ours to write.
            unsafe { end.add(start).write_bytes(byte, STRIDE.min(length - start)) };
        }
        whole
    }

    /// Takes a count of a slice, and gives the same bytes in a buffer that nothing else holds.
    pub fn own_bytes(&self, slice: Slice, breathe: impl Fn() + Copy) -> Slice {
        let (buffer, _, length) = slice.parts();
        match slice.object().claim() && buffer.object().claim() {
            true => slice,
            false => self.move_bytes(slice, length, breathe),
        }
    }

    /// Takes a count of a slice, and gives a longer one, and where its new bytes are to be written.
    #[inline]
    fn lengthen(&self, slice: Slice, extra: usize, breathe: impl Fn() + Copy) -> (Slice, *mut u8) {
        match slice.lengthen_in_place(extra) {
            Some(end) => (slice, end),
            None => self.lengthen_elsewhere(slice, extra, breathe),
        }
    }

    #[inline(never)]
    fn lengthen_elsewhere(
        &self,
        mut slice: Slice,
        extra: usize,
        breathe: impl Fn() + Copy,
    ) -> (Slice, *mut u8) {
        let (buffer, start, length) = slice.parts();
        let is_literal = buffer.object().count().load(Relaxed) == STATIC;
        if extra == 0 {
            return (slice, buffer.at(start + length));
        }
        if !is_literal && !slice.object().claim() {
            buffer.object().retain();
            self.release_slice(slice);
            slice = self.new_slice(buffer, start, length);
        }
        // A buffer of which most has been dropped is better left behind, as a queue's is.
        if start <= length && buffer.object().claim() {
            buffer.length().store(start + length, Relaxed);
            // SAFETY: nothing else holds the slice.
            unsafe { (*slice.0.as_ptr()).buffer = self.reserve(buffer, extra).0.as_ptr() };
        }
        loop {
            if let Some(end) = slice.lengthen_in_place(extra) {
                return (slice, end);
            }
            // Only what has filled its buffer is likely to go on growing.
            let room = match !is_literal && buffer.length().load(Relaxed) == start + length {
                true => grown(Item::Byte, length, extra),
                false => length.saturating_add(extra),
            };
            slice = self.move_bytes(slice, room, breathe);
        }
    }

    /// Takes a count of a slice, and gives its bytes in a new buffer with this much room.
    fn move_bytes(&self, slice: Slice, room: usize, breathe: impl Fn()) -> Slice {
        let (bytes, buffer) = (slice.bytes(), self.new_array(Item::Byte, room));
        buffer.length().store(bytes.len(), Relaxed);
        // SAFETY: the buffer is new, and has the room.
        unsafe { copy(bytes, buffer.at(0), breathe) };
        self.release_slice(slice);
        self.new_slice(buffer, 0, bytes.len())
    }

    fn release_slice(&self, slice: Slice) {
        let (buffer, ..) = slice.parts();
        // SAFETY: each is freed when its last count has gone.
        unsafe {
            if slice.object().give_up() {
                self.free(Family::Object, SLICE_WORDS, slice.0.cast());
                if buffer.object().give_up() {
                    self.free_array(buffer);
                }
            }
        }
    }
}

impl Heap {
    /// The value, with a count of its own. If it is a slice of under half its buffer, it is a copy.
    pub fn detach(&self, value: Value, breathe: impl Fn()) -> Value {
        let Some(object) = value.object() else {
            return value;
        };
        match object.retain().view(self) {
            View::Slice(slice) if slice.is_small_part() => Value(
                self.move_bytes(slice, slice.bytes().len(), breathe)
                    .object()
                    .to_word(),
            ),
            _ => value,
        }
    }
}
