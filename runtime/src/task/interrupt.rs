//! Getting the attention of a worker that is running generated code.

use crate::abi::RAISED;
use crate::heap::Interrupt;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

#[derive(Clone, Copy)]
pub enum Reason {
    Tick = 1,
    Mail = 2,
    Stop = 4,
    /// Left behind by a function that handled an interrupt, for its process to give way.
    Yield = 8,
    /// A word is about to be sent to another worker, and should leave at once.
    Post = 16,
    /// Under a seed, the runtime sees every step.
    Step = 32,
}

#[derive(Clone, Copy)]
pub struct Reasons(u32);

impl Reasons {
    pub fn has(self, reason: Reason) -> bool {
        self.0 & reason as u32 != 0
    }
}

/// The part of a worker that other threads may touch.
#[derive(Clone, Copy)]
pub struct Interrupter(pub &'static Interrupt);

impl Interrupter {
    pub fn raise(self, reason: Reason) {
        self.0.reasons.fetch_or(reason as u32, SeqCst);
        self.0.stack_limit.store(RAISED, SeqCst);
    }

    /// Asks the running process to give way, but lets a function that it is calling finish.
    pub fn request_yield(self) {
        self.0.reasons.fetch_or(Reason::Yield as u32, SeqCst);
    }

    pub fn pending(self) -> Option<Reasons> {
        Some(self.0.reasons.load(Relaxed))
            .filter(|&bits| bits != 0)
            .map(Reasons)
    }

    /// The limit is restored first, so that a reason which comes too late to be returned raises it again.
    pub fn acknowledge(self, stack_limit: usize) -> Reasons {
        self.0.stack_limit.store(stack_limit, SeqCst);
        Reasons(self.0.reasons.swap(0, SeqCst))
    }
}
