//! The native stacks that generated code runs on.
//!
//! A worker normally needs one. A function that has to give way keeps the stack that it is on, and
//! the worker carries on with another.

use super::queue::Task;
use super::{Worker, out_of_memory};
use corosensei::stack::{Stack, StackPointer};
use corosensei::{Coroutine, CoroutineResult, Yielder};
use std::cell::{Cell, RefCell};
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

/// Only the pages that are touched cost memory. This is some thirty million simple calls.
const MAX_BYTES: usize = 1 << 30;
const MIN_BYTES: usize = 1 << 20;
/// Below the limit: room for the frame that finds it has passed it, and for the runtime.
const RESERVE_BYTES: usize = 256 << 10;
/// Past this depth, recursion is deep enough to be worth huge pages.
const SHALLOW_BYTES: usize = 4 << 20;
/// Enough that functions which take turns do not map and unmap a stack each time.
const MAX_SPARE: usize = 2;

static MAPPED_BYTES: AtomicUsize = AtomicUsize::new(0);

pub struct Memory {
    start: StackPointer,
    bytes: usize,
}

impl Memory {
    fn new() -> Memory {
        let protection = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE | libc::MAP_STACK;
        let mut bytes = affordable_bytes();
        while bytes >= MIN_BYTES {
            // SAFETY: a new anonymous mapping disturbs nothing, and the advice is on that mapping.
            unsafe {
                let start = libc::mmap(ptr::null_mut(), bytes, protection, flags, -1, 0);
                if let Some(address) = StackPointer::new(start.expose_provenance())
                    .filter(|_| start != libc::MAP_FAILED)
                {
                    libc::madvise(
                        start,
                        bytes.saturating_sub(SHALLOW_BYTES),
                        libc::MADV_HUGEPAGE,
                    );
                    MAPPED_BYTES.fetch_add(bytes, Relaxed);
                    return Memory {
                        start: address,
                        bytes,
                    };
                }
            }
            bytes /= 2;
        }
        out_of_memory()
    }
}

/// Under a limit on address space, stacks take half of it at most, each a share of what is left.
fn affordable_bytes() -> usize {
    let mut limit = libc::rlimit {
        rlim_cur: libc::RLIM_INFINITY,
        rlim_max: libc::RLIM_INFINITY,
    };
    // SAFETY: the pointer is to a live `rlimit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    let left = (limit.rlim_cur as usize / 2).saturating_sub(MAPPED_BYTES.load(Relaxed));
    (left / 4).clamp(MIN_BYTES, MAX_BYTES) / MIN_BYTES * MIN_BYTES
}

impl Drop for Memory {
    fn drop(&mut self) {
        MAPPED_BYTES.fetch_sub(self.bytes, Relaxed);
        // SAFETY: the mapping is ours, and no coroutine is on it.
        unsafe {
            libc::munmap(
                ptr::with_exposed_provenance_mut(self.start.get()),
                self.bytes,
            )
        };
    }
}

// SAFETY: the memory is aligned and ours. In place of a guard page, generated code checks the
// stack pointer before it calls, and the runtime does not recurse.
unsafe impl Stack for Memory {
    fn base(&self) -> StackPointer {
        self.start.saturating_add(self.bytes)
    }

    fn limit(&self) -> StackPointer {
        self.start
    }
}

/// Why a function leaves its stack.
pub enum Pause {
    /// To let in something urgent.
    Briefly,
    TurnOver,
    ForEver,
}

/// A stack with the scheduler's loop at its bottom. The loop returns what to switch to.
pub struct Computation(Box<Coroutine<(), Pause, Option<Computation>, Memory>>);

#[derive(Default)]
pub struct Stacks {
    spare: RefCell<Vec<Memory>>,
    /// How to leave the stack that is in use, and the lowest address that a function may use on it.
    current: Cell<Option<(NonNull<Yielder<(), Pause>>, usize)>>,
}

impl Stacks {
    pub fn limit(&self) -> usize {
        self.current.get().map_or(0, |(_, limit)| limit)
    }

    /// Leaves the current stack until the worker comes back to it.
    pub fn pause(&self, pause: Pause) {
        let current = self.current.take();
        let (yielder, _) = current.expect("generated code runs on a coroutine");
        // SAFETY: the yielder lives at the bottom of the stack that we are on.
        unsafe { yielder.as_ref() }.suspend(pause);
        self.current.set(current);
    }
}

impl Worker {
    /// Runs the scheduler, on one stack after another, until the program has finished.
    pub(super) fn switch_stacks(&'static self) {
        let mut computation = self.new_computation();
        loop {
            match computation.0.resume(()) {
                CoroutineResult::Yield(pause) => {
                    let paused = std::mem::replace(&mut computation, self.new_computation());
                    match pause {
                        Pause::Briefly => self.queue.push_front(Task::Computation(paused)),
                        Pause::TurnOver => self
                            .queue
                            .push_task(Instant::now(), Task::Computation(paused)),
                        Pause::ForEver => paused.abandon(),
                    }
                }
                CoroutineResult::Return(None) => return,
                CoroutineResult::Return(Some(next)) => {
                    let memory = std::mem::replace(&mut computation, next).0.into_stack();
                    let mut spare = self.stacks.spare.borrow_mut();
                    if spare.len() < MAX_SPARE {
                        spare.push(memory);
                    }
                }
            }
        }
    }

    fn new_computation(&'static self) -> Computation {
        let memory = self
            .stacks
            .spare
            .borrow_mut()
            .pop()
            .unwrap_or_else(Memory::new);
        let limit = memory.start.get() + RESERVE_BYTES;
        Computation(Box::new(Coroutine::with_stack(
            memory,
            move |yielder: &Yielder<(), Pause>, ()| {
                self.stacks.current.set(Some((yielder.into(), limit)));
                self.schedule()
            },
        )))
    }
}

impl Computation {
    /// Generated code cannot be unwound; the program is about to end anyway.
    pub fn abandon(self) {
        std::mem::forget(self);
    }
}
