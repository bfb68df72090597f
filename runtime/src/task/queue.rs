//! The work that waits its turn on a worker.
//!
//! A process that has just been woken or started does not come here: it goes on the worker's ready
//! stack and runs next, while its message is in the cache. Every tick empties that stack into this
//! queue, so that processes which keep waking each other cannot starve the rest.

use super::{Computation, Process};
use crate::os::clock;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::time::Instant;

pub enum Task {
    Process(Process),
    /// Interrupted inside a function, and so tied to its stack.
    Computation(Computation),
}

#[derive(Default)]
pub struct Queue(RefCell<VecDeque<(Instant, Task)>>);

impl Queue {
    pub fn len(&self) -> usize {
        self.0.borrow().len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn push_back(&self, process: Process) {
        self.push_task(clock::now(), Task::Process(process));
    }

    pub fn push_task(&self, now: Instant, task: Task) {
        self.0.borrow_mut().push_back((now, task));
    }

    /// For a task that has not finished its turn.
    pub fn push_front(&self, task: Task) {
        let since = self.waiting_since().unwrap_or_else(clock::now);
        self.0.borrow_mut().push_front((since, task));
    }

    pub fn pop(&self) -> Option<Task> {
        self.0.borrow_mut().pop_front().map(|(_, task)| task)
    }

    pub fn remove(&self, position: usize) -> Task {
        self.0
            .borrow_mut()
            .remove(position)
            .expect("the caller knows the length")
            .1
    }

    /// When the task that has waited longest was queued.
    pub fn waiting_since(&self) -> Option<Instant> {
        self.0.borrow().front().map(|&(since, _)| since)
    }

    /// Takes those of the first `window` tasks that are `wanted`.
    pub fn extract(&self, window: usize, mut wanted: impl FnMut(&Task) -> bool) -> Vec<Task> {
        let mut tasks = self.0.borrow_mut();
        let window = window.min(tasks.len());
        let (taken, kept): (Vec<_>, Vec<_>) =
            tasks.drain(..window).partition(|(_, task)| wanted(task));
        kept.into_iter()
            .rev()
            .for_each(|entry| tasks.push_front(entry));
        taken.into_iter().map(|(_, task)| task).collect()
    }
}
