//! The memory of arrays. A small one is a cell, a larger one comes from the C library, and a large
//! one has pages of its own, which grow without a copy and go back to the system when it is freed.

use super::Heap;
use crate::abi::{Family, WORD};
use crate::failure::out_of_memory;
use crate::os::memory;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Below this, using freed memory again saves more than huge pages do.
const MAPPED_WORDS: usize = (4 << 20) / WORD;
/// Smaller arrays are not worth a write to a counter that all workers share.
const COUNTED_WORDS: usize = 128;

static WORDS_OUTSIDE_POOL: AtomicUsize = AtomicUsize::new(0);

pub fn keep_freed_room() {
    memory::keep_freed(MAPPED_WORDS * WORD);
}

pub fn bytes_outside_pool() -> usize {
    WORDS_OUTSIDE_POOL.load(Relaxed) * WORD
}

/// Whether so many words are pages of their own, which start out as zeros.
pub fn is_mapped(words: usize) -> bool {
    words >= MAPPED_WORDS
}

impl Heap {
    #[inline]
    pub(super) fn take_room(&self, words: usize) -> NonNull<u64> {
        if words >= COUNTED_WORDS {
            WORDS_OUTSIDE_POOL.fetch_add(words, Relaxed);
        }
        match is_mapped(words) {
            true => self.map(words * WORD),
            false => self.allocate(Family::Object, words),
        }
    }

    #[cold]
    fn map(&self, bytes: usize) -> NonNull<u64> {
        *self.pool().handed_out(Family::Object) += 1;
        let start = memory::map(bytes).unwrap_or_else(|| out_of_memory());
        memory::prefer_huge_pages(start, bytes);
        start.cast()
    }

    /// # Safety
    /// The room was taken with this size, and is not used again.
    pub(super) unsafe fn free_room(&self, start: NonNull<u64>, words: usize) {
        if words >= COUNTED_WORDS {
            WORDS_OUTSIDE_POOL.fetch_sub(words, Relaxed);
        }
        // SAFETY: the size tells where the room came from.
        unsafe {
            if is_mapped(words) {
                *self.pool().handed_out(Family::Object) -= 1;
                memory::unmap(start.cast(), words * WORD);
            } else {
                self.free(Family::Object, words, start);
            }
        }
    }

    /// More room, which starts with the `used` words of the old.
    ///
    /// # Safety
    /// As for [`Heap::free_room`].
    pub(super) unsafe fn enlarge_room(
        &self,
        start: NonNull<u64>,
        used: usize,
        [old, new]: [usize; 2],
    ) -> NonNull<u64> {
        // SAFETY: the size tells where the room came from, and both have the words that are used.
        unsafe {
            if is_mapped(old) {
                WORDS_OUTSIDE_POOL.fetch_add(new - old, Relaxed);
                let moved = memory::remap(start.cast(), old * WORD, new * WORD);
                return moved.unwrap_or_else(|| out_of_memory()).cast();
            }
            let larger = self.take_room(new);
            larger.copy_from_nonoverlapping(start, used);
            self.free_room(start, old);
            larger
        }
    }
}
