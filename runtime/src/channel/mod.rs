//! Channels within one worker: two ends, each with a queue of what waits to be read there.
//!
//! Generated code sends and receives by itself. This is the rest: opening, closing, joining,
//! pools, and what happens when a queue is full or an end is given up.

mod congestion;
mod end;
mod loss;
mod patience;
mod pool;
mod queue;
#[cfg(test)]
mod tests;

pub use end::End;

pub use patience::Elsewhere;
pub use pool::Pool;
pub use queue::Item;

use crate::abi::Program;
use crate::task::Tasks;
use congestion::Congestion;
use loss::Loss;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};

/// A worker's memory and tasks, and what it knows about its channels as a whole.
#[repr(C)]
pub struct Channels {
    tasks: Tasks,
    pub congestion: Congestion,
    /// The room in all the buffers that its ends have outgrown their inline ones for.
    buffered_words: Cell<usize>,
    /// For each end that is lost.
    losses: RefCell<FxHashMap<End, Loss>>,
    program: &'static Program,
    /// See [`Channels::local_signal`].
    pub called_off: RefCell<Vec<End>>,
}

builds_on!(Channels, tasks: Tasks);

impl Channels {
    pub fn new(tasks: Tasks, program: &'static Program) -> Channels {
        Channels {
            tasks,
            congestion: Congestion::default(),
            buffered_words: Cell::default(),
            losses: RefCell::default(),
            called_off: RefCell::default(),
            program,
        }
    }
}
