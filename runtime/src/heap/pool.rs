//! The blocks of memory that all workers cut their cells from.

use super::arenas::Arenas;
use super::block::{BLOCK_BYTES, Block, Cells, Run, block_of, cell_bytes, cells_in_block};
use crate::abi::{FREE_LISTS, Family, LISTS_PER_FAMILY};

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ptr::NonNull;

/// A refill gathers nearly full blocks until it has this many cells.
const MIN_REFILL: usize = 64;
/// Moving lists leaves holes. A sort leaves half of its memory so, and then fills it again.
const MAX_STRANDED_PERCENT: usize = 60;

pub struct Pool {
    /// For each worker and free list, the blocks that have both free cells and cells in use.
    partial: Vec<[Vec<NonNull<Block>>; FREE_LISTS]>,
    /// The lowest is used first, so that a large structure lies in the order that it was built in.
    empty: BinaryHeap<Reverse<NonNull<Block>>>,
    arenas: Arenas,
    /// The free cells of the partial blocks.
    stranded_bytes: usize,
    /// For each family, the cells that are in use or on a worker's free lists.
    handed_out: [usize; 3],
}

// SAFETY: the pool alone touches block headers and the cells that were returned to it.
unsafe impl Send for Pool {}

impl Pool {
    pub const fn new(may_use_threads: bool) -> Pool {
        Pool {
            partial: Vec::new(),
            empty: BinaryHeap::new(),
            arenas: Arenas::new(may_use_threads),
            stranded_bytes: 0,
            handed_out: [0; 3],
        }
    }

    pub fn bytes_in_use(&self) -> usize {
        self.arenas.bytes_taken() - self.empty.len() * BLOCK_BYTES
    }

    pub fn handed_out(&mut self, family: Family) -> &mut usize {
        &mut self.handed_out[family as usize]
    }

    /// These cells will never come back, and that is no leak. Unless leaks are checked, large ones
    /// were never counted.
    pub fn write_off(&mut self, family: Family, cells: usize) {
        let count = self.handed_out(family);
        *count = count.wrapping_sub(cells);
    }

    /// Takes cells for a free list. [`Cells::link`] finishes the job without the lock.
    pub fn take(&mut self, worker: usize, list: usize) -> Cells {
        let mut gathered: Option<Run> = None;
        while gathered.is_none_or(|run| run.count < MIN_REFILL)
            && let Some(mut block) = self
                .partial
                .get_mut(worker)
                .and_then(|partial| partial[list].pop())
        {
            // SAFETY: blocks are never unmapped, and `&mut self` excludes other access to headers.
            gathered = unsafe { block.as_mut() }
                .free
                .take()
                .map(|run| run.before(gathered));
        }
        let Some(run) = gathered else {
            return self.take_block(worker, list);
        };
        self.handed_out[list / LISTS_PER_FAMILY] += run.count;
        self.stranded_bytes -= run.count * cell_bytes(list);
        Cells::Run(run)
    }

    /// Takes a whole block, unless too much lies unused in the partial ones.
    pub fn take_fresh(&mut self, worker: usize, list: usize) -> Option<Cells> {
        (self.stranded_bytes <= self.bytes_in_use() / 100 * MAX_STRANDED_PERCENT)
            .then(|| self.take_block(worker, list))
    }

    /// Returns cells to their block. One that this empties can then serve any size, in order again.
    ///
    /// # Safety
    /// The cells were taken for `list`.
    pub unsafe fn give_back(&mut self, list: usize, run: Run) {
        self.handed_out[list / LISTS_PER_FAMILY] -= run.count;
        self.stranded_bytes += run.count * cell_bytes(list);
        // SAFETY: the run lies in this block, and only the pool touches headers.
        unsafe {
            let block = block_of(run.first.as_ptr());
            let partial = &mut self.partial[(*block).owner as usize][list];
            if (*block).free.is_none() {
                (*block).position = partial.len() as u32;
                partial.push(NonNull::new_unchecked(block));
            }
            if (*block).free.insert(run.before((*block).free)).count == cells_in_block(list) {
                self.stranded_bytes -= cells_in_block(list) * cell_bytes(list);
                let position = (*block).position as usize;
                self.empty.push(Reverse(partial.swap_remove(position)));
                if let Some(moved) = partial.get(position) {
                    (*moved.as_ptr()).position = position as u32;
                }
            }
        }
    }

    fn take_block(&mut self, owner: usize, list: usize) -> Cells {
        if self.partial.len() <= owner {
            self.partial.resize(owner + 1, [const { Vec::new() }; _]);
        }
        self.handed_out[list / LISTS_PER_FAMILY] += cells_in_block(list);
        let block = self
            .empty
            .pop()
            .map_or_else(|| self.arenas.new_block(), |Reverse(block)| block);
        // SAFETY: nothing in the block is in use.
        unsafe {
            block.write(Block {
                free: None,
                owner: owner as u32,
                position: 0,
            })
        };
        Cells::Block(block, list)
    }
}
