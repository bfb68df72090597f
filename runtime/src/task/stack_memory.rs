//! The memory of a native stack.

use crate::failure::out_of_memory;
use crate::os::memory;
use corosensei::stack::{Stack, StackPointer};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Only the pages that are touched cost memory. This is some thirty million simple calls.
const MAX_BYTES: usize = 1 << 30;
const MIN_BYTES: usize = 1 << 20;
/// Below the limit: room for the frame that finds it has passed it, and for the runtime.
const RESERVE_BYTES: usize = 256 << 10;
/// Past this depth, recursion is deep enough to be worth huge pages.
const SHALLOW_BYTES: usize = 4 << 20;

static MAPPED_BYTES: AtomicUsize = AtomicUsize::new(0);
static COUNT: AtomicUsize = AtomicUsize::new(0);

pub struct StackMemory {
    start: NonNull<u8>,
    bytes: usize,
}

impl StackMemory {
    /// How many stacks the program has.
    pub fn count() -> usize {
        COUNT.load(Relaxed)
    }

    /// The lowest address that a function may use.
    pub fn function_limit(&self) -> usize {
        self.limit().get() + RESERVE_BYTES
    }

    pub fn new() -> StackMemory {
        let mut bytes = affordable_bytes();
        while bytes >= MIN_BYTES {
            if let Some(start) = memory::map_stack(bytes) {
                memory::prefer_huge_pages(start, bytes.saturating_sub(SHALLOW_BYTES));
                MAPPED_BYTES.fetch_add(bytes, Relaxed);
                COUNT.fetch_add(1, Relaxed);
                return StackMemory { start, bytes };
            }
            bytes /= 2;
        }
        out_of_memory()
    }
}

/// Under a limit on address space or data, stacks take half of it at most, each a share of what is left.
fn affordable_bytes() -> usize {
    let left = (memory::limit() / 2).saturating_sub(MAPPED_BYTES.load(Relaxed));
    (left / 4).clamp(MIN_BYTES, MAX_BYTES) / MIN_BYTES * MIN_BYTES
}

impl Drop for StackMemory {
    fn drop(&mut self) {
        MAPPED_BYTES.fetch_sub(self.bytes, Relaxed);
        COUNT.fetch_sub(1, Relaxed);
        // SAFETY: the mapping is ours, and no coroutine is on it.
        unsafe { memory::unmap(self.start, self.bytes) };
    }
}

// SAFETY: the memory is aligned and ours. In place of a guard page, generated code checks the
// stack pointer before it calls, and the runtime does not recurse.
unsafe impl Stack for StackMemory {
    fn base(&self) -> StackPointer {
        self.limit().saturating_add(self.bytes)
    }

    fn limit(&self) -> StackPointer {
        self.start.expose_provenance()
    }
}
