//! A worker's free lists.
//!
//! A freed cell goes on the list of whichever worker frees it, and is the next to be used. At a
//! tick a worker sweeps what is left on its lists back into the pool. So cells do not pile up on one
//! worker or in one size, and structures that are built later lie together again, however
//! shuffled the lists had become.

use super::block::{Census, Run};
use super::flat::MAX_HEAP_FOR_COPIES;
use super::{Context, Heap};
use crate::abi::{Family, LIST_CELL_WORDS, WORD, free_list};
use crate::failure::out_of_memory;
use crate::os::memory;
use std::cell::Cell;
use std::ptr::NonNull;

/// How many runs a sweep gathers before it takes the lock, which it then holds only briefly.
const RUNS_PER_LOCK: usize = 256;

/// A sweep walks every free cell, which is wasted if they lie together already: so many in a row from
/// one block, on average. So many ticks then go without one.
const CELLS_PER_TIDY_STRETCH: usize = 128;
const TICKS_OFF: u32 = 3;

const OBJECT_CELLS: usize = free_list(Family::Object, 0).unwrap();
pub(super) const LIST_CELLS: usize = free_list(Family::Object, LIST_CELL_WORDS).unwrap();

impl Heap {
    #[inline]
    pub fn allocate(&self, family: Family, words: usize) -> NonNull<u64> {
        let Some(list) = free_list(family, words) else {
            return self.allocate_large(family, words);
        };
        let cell = NonNull::new(self.context.free[list].get()).unwrap_or_else(|| self.refill(list));
        // SAFETY: a free cell's first word links to the next one.
        self.context.free[list].set(unsafe { cell.cast().read() });
        cell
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

    /// Fills a list that has run out, and returns its first cell.
    #[cold]
    pub fn refill(&self, list: usize) -> NonNull<u64> {
        let cells = self.pool().take(self.id(), list);
        let first = cells.link();
        self.context.free[list].set(first.as_ptr());
        first
    }

    pub fn refill_fresh(&self) {
        self.sweep_list(
            LIST_CELLS,
            &self.context.vacated[LIST_CELL_WORDS],
            &mut Census::default(),
        );
        let cells = self.pool().take_fresh(self.id(), LIST_CELLS);
        if let Some(cells) = cells {
            self.context.fresh.set(cells.link().as_ptr());
        }
    }

    pub fn sweep_if_due(&self) {
        match self.ticks_off.get().checked_sub(1) {
            Some(ticks) => self.ticks_off.set(ticks),
            None => self.sweep(),
        }
    }

    pub fn sweep(&self) {
        let Context {
            free,
            fresh,
            vacated,
            ..
        } = &self.context;
        let lists = free
            .iter()
            .enumerate()
            .chain([(LIST_CELLS, fresh)])
            .chain((OBJECT_CELLS..).zip(vacated));
        let mut found = Census::default();
        lists.for_each(|(list, first)| self.sweep_list(list, first, &mut found));
        self.is_small
            .set(self.pool().bytes_in_use() <= MAX_HEAP_FOR_COPIES);
        let is_tidy = found.cells >= CELLS_PER_TIDY_STRETCH * found.stretches;
        self.ticks_off.set(if is_tidy { TICKS_OFF } else { 0 });
    }

    fn sweep_list(&self, list: usize, first: &Cell<*mut u64>, found: &mut Census) {
        let mut cells = first.take();
        while !cells.is_null() {
            // SAFETY: the context's lists hold only unused cells that were taken for `list`.
            unsafe {
                let runs = Run::gather(&mut cells, RUNS_PER_LOCK, found);
                let mut pool = self.pool();
                runs.into_iter().for_each(|run| pool.give_back(list, run));
            }
        }
    }

    #[cold]
    fn allocate_large(&self, family: Family, words: usize) -> NonNull<u64> {
        if self.counts_large_cells {
            *self.pool().handed_out(family) += 1;
        }
        memory::allocate(words * WORD)
            .unwrap_or_else(|| out_of_memory())
            .cast()
    }

    #[cold]
    unsafe fn free_large(&self, family: Family, cell: NonNull<u64>) {
        if self.counts_large_cells {
            *self.pool().handed_out(family) -= 1;
        }
        // SAFETY: a large cell came from `memory::allocate`, and the caller gives it up.
        unsafe { memory::free(cell.cast()) }
    }
}
