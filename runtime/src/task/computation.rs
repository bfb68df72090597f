//! A native stack that generated code runs on, which can be left and taken up again.

use super::StackMemory;
use crate::abi::Mobility;
use corosensei::{Coroutine, CoroutineResult, Yielder};
use std::any::Any;

/// The worker that runs a computation, of which this layer knows nothing.
type Host = &'static dyn Any;

/// Why a function leaves its stack.
pub enum Pause {
    /// To let in something urgent.
    Briefly,
    TurnOver,
    GoHome,
    ForEver,
}

/// The way off a stack. It returns the worker that comes back.
pub type Exit = Yielder<Host, Pause>;
pub type Progress = CoroutineResult<Pause, Option<Computation>>;

/// A stack with a worker's loop at its bottom. The loop returns what to switch to.
pub struct Computation {
    coroutine: Box<Coroutine<Host, Pause, Option<Computation>, StackMemory>>,
    /// The worker whose loop that is.
    pub home: usize,
    pub mobility: Mobility,
    /// The lowest address that a function may use on it, which also tells it from other stacks.
    pub limit: usize,
}

// SAFETY: only a portable computation is sent, or one on its way home. Until it is home again, only
// the frames of a function that reaches nothing of its old worker's run.
unsafe impl Send for Computation {}

impl Computation {
    pub fn new(
        memory: StackMemory,
        home: usize,
        run: impl FnOnce(&Exit, Host) -> Option<Computation> + 'static,
    ) -> Computation {
        Computation {
            limit: memory.function_limit(),
            coroutine: Box::new(Coroutine::with_stack(memory, run)),
            home,
            mobility: Mobility::Pinned,
        }
    }

    pub fn resume(&mut self, worker: Host) -> Progress {
        self.coroutine.resume(worker)
    }

    pub fn is_portable(&self) -> bool {
        self.mobility != Mobility::Pinned
    }

    /// Generated code cannot be unwound, so whatever is still on the stack is forgotten.
    pub fn into_stack(mut self) -> StackMemory {
        // SAFETY: nothing outside a stack points into it, and what is on it owns only memory.
        unsafe { self.coroutine.force_reset() };
        self.coroutine.into_stack()
    }
}
