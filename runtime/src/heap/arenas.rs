//! The memory that blocks are cut from.
//!
//! The system clears a page when it is first touched, which can take longer than filling it. So while
//! the heap grows, another thread has the next arena cleared.

use super::block::{BLOCK_BYTES, Block};
use crate::failure::out_of_memory;
use crate::os::{memory, threads};
use std::ops::Range;
use std::ptr::{self, NonNull};

/// A heap that outgrows this gets huge pages, which spare it most page faults.
const FIRST_ARENA_BYTES: usize = 2 << 20;
const HUGE_PAGE_BYTES: usize = 2 << 20;
const MAX_ARENA_BYTES: usize = 16 << 20;
/// An arena that is cleared ahead may never be needed, so it is only this part of the heap.
const HEAP_PER_ARENA: usize = 64;

pub struct Arenas {
    /// The addresses of the current arena that no block has taken yet.
    unused: Range<usize>,
    next: Option<Range<usize>>,
    bytes_taken: usize,
    may_use_threads: bool,
}

impl Arenas {
    pub const fn new(may_use_threads: bool) -> Arenas {
        Arenas {
            unused: 0..0,
            next: None,
            bytes_taken: 0,
            may_use_threads,
        }
    }

    pub fn bytes_taken(&self) -> usize {
        self.bytes_taken
    }

    pub fn new_block(&mut self) -> NonNull<Block> {
        if self.unused.is_empty() {
            let arena = self.next.take().or_else(|| self.map());
            self.unused = arena.unwrap_or_else(|| out_of_memory());
            if self.may_use_threads && self.bytes_taken > FIRST_ARENA_BYTES {
                self.next = self.map().inspect(|arena| clear_ahead(arena.clone()));
            }
        }
        let block = ptr::with_exposed_provenance_mut(self.unused.start);
        self.unused.start += BLOCK_BYTES;
        self.bytes_taken += BLOCK_BYTES;
        NonNull::new(block).unwrap_or_else(|| out_of_memory())
    }

    fn map(&self) -> Option<Range<usize>> {
        let share = (self.bytes_taken / HEAP_PER_ARENA).next_multiple_of(HUGE_PAGE_BYTES);
        let (bytes, alignment) = match self.bytes_taken {
            0 => (FIRST_ARENA_BYTES, BLOCK_BYTES),
            _ => (share.min(MAX_ARENA_BYTES), HUGE_PAGE_BYTES),
        };
        let arena = memory::map_aligned(bytes, alignment)?;
        if alignment == HUGE_PAGE_BYTES {
            memory::prefer_huge_pages(arena, bytes);
        }
        let start = arena.expose_provenance().get();
        Some(start..start + bytes)
    }
}

/// It starts at the far end, so that a worker which catches up does not clear the same pages.
fn clear_ahead(arena: Range<usize>) {
    let pages = arena.step_by(HUGE_PAGE_BYTES).rev();
    // Without a thread, each page is cleared when it is touched.
    _ = threads::spawn(c"campl-pages", || {
        pages.for_each(|start| memory::populate(start..start + HUGE_PAGE_BYTES))
    });
}
