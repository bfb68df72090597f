//! Memory: cells from free lists, and the reference-counted values that live in them.

mod block;
mod cells;
mod compare;
mod pool;
mod sharing;
#[cfg(test)]
mod tests;
mod text;
mod value;

pub use compare::equal;
pub use pool::Pool;
pub use value::Value;

use crate::abi::{self, Mobility, Program};
use crate::os::threads::lock;
use crate::sync::atomic::{AtomicU32, AtomicUsize};
use std::cell::Cell;
use std::sync::{Mutex, MutexGuard};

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
            vacated: Cell::default(),
        };
        Heap {
            context,
            id: Cell::default(),
            pool,
            counts_large_cells: check_leaks,
        }
    }

    pub fn id(&self) -> usize {
        self.id.get()
    }

    pub fn pool(&self) -> MutexGuard<'_, Pool> {
        lock(self.pool)
    }
}
