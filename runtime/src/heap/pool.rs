//! The blocks of memory that all workers cut their cells from.

use crate::abi::{FREE_LISTS, Family, LISTS_PER_FAMILY, WORD};
use crate::schedule::out_of_memory;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ptr::{self, NonNull};

/// Small enough that a short program touches few pages, large enough to make refills rare.
const BLOCK_BYTES: usize = 16 << 10;
const FIRST_ARENA_BYTES: usize = 2 << 20;
const HUGE_PAGE_BYTES: usize = 2 << 20;
const ARENA_BYTES: usize = 16 << 20;

/// A refill gathers nearly full blocks until it has this many cells.
const MIN_REFILL: usize = 64;

/// The start of a block, which is aligned to its size so that a cell can find it.
struct Block {
    /// The cells that have come back to the pool.
    free: Option<Run>,
    /// Only this worker gets cells from the block, so that two do not write to one cache line.
    owner: u32,
    /// Where the block stands among its owner's partial ones.
    position: u32,
}

/// Unused cells, linked through their first words; the last one's link means nothing.
#[derive(Clone, Copy)]
pub struct Run {
    first: NonNull<u64>,
    last: NonNull<u64>,
    count: usize,
}

fn block_of(cell: *mut u64) -> *mut Block {
    cell.map_addr(|address| address & !(BLOCK_BYTES - 1)).cast()
}

impl Run {
    /// Takes from the front of a free list the cells that lie in one block.
    ///
    /// # Safety
    /// `list` is null, or starts a list of unused cells from the pool.
    pub unsafe fn split_off(list: &mut *mut u64) -> Option<Run> {
        let first = NonNull::new(*list)?;
        let mut run = Run {
            first,
            last: first,
            count: 0,
        };
        while let Some(cell) =
            NonNull::new(*list).filter(|cell| block_of(cell.as_ptr()) == block_of(first.as_ptr()))
        {
            (run.last, run.count) = (cell, run.count + 1);
            // SAFETY: an unused cell's first word links to the next.
            *list = unsafe { cell.cast().read() };
        }
        Some(run)
    }

    fn before(self, rest: Option<Run>) -> Run {
        let Some(rest) = rest else { return self };
        // SAFETY: the cells of a run are unused.
        unsafe { self.last.cast().write(rest.first) };
        Run {
            first: self.first,
            last: rest.last,
            count: self.count + rest.count,
        }
    }
}

const fn cells_in_block(list: usize) -> usize {
    (BLOCK_BYTES - size_of::<Block>()) / (list % LISTS_PER_FAMILY * WORD)
}

pub struct Pool {
    /// For each worker and free list, the blocks that have both free cells and cells in use.
    partial: Vec<[Vec<NonNull<Block>>; FREE_LISTS]>,
    /// The lowest is used first, so that a large structure lies in the order that it was built in.
    empty: BinaryHeap<Reverse<NonNull<Block>>>,
    /// The addresses of the newest arena that no block has taken yet.
    unused: std::ops::Range<usize>,
    blocks: usize,
    /// For each family, the cells that are in use or on a worker's free lists.
    handed_out: [usize; 3],
}

// SAFETY: the pool alone touches block headers and the cells that were returned to it.
unsafe impl Send for Pool {}

impl Pool {
    pub const fn new() -> Pool {
        Pool {
            partial: Vec::new(),
            empty: BinaryHeap::new(),
            unused: 0..0,
            blocks: 0,
            handed_out: [0; 3],
        }
    }

    pub fn bytes_in_use(&self) -> usize {
        (self.blocks - self.empty.len()) * BLOCK_BYTES
    }

    pub fn handed_out(&mut self, family: Family) -> &mut usize {
        &mut self.handed_out[family as usize]
    }

    /// Takes cells for a free list. [`Cells::link`] finishes the job without the lock.
    pub fn take(&mut self, worker: usize, list: usize) -> Cells {
        self.partial.resize(
            self.partial.len().max(worker + 1),
            [const { Vec::new() }; _],
        );
        let mut gathered: Option<Run> = None;
        while gathered.is_none_or(|run| run.count < MIN_REFILL)
            && let Some(mut block) = self.partial[worker][list].pop()
        {
            // SAFETY: blocks are never unmapped, and `&mut self` excludes other access to headers.
            gathered = unsafe { block.as_mut() }
                .free
                .take()
                .map(|run| run.before(gathered));
        }
        self.handed_out[list / LISTS_PER_FAMILY] +=
            gathered.map_or(cells_in_block(list), |run| run.count);
        Cells(gathered.map_or_else(
            || Supply::Block(self.empty_block(worker), list),
            Supply::Run,
        ))
    }

    /// Returns cells to their block. One that this empties can then serve any size, in order again.
    ///
    /// # Safety
    /// The cells were taken for `list`.
    pub unsafe fn give_back(&mut self, list: usize, run: Run) {
        self.handed_out[list / LISTS_PER_FAMILY] -= run.count;
        // SAFETY: the run lies in this block, and only the pool touches headers.
        unsafe {
            let block = block_of(run.first.as_ptr());
            let partial = &mut self.partial[(*block).owner as usize][list];
            if (*block).free.is_none() {
                (*block).position = partial.len() as u32;
                partial.push(NonNull::new_unchecked(block));
            }
            if (*block).free.insert(run.before((*block).free)).count == cells_in_block(list) {
                let position = (*block).position as usize;
                self.empty.push(Reverse(partial.swap_remove(position)));
                if let Some(moved) = partial.get(position) {
                    (*moved.as_ptr()).position = position as u32;
                }
            }
        }
    }

    fn empty_block(&mut self, owner: usize) -> NonNull<Block> {
        let block = self
            .empty
            .pop()
            .map_or_else(|| self.new_block(), |Reverse(block)| block);
        // SAFETY: nothing in the block is in use.
        unsafe {
            block.write(Block {
                free: None,
                owner: owner as u32,
                position: 0,
            })
        };
        block
    }

    fn new_block(&mut self) -> NonNull<Block> {
        if self.unused.is_empty() {
            self.unused = match self.blocks {
                0 => map_arena(FIRST_ARENA_BYTES, BLOCK_BYTES),
                _ => map_arena(ARENA_BYTES, HUGE_PAGE_BYTES),
            };
        }
        let block = ptr::with_exposed_provenance_mut(self.unused.start);
        self.unused.start += BLOCK_BYTES;
        self.blocks += 1;
        NonNull::new(block).unwrap_or_else(|| out_of_memory())
    }
}

/// A heap that outgrows the first arena gets huge pages, which spare it most page faults.
fn map_arena(bytes: usize, alignment: usize) -> std::ops::Range<usize> {
    let protection = libc::PROT_READ | libc::PROT_WRITE;
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: a new anonymous mapping disturbs nothing.
    let memory =
        unsafe { libc::mmap(ptr::null_mut(), bytes + alignment, protection, flags, -1, 0) };
    if memory == libc::MAP_FAILED {
        out_of_memory();
    }
    if alignment == HUGE_PAGE_BYTES {
        // SAFETY: advice on our own mapping; it does no harm where it is refused.
        unsafe { libc::madvise(memory, bytes + alignment, libc::MADV_HUGEPAGE) };
    }
    let start = memory.expose_provenance().next_multiple_of(alignment);
    start..start + bytes
}

/// Cells on their way from the pool to a free list.
pub struct Cells(Supply);

enum Supply {
    Run(Run),
    Block(NonNull<Block>, usize),
}

impl Cells {
    pub fn link(self) -> NonNull<u64> {
        match self.0 {
            // SAFETY: the cells of a run are unused.
            Supply::Run(run) => unsafe {
                run.last.write(0);
                run.first
            },
            // SAFETY: `take` gave us the whole block, and the cells fit after its header.
            Supply::Block(block, list) => unsafe {
                let words = list % LISTS_PER_FAMILY;
                let first = block.add(1).cast::<u64>();
                let mut cell = first.as_ptr();
                for _ in 1..cells_in_block(list) {
                    cell.cast::<*mut u64>().write(cell.add(words));
                    cell = cell.add(words);
                }
                cell.write(0);
                first
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::abi::free_list;

    fn give_back_all(pool: &mut Pool, list: usize, mut cells: *mut u64) {
        // SAFETY: the tests pass only unused cells that they took for this list.
        unsafe {
            while let Some(run) = Run::split_off(&mut cells) {
                pool.give_back(list, run);
            }
        }
    }

    #[test]
    fn a_block_that_empties_serves_another_size() {
        let small = free_list(Family::Object, 3).unwrap();
        let large = free_list(Family::Process, 7).unwrap();
        let mut pool = Pool::new();
        let cells = pool.take(0, small).link().as_ptr();
        assert_eq!(*pool.handed_out(Family::Object), cells_in_block(small));
        give_back_all(&mut pool, small, cells);
        assert_eq!(*pool.handed_out(Family::Object), 0);
        assert_eq!(pool.take(0, large).link().as_ptr(), cells);
    }

    #[test]
    fn a_block_with_a_cell_in_use_keeps_its_size_and_its_worker() {
        let list = free_list(Family::Object, 3).unwrap();
        let mut pool = Pool::new();
        let first = pool.take(0, list).link().as_ptr();
        // SAFETY: a free cell links to the next.
        let second = unsafe { first.cast::<*mut u64>().read() };
        give_back_all(&mut pool, list, second);
        assert_eq!(*pool.handed_out(Family::Object), 1);
        assert_ne!(
            block_of(pool.take(0, list + 1).link().as_ptr()),
            block_of(first)
        );
        assert_ne!(
            block_of(pool.take(1, list).link().as_ptr()),
            block_of(first)
        );
        assert_eq!(pool.take(0, list).link().as_ptr(), second);
    }
}
