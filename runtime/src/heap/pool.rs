//! The blocks of memory that all workers cut their cells from.

use crate::abi::{FREE_LISTS, Family, LISTS_PER_FAMILY, WORD};
use crate::schedule::out_of_memory;
use std::ptr::{self, NonNull};

/// Small enough that a short program touches few pages, large enough to make refills rare.
pub const BLOCK_BYTES: usize = 16 << 10;
const FIRST_ARENA_BYTES: usize = 2 << 20;
const HUGE_PAGE_BYTES: usize = 2 << 20;
const ARENA_BYTES: usize = 16 << 20;

/// The start of a block, which is aligned to its size so that a cell can find it.
struct Block {
    /// The cells that have come back to the pool.
    free: *mut u64,
    free_count: usize,
}

const fn cells_in_block(list: usize) -> usize {
    (BLOCK_BYTES - size_of::<Block>()) / (list % LISTS_PER_FAMILY * WORD)
}

pub struct Pool {
    /// For each free list, the blocks that have both free cells and cells in use.
    partial: [Vec<NonNull<Block>>; FREE_LISTS],
    empty: Vec<NonNull<Block>>,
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
            partial: [const { Vec::new() }; FREE_LISTS],
            empty: Vec::new(),
            unused: 0..0,
            blocks: 0,
            handed_out: [0; 3],
        }
    }

    pub fn bytes(&self) -> usize {
        self.blocks * BLOCK_BYTES
    }

    pub fn handed_out(&mut self, family: Family) -> &mut usize {
        &mut self.handed_out[family as usize]
    }

    /// Takes cells for a free list. Those of a whole block are linked by [`Cells::link`], which
    /// needs no lock.
    pub fn take(&mut self, list: usize) -> Cells {
        let handed_out = &mut self.handed_out[list / LISTS_PER_FAMILY];
        if let Some(block) = self.partial[list].pop() {
            // SAFETY: blocks are never unmapped, and `&mut self` excludes other access to headers.
            let block = unsafe {
                block.replace(Block {
                    free: ptr::null_mut(),
                    free_count: 0,
                })
            };
            *handed_out += block.free_count;
            return Cells(Supply::Linked(block.free));
        }
        *handed_out += cells_in_block(list);
        let block = self.empty.pop().unwrap_or_else(|| self.new_block());
        // SAFETY: nothing in the block is in use.
        unsafe {
            block.write(Block {
                free: ptr::null_mut(),
                free_count: 0,
            })
        };
        Cells(Supply::Block(block, list))
    }

    /// Returns cells to their blocks, and frees for any size the blocks that this empties.
    ///
    /// # Safety
    /// `cell` starts a list of unused cells that were taken for `list`.
    pub unsafe fn give_back(&mut self, list: usize, mut cell: *mut u64) {
        while let Some(current) = NonNull::new(cell) {
            let block = cell
                .map_addr(|address| address & !(BLOCK_BYTES - 1))
                .cast::<Block>();
            // SAFETY: the cell is ours and lies in that block, whose header only the pool touches.
            let block = unsafe {
                cell = current.cast().replace((*block).free);
                &mut *block
            };
            block.free = current.as_ptr();
            block.free_count += 1;
            if block.free_count == 1 {
                self.partial[list].push(block.into());
            }
            self.handed_out[list / LISTS_PER_FAMILY] -= 1;
        }
        // SAFETY: as above.
        let is_empty = |block: &mut NonNull<Block>| unsafe { block.as_ref().free_count } == cells_in_block(list);
        self.empty
            .extend(self.partial[list].extract_if(.., is_empty));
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
    Linked(*mut u64),
    Block(NonNull<Block>, usize),
}

impl Cells {
    pub fn link(self) -> *mut u64 {
        match self.0 {
            Supply::Linked(first) => first,
            // SAFETY: `take` gave us the whole block, and the cells fit after its header.
            Supply::Block(block, list) => unsafe {
                let words = list % LISTS_PER_FAMILY;
                let first = block.add(1).cast::<u64>().as_ptr();
                let mut cell = first;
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

    #[test]
    fn a_block_that_empties_serves_another_size() {
        let small = free_list(Family::Object, 3).unwrap();
        let large = free_list(Family::Process, 7).unwrap();
        let mut pool = Pool::new();
        let cells = pool.take(small).link();
        assert_eq!(*pool.handed_out(Family::Object), cells_in_block(small));
        // SAFETY: none of the cells was used.
        unsafe { pool.give_back(small, cells) };
        assert_eq!(*pool.handed_out(Family::Object), 0);
        assert_eq!(pool.take(large).link(), cells);
        assert_eq!(pool.bytes(), BLOCK_BYTES);
    }

    #[test]
    fn a_block_with_a_cell_in_use_keeps_its_size() {
        let list = free_list(Family::Object, 3).unwrap();
        let mut pool = Pool::new();
        let first = pool.take(list).link();
        // SAFETY: all cells but the first are unused.
        unsafe { pool.give_back(list, first.cast::<*mut u64>().read()) };
        assert_eq!(*pool.handed_out(Family::Object), 1);
        assert_ne!(pool.take(list + 1).link(), first);
        assert_eq!(pool.bytes(), 2 * BLOCK_BYTES);
    }
}
