//! Memory: cells from free lists, and the reference-counted values that live in them.
//!
//! No loop here runs for long unasked. It either calls `breathe` often, which may let other processes
//! run, or stops after as many steps as it was given.

mod arenas;
mod array;
mod block;
mod cells;
mod compare;
mod flat;
mod hash;
mod lasting;
mod pool;
mod resource;
mod room;
pub mod scan;
mod sharing;
mod slice;
mod sort;
#[cfg(test)]
mod tests;
mod text;
mod value;
mod weight;

pub use array::Array;
pub use flat::MAX_FLAT_OBJECTS;
pub use hash::{hash_double, hash_word};
pub use lasting::Constant;
pub use pool::Pool;
pub use resource::{AnyResource, Resource};
pub use room::keep_freed_room;
pub use sharing::Handover;
pub use slice::{Slice, Text};
pub use value::Value;

use crate::abi::{self, Mobility, Program, RAISED};
use crate::os::threads::lock;
use crate::sync::atomic::{AtomicU32, AtomicUsize};
use std::cell::{Cell, RefCell};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard};
use std::time::Instant;

pub type Interrupt = abi::Interrupt<AtomicUsize, AtomicU32>;
pub type Context = abi::Context<Interrupt>;

/// A worker's memory.
#[repr(C)]
pub struct Heap {
    pub context: Context,
    /// The number of its worker.
    pub id: Cell<usize>,
    pool: &'static Mutex<Pool>,
    /// Large cells pass the pool by, and are counted there only for the sake of a leak check.
    counts_large_cells: bool,
    /// The time since this has not been spent on walking values that leave.
    savings_since: Cell<Instant>,
    /// How many more ticks go without a sweep.
    ticks_off: Cell<u32>,
    scratch: RefCell<flat::Scratch>,
    /// As of the last sweep, whether the values of all workers take little memory.
    is_small: Cell<bool>,
}

impl Heap {
    pub fn new(program: &Program, pool: &'static Mutex<Pool>, check_leaks: bool) -> Heap {
        let context = Context {
            interrupt: Interrupt::default(),
            ready: Cell::default(),
            mobility: Cell::new(Mobility::Pinned),
            stub_arguments: Cell::default(),
            constants: program.constants,
            methods: program.methods,
            shapes: program.shapes,
            free: [const { Cell::new(std::ptr::null_mut()) }; _],
            fresh: Cell::default(),
            vacated: [const { Cell::new(std::ptr::null_mut()) }; _],
            activity: Cell::default(),
            loosens: Cell::default(),
        };
        Heap {
            context,
            id: Cell::default(),
            pool,
            counts_large_cells: check_leaks,
            savings_since: Cell::new(Instant::now()),
            ticks_off: Cell::default(),
            scratch: RefCell::default(),
            is_small: Cell::default(),
        }
    }

    pub fn id(&self) -> usize {
        self.id.get()
    }

    /// Whether another thread wants the worker's attention.
    #[inline]
    pub fn is_interrupted(&self) -> bool {
        self.context.interrupt.stack_limit.load(Relaxed) == RAISED
    }

    /// The memory that the values and processes of all workers take.
    pub fn bytes_in_use(&self) -> usize {
        self.pool().bytes_in_use() + room::bytes_outside_pool()
    }

    pub fn pool(&self) -> MutexGuard<'_, Pool> {
        lock(self.pool)
    }
}
