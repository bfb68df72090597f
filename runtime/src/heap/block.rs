//! Blocks, each cut into cells of one size, and the runs in which free cells come and go.

use crate::abi::{LISTS_PER_FAMILY, WORD};
use std::ptr::NonNull;

/// Small enough that a short program touches few pages, large enough to make refills rare.
pub const BLOCK_BYTES: usize = 16 << 10;

/// A list often alternates between a few blocks, so this many runs are gathered side by side.
const OPEN_RUNS: usize = 64;

/// After so many cells in a row from one block, many more are likely to follow.
const LONG_STREAK: usize = 8;

/// The start of a block, which is aligned to its size so that a cell can find it.
pub struct Block {
    /// The cells that have come back to the pool.
    pub free: Option<Run>,
    /// Only this worker gets cells from the block, so that two do not write to one cache line.
    pub owner: u32,
    /// Where the block stands among its owner's partial ones.
    pub position: u32,
}

pub fn block_of(cell: *mut u64) -> *mut Block {
    cell.map_addr(|address| address & !(BLOCK_BYTES - 1)).cast()
}

pub const fn cell_bytes(list: usize) -> usize {
    list % LISTS_PER_FAMILY * WORD
}

pub const fn cells_in_block(list: usize) -> usize {
    (BLOCK_BYTES - size_of::<Block>()) / cell_bytes(list)
}

/// Unused cells, linked through their first words; the last one's link means nothing.
#[derive(Clone, Copy)]
pub struct Run {
    pub first: NonNull<u64>,
    last: NonNull<u64>,
    pub count: usize,
}

/// How many free cells were found, and in how many stretches that each lie in one block.
#[derive(Default)]
pub struct Census {
    pub cells: usize,
    pub stretches: usize,
}

impl Run {
    /// Takes cells from the front of a free list, as about `most` runs that each lie in one block.
    ///
    /// # Safety
    /// `list` is null, or starts a list of unused cells from the pool.
    pub unsafe fn gather(list: &mut *mut u64, most: usize, found: &mut Census) -> Vec<Run> {
        let (mut runs, mut open) = (Vec::<Run>::new(), [usize::MAX; OPEN_RUNS]);
        let (mut previous, mut streak, mut stretches) = (std::ptr::null_mut(), 0, 0);
        while let Some(cell) = NonNull::new(*list).filter(|_| runs.len() < most) {
            // The processor could not guess whether the block has changed, so no branch asks that.
            let block = block_of(cell.as_ptr());
            let is_same = usize::from(std::mem::replace(&mut previous, block) == block);
            (streak, stretches) = ((streak + 1) * is_same, stretches + 1 - is_same);
            // SAFETY: the caller's promise.
            let next = unsafe { Run::split_off(list, cell, streak >= LONG_STREAK) };
            let position = &mut open[block.addr() / BLOCK_BYTES % OPEN_RUNS];
            match runs.get_mut(*position) {
                Some(run) if block_of(run.first.as_ptr()) == block => *run = run.before(Some(next)),
                _ => {
                    *position = runs.len();
                    runs.push(next);
                }
            }
        }
        found.stretches += stretches;
        found.cells += runs.iter().map(|run| run.count).sum::<usize>();
        runs
    }

    /// Takes the first cell of a list, and if it `goes_on`, those after it that lie in the same block.
    ///
    /// # Safety
    /// As for [`Run::gather`].
    unsafe fn split_off(list: &mut *mut u64, first: NonNull<u64>, goes_on: bool) -> Run {
        let mut run = Run {
            first,
            last: first,
            count: 1,
        };
        loop {
            // SAFETY: an unused cell's first word links to the next.
            *list = unsafe { run.last.cast().read() };
            match NonNull::new(*list)
                .filter(|it| goes_on && block_of(it.as_ptr()) == block_of(first.as_ptr()))
            {
                Some(cell) => (run.last, run.count) = (cell, run.count + 1),
                None => return run,
            }
        }
    }

    pub fn before(self, rest: Option<Run>) -> Run {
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

/// Cells on their way from the pool to a free list.
pub enum Cells {
    Run(Run),
    Block(NonNull<Block>, usize),
}

impl Cells {
    pub fn link(self) -> NonNull<u64> {
        match self {
            // SAFETY: the cells of a run are unused.
            Cells::Run(run) => unsafe {
                run.last.write(0);
                run.first
            },
            // SAFETY: the pool gave us the whole block, and the cells fit after its header.
            Cells::Block(block, list) => unsafe {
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
