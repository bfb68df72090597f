//! Gives Rust's own allocations the same end as the heap's when memory runs out.

use crate::os::{self, signals, threads};
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// The seconds that finishing the output may take.
const PATIENCE: u32 = 2;

struct Checked;

#[global_allocator]
static ALLOCATOR: Checked = Checked;

// SAFETY: it passes everything on to the system's allocator, and never unwinds.
unsafe impl GlobalAlloc for Checked {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        checked(unsafe { System.realloc(memory, layout, bytes) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(memory, layout) }
    }
}

fn checked(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        exhausted()
    }
    memory
}

/// This thread may hold any lock, and finishing the output may need that lock, or more memory. So
/// if that gets stuck, an alarm ends the program.
#[cold]
fn exhausted() -> ! {
    extern "C" fn give_up(_: signals::Signal) {
        super::report(super::OUT_OF_MEMORY, Some(super::GRACE));
        os::exit(super::STATUS)
    }
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    if IS_ENDING.swap(true, SeqCst) {
        threads::wait_for_ever()
    }
    signals::after_seconds(PATIENCE, give_up);
    super::out_of_memory()
}
