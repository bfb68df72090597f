//! A worker's free lists.
//!
//! A freed cell goes on the list of whichever worker frees it. So that cells do not pile up on one
//! worker or in one size while another goes short, every worker sweeps its lists back into the pool
//! whenever the heap has been drawn on for a good part of its size.

use super::Value;
use super::pool::BLOCK_BYTES;
use crate::Worker;
use crate::abi::{Family, WORD, free_list};
use crate::schedule::{Reason, out_of_memory};
use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

/// Below this, a sweep could save too little to be worth interrupting anyone.
const MIN_BYTES_BETWEEN_SWEEPS: usize = 2 << 20;
/// The heap grows by about one part in this many beyond what is live.
const SWEEPS_PER_HEAP: usize = 8;

#[derive(Default)]
pub struct Heap {
    drawn_since_sweep: Cell<usize>,
    /// Room for walking a structure of any depth without recursion.
    pub(super) pending: RefCell<Vec<Value>>,
}

impl Worker {
    #[inline]
    pub fn allocate(&self, family: Family, words: usize) -> NonNull<u64> {
        let Some(list) = free_list(family, words) else {
            return self.allocate_large(family, words);
        };
        loop {
            if let Some(cell) = NonNull::new(self.context.free[list].get()) {
                // SAFETY: a free cell's first word links to the next one.
                self.context.free[list].set(unsafe { cell.cast().read() });
                return cell;
            }
            self.refill(list);
        }
    }

    /// # Safety
    /// The cell was allocated with this family and size, and is not used again.
    #[inline]
    pub unsafe fn free(&self, family: Family, words: usize, cell: NonNull<u64>) {
        // SAFETY: the caller gives up the cell.
        unsafe {
            match free_list(family, words) {
                Some(list) => cell
                    .cast()
                    .write(self.context.free[list].replace(cell.as_ptr())),
                None => self.free_large(family, cell),
            }
        }
    }

    #[cold]
    pub fn refill(&self, list: usize) {
        let mut pool = self.shared.pool();
        let cells = pool.take(list);
        let interval = MIN_BYTES_BETWEEN_SWEEPS.max(pool.bytes() / SWEEPS_PER_HEAP);
        drop(pool);
        self.context.free[list].set(cells.link());
        self.heap
            .drawn_since_sweep
            .update(|drawn| drawn + BLOCK_BYTES);
        if self.heap.drawn_since_sweep.get() >= interval {
            self.heap.drawn_since_sweep.set(0);
            self.shared.exchange.interrupt_awake(Reason::Sweep);
        }
    }

    pub fn sweep(&self) {
        for (list, first) in self.context.free.iter().enumerate() {
            if !first.get().is_null() {
                // SAFETY: a free list holds only unused cells of its own size.
                unsafe { self.shared.pool().give_back(list, first.take()) };
            }
        }
    }

    #[cold]
    fn allocate_large(&self, family: Family, words: usize) -> NonNull<u64> {
        if self.shared.settings.check_leaks {
            *self.shared.pool().handed_out(family) += 1;
        }
        // SAFETY: `malloc` has no precondition.
        NonNull::new(unsafe { libc::malloc(words * WORD) }.cast())
            .unwrap_or_else(|| out_of_memory())
    }

    #[cold]
    unsafe fn free_large(&self, family: Family, cell: NonNull<u64>) {
        if self.shared.settings.check_leaks {
            *self.shared.pool().handed_out(family) -= 1;
        }
        // SAFETY: a large cell came from `malloc`, and the caller gives it up.
        unsafe { libc::free(cell.as_ptr().cast()) }
    }
}
