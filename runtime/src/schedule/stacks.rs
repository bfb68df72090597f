//! The native stacks that generated code runs on.
//!
//! A worker normally needs one. A function that has to give way keeps the stack that it is on, and
//! the worker carries on with another.

use super::Worker;
use super::queue::Task;
use super::stack_memory::StackMemory;
use crate::abi::Mobility;
use corosensei::{Coroutine, CoroutineResult, Yielder};
use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::time::Instant;

/// Enough that functions which take turns do not map and unmap a stack each time.
const MAX_SPARE: usize = 2;

/// Why a function leaves its stack.
pub enum Pause {
    /// To let in something urgent.
    Briefly,
    TurnOver,
    GoHome,
    ForEver,
}

/// A stack with a worker's loop at its bottom. The loop returns what to switch to.
pub struct Computation {
    coroutine: Box<Coroutine<&'static Worker, Pause, Option<Computation>, StackMemory>>,
    /// The worker whose loop that is.
    home: usize,
    mobility: Mobility,
}

// SAFETY: only a portable computation is sent, or one on its way home. Until it is home again, only
// the frames of a function that reaches nothing of its old worker's run.
unsafe impl Send for Computation {}

type Exit = Yielder<&'static Worker, Pause>;

#[derive(Default)]
pub struct Stacks {
    spare: RefCell<Vec<StackMemory>>,
    /// How to leave the stack that is in use, and the lowest address that a function may use on it.
    current: Cell<Option<(NonNull<Exit>, usize)>>,
}

impl Stacks {
    pub fn limit(&self) -> usize {
        self.current.get().map_or(0, |(_, limit)| limit)
    }
}

impl Worker {
    /// Leaves the current stack, and returns the worker that comes back to it.
    pub(super) fn pause(&self, pause: Pause) -> &'static Worker {
        let current = self.stacks.current.take();
        let (yielder, _) = current.expect("generated code runs on a coroutine");
        // SAFETY: the yielder lives at the bottom of the stack that we are on.
        let worker = unsafe { yielder.as_ref() }.suspend(pause);
        worker.stacks.current.set(current);
        worker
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
            match computation.coroutine.resume(self) {
                CoroutineResult::Yield(pause) => {
                    computation.mobility = self.context.mobility.get();
                    self.set_aside(
                        std::mem::replace(&mut computation, self.new_computation()),
                        pause,
                    );
                }
                CoroutineResult::Return(None) => return,
                CoroutineResult::Return(Some(next)) => {
                    let memory = std::mem::replace(&mut computation, next)
                        .coroutine
                        .into_stack();
                    let mut spare = self.stacks.spare.borrow_mut();
                    if spare.len() < MAX_SPARE {
                        spare.push(memory);
                    }
                }
            }
        }
    }

    fn set_aside(&self, computation: Computation, pause: Pause) {
        match pause {
            Pause::Briefly => self.queue.push_front(Task::Computation(computation)),
            Pause::TurnOver => self
                .queue
                .push_task(Instant::now(), Task::Computation(computation)),
            Pause::GoHome => self
                .shared
                .exchange
                .post(computation.home, [Task::Computation(computation)]),
            Pause::ForEver => computation.abandon(),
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
        let coroutine = Coroutine::with_stack(memory, move |yielder, worker: &'static Worker| {
            worker.stacks.current.set(Some((yielder.into(), limit)));
            worker.schedule()
        });
        Computation {
            coroutine: Box::new(coroutine),
            home: self.id(),
            mobility: Mobility::Pinned,
        }
    }
}

impl Computation {
    pub fn is_portable(&self) -> bool {
        self.mobility != Mobility::Pinned
    }

    /// Generated code cannot be unwound; the program is about to end anyway.
    pub fn abandon(self) {
        std::mem::forget(self);
    }
}
