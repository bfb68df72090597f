//! The words that wait at an end: `buffer[read..write]`, in memory that grows by doubling.

use super::{Channels, End};
use crate::abi::{Cargo, Family, INLINE_WORDS, ON_LOAN, WORD};
use crate::failure::out_of_memory;
use crate::heap::Value;
use std::ops::Range;

pub type Item = (Cargo, u64);

/// The first buffer after the inline one; it still comes from a free list.
const MIN_CAPACITY: usize = 16;
/// Ends keep their buffers until a worker has this many words in them. The rest give theirs back
/// when they run dry, so that a batch passes through thousands of ends in the same warm memory.
const MAX_KEPT_WORDS: usize = 1 << 16;

/// The words before a buffer that hold its cargo bytes.
fn cargo_words(capacity: usize) -> usize {
    capacity.div_ceil(WORD)
}

impl End {
    pub fn len(self) -> usize {
        self.unread().len()
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// A buffer that is not inline has its size kept in the inline one.
    fn capacity(self) -> usize {
        if self.buffer.get() == self.inline_buffer() {
            INLINE_WORDS
        } else {
            self.inline_buffer.get()[0] as usize
        }
    }

    fn set_buffer(self, buffer: *mut u64, capacity: usize, unread: Range<usize>) {
        let Ok(limit) = u32::try_from(capacity) else {
            out_of_memory()
        };
        self.buffer.set(buffer);
        self.inline_buffer.set([limit.into(); _]);
        self.limit.set(limit);
        self.set_unread(unread);
    }

    fn free_slots(self) -> usize {
        self.capacity() - self.unread().end
    }

    fn unread(self) -> Range<usize> {
        self.read.get() as usize..self.write.get() as usize
    }

    fn set_unread(self, unread: Range<usize>) {
        self.read.set(unread.start as u32);
        self.write.set(unread.end as u32);
    }

    /// The cargo bytes of a range of slots, last slot first.
    fn cargo(self, slots: Range<usize>) -> *mut [Cargo] {
        assert!(slots.end <= self.capacity());
        std::ptr::slice_from_raw_parts_mut(
            self.buffer.get().cast::<Cargo>().wrapping_sub(slots.end),
            slots.len(),
        )
    }

    fn replace(self, slot: usize, (cargo, word): Item) -> Item {
        // SAFETY: `cargo` checks that the slot lies in the buffer.
        unsafe {
            let cargo = self.cargo(slot..slot + 1).cast::<Cargo>().replace(cargo);
            (cargo, self.buffer.get().add(slot).replace(word))
        }
    }

    /// What the newest few words are, the newest first.
    fn newest_cargo(&self) -> &[Cargo] {
        let Range { start, end } = self.unread();
        // SAFETY: `cargo` checks the range, and nothing writes to it meanwhile.
        unsafe { &*self.cargo(start.max(end.saturating_sub(MIN_CAPACITY))..end) }
    }

    /// Whether any of those words is a pointer.
    pub(super) fn carries_pointers(self) -> bool {
        self.newest_cargo().iter().any(|&it| it != Cargo::Word)
    }

    /// The newest value among them. It stays alive until it is read.
    pub(super) fn newest_value(self) -> Option<Value> {
        let age = self
            .newest_cargo()
            .iter()
            .position(|&it| it == Cargo::Value)?;
        let slot = self.unread().end - 1 - age;
        // SAFETY: the slot is unread, and a word that is marked as a value is one.
        Some(unsafe { Value::from_word(self.buffer.get().add(slot).read()) })
    }

    pub fn pop(self) -> Option<Item> {
        let slot = self.unread().next()?;
        self.read.update(|read| read + 1);
        Some(self.replace(slot, (Cargo::Word, 0)))
    }

    #[inline]
    pub(super) fn push(self, channels: &Channels, item: Item) {
        if self.write.get() >= self.limit.get() {
            self.reserve(channels, 1);
        }
        let (slot, buffer) = (self.write.get(), self.buffer.get());
        self.write.set(slot + 1);
        // SAFETY: the slot is below the limit, and so in the buffer.
        unsafe {
            buffer.cast::<Cargo>().sub(slot as usize + 1).write(item.0);
            buffer.add(slot as usize).write(item.1);
        }
    }

    pub fn extend(self, channels: &Channels, items: impl ExactSizeIterator<Item = Item>) {
        self.reserve(channels, items.len());
        for item in items {
            self.replace(self.unread().end, item);
            self.write.update(|write| write + 1);
        }
    }

    /// Takes out all that waits, and goes back to the inline buffer.
    pub fn take_all(self, channels: &Channels) -> Vec<Item> {
        let items = std::iter::from_fn(|| self.pop()).collect();
        self.free_buffer(channels);
        self.use_inline_buffer();
        items
    }

    /// Makes room to write `count` more words.
    pub fn reserve(self, channels: &Channels, count: usize) {
        let len = self.len();
        self.limit.set(self.capacity() as u32);
        if count <= self.free_slots() {
            return;
        }
        if len == 0 && count <= self.capacity() {
            return self.set_unread(0..0);
        }
        // An end on loan gets room for a whole batch at once.
        let least = if self.has(ON_LOAN) {
            self.allowance()
        } else {
            MIN_CAPACITY
        };
        let capacity = least.max(2 * len).max(len + count);
        self.resize(channels, capacity, 0);
        self.set(
            ON_LOAN,
            capacity > MIN_CAPACITY
                && (self.has(ON_LOAN) || channels.buffered_words.get() > MAX_KEPT_WORDS),
        );
    }

    /// Gives back the buffer of an empty end, if it is on loan. It gets the next only if it used this one.
    pub fn end_loan(self, channels: &Channels) {
        if self.has(ON_LOAN) {
            self.set(ON_LOAN, self.unread().end > MIN_CAPACITY);
            self.free_buffer(channels);
            self.use_inline_buffer();
        }
    }

    /// Moves all that waits at `other` behind what waits here. The shorter queue is the one that
    /// is copied, so that a long backlog can be joined again and again.
    pub(super) fn append(self, channels: &Channels, other: End) {
        if other.len() <= self.len().max(INLINE_WORDS) {
            return self.extend(
                channels,
                (0..other.len()).map(|_| other.pop().unwrap_or((Cargo::Word, 0))),
            );
        }
        if other.unread().start < self.len() {
            other.resize(channels, 3 * other.len(), other.len());
        }
        let unread = other.unread().start - self.len()..other.unread().end;
        for (slot, item) in unread.clone().zip(std::iter::from_fn(|| self.pop())) {
            other.replace(slot, item);
        }
        self.free_buffer(channels);
        self.set_buffer(other.buffer.get(), other.capacity(), unread);
        other.use_inline_buffer();
    }

    /// Moves the unread words to position `start` of a new buffer.
    pub(super) fn resize(self, channels: &Channels, capacity: usize, start: usize) {
        let unread = self.unread();
        let moved = start..start + unread.len();
        assert!(moved.end <= capacity && capacity > INLINE_WORDS);

        let cargo_words = cargo_words(capacity);
        let cell = channels
            .allocate(Family::Channel, cargo_words + capacity)
            .as_ptr();
        // SAFETY: the new cell has room for the cargo bytes and the words, as asserted.
        let buffer = unsafe {
            cell.write_bytes(0, cargo_words);
            let buffer = cell.add(cargo_words);
            buffer
                .add(start)
                .copy_from_nonoverlapping(self.buffer.get().add(unread.start), unread.len());
            let cargo = buffer.cast::<Cargo>().sub(moved.end);
            cargo.copy_from_nonoverlapping(self.cargo(unread.clone()).cast(), unread.len());
            buffer
        };
        channels.buffered_words.update(|words| words + capacity);
        self.free_buffer(channels);
        self.set_buffer(buffer, capacity, moved);
    }

    fn use_inline_buffer(self) {
        self.set_buffer(self.inline_buffer(), INLINE_WORDS, 0..0);
        self.inline_cargo.take();
    }

    /// The caller replaces the buffer or frees the end.
    #[inline]
    pub(super) fn free_buffer(self, channels: &Channels) {
        let capacity = self.capacity();
        if capacity > INLINE_WORDS {
            channels.buffered_words.update(|words| words - capacity);
            let cargo_words = cargo_words(capacity);
            // SAFETY: `resize` allocated the buffer with this size and at this offset.
            unsafe {
                let cell = std::ptr::NonNull::new_unchecked(self.buffer.get().sub(cargo_words));
                channels.free(Family::Channel, cargo_words + capacity, cell);
            }
        }
    }
}
