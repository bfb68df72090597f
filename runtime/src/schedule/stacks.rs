//! The native stacks that generated code runs on.
//!
//! A worker normally needs one. A function that has to give way keeps the stack that it is on, and
//! the worker carries on with another.

use super::Worker;
use crate::abi::Mobility;
use crate::task::{Computation, Exit, Pause, Progress, StackMemory, Task};
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

/// Enough that functions which take turns do not map and unmap a stack each time.
const MAX_SPARE: usize = 2;

#[derive(Default)]
pub struct Stacks {
    spare: RefCell<Vec<StackMemory>>,
    /// How to leave the stack that is in use, and the lowest address that a function may use on it.
    current: Cell<Option<(NonNull<Exit>, usize)>>,
    /// A function has just exhausted one.
    pub was_exhausted: Cell<bool>,
}

impl Stacks {
    pub fn limit(&self) -> usize {
        self.current.get().map_or(0, |(_, limit)| limit)
    }
}

impl Worker {
    /// Leaves the current stack, and returns the worker that comes back to it.
    pub(super) fn pause(&self, pause: Pause) -> &'static Worker {
        let (current, activity) = (self.stacks.current.take(), self.context.activity.take());
        let (exit, _) = current.expect("generated code runs on a coroutine");
        // SAFETY: the exit lives at the bottom of the stack that we are on.
        let worker = as_worker(unsafe { exit.as_ref() }.suspend(pause));
        worker.stacks.current.set(current);
        worker.context.activity.set(activity);
        worker
    }

    /// Leaves the current stack for good.
    pub(super) fn abandon_stack(&self) -> ! {
        self.pause(Pause::ForEver);
        unreachable!("an abandoned stack is never resumed")
    }

    /// Runs the scheduler, on one stack after another, until the program has finished.
    pub(super) fn switch_stacks(&'static self) {
        let mut computation = self.new_computation();
        loop {
            self.context.mobility.set(match computation.mobility {
                Mobility::Pinned => Mobility::Pinned,
                _ if computation.home == self.id() => Mobility::Portable,
                _ => Mobility::Away,
            });
            match computation.resume(self) {
                Progress::Yield(pause) => {
                    computation.mobility = self.context.mobility.get();
                    self.set_aside(computation, pause);
                    computation = self.new_computation();
                }
                Progress::Return(None) => return,
                Progress::Return(Some(next)) => {
                    if !next.is_portable() {
                        self.stop_loosening();
                    }
                    self.recycle(std::mem::replace(&mut computation, next))
                }
            }
        }
    }

    fn set_aside(&self, computation: Computation, pause: Pause) {
        match pause {
            // Under a seed it is the back of the queue that runs first.
            Pause::TurnOver if self.seeded.is_some() => {
                self.queue.push_front(Task::Computation(computation))
            }
            Pause::Briefly => self.queue.push_front(Task::Computation(computation)),
            Pause::TurnOver => {
                let now = crate::os::clock::now();
                if !computation.is_portable() {
                    self.start_loosening(now);
                }
                self.queue.push_task(now, Task::Computation(computation))
            }
            Pause::GoHome => self
                .exchange
                .post(computation.home, [Task::Computation(computation)]),
            Pause::ForEver => self.recycle(computation),
        }
    }

    fn recycle(&self, computation: Computation) {
        let (memory, mut spare) = (computation.into_stack(), self.stacks.spare.borrow_mut());
        if spare.len() < MAX_SPARE {
            spare.push(memory);
        }
    }

    fn new_computation(&self) -> Computation {
        let memory = self
            .stacks
            .spare
            .borrow_mut()
            .pop()
            .unwrap_or_else(StackMemory::new);
        let limit = memory.function_limit();
        Computation::new(memory, self.id(), move |exit, host| {
            let worker = as_worker(host);
            worker.stacks.current.set(Some((exit.into(), limit)));
            worker.schedule()
        })
    }
}

fn as_worker(host: &'static dyn Any) -> &'static Worker {
    host.downcast_ref().expect("only workers run computations")
}
