//! Channels within one worker: two ends, each with a queue of what waits to be read there.
//!
//! Generated code sends and receives by itself. This is the rest: opening, closing, joining, and
//! what happens when a queue is full.

mod congestion;
mod end;
mod patience;
mod queue;
#[cfg(test)]
mod tests;

pub use end::End;
pub use patience::Elsewhere;
pub use queue::Item;

use crate::task::Tasks;
use congestion::Congestion;
use std::cell::Cell;

/// A worker's memory and tasks, and what it knows about its channels as a whole.
#[repr(C)]
pub struct Channels {
    tasks: Tasks,
    pub congestion: Congestion,
    /// The room in all the buffers that its ends have outgrown their inline ones for.
    buffered_words: Cell<usize>,
}

builds_on!(Channels, tasks: Tasks);

impl Channels {
    pub fn new(tasks: Tasks) -> Channels {
        Channels {
            tasks,
            congestion: Congestion::default(),
            buffered_words: Cell::default(),
        }
    }
}
