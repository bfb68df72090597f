//! Has one process compute a constant, while the others that need it wait.
//!
//! One that holds a claim never waits, but computes whatever else it needs. So no two can wait for
//! each other, and a constant that needs itself exhausts the stack like any endless recursion.

use super::Worker;
use crate::heap::{Constant, Value};
use crate::os::threads::{lock, yield_now};
use crate::task::{Pause, Task};
use std::ptr;

/// A constant that is being computed, and the stack on which that happens, by its limit.
#[derive(Clone, Copy)]
pub struct Claim {
    constant: &'static Constant,
    stack: usize,
}

impl Worker {
    /// Returns when the constant is known, or when the caller is to compute it.
    pub fn claim(&'static self, constant: &'static Constant) -> Value {
        while let Some(claim) = self.claim_or_find_holder(constant) {
            let is_holder =
                |task: &Task| matches!(task, Task::Computation(it) if it.limit == claim.stack);
            // Giving the turn to any other process would soon leave thousands waiting, each on a stack.
            match self.queue.extract(usize::MAX, is_holder).pop() {
                Some(holder) => {
                    self.queue.push_front(holder);
                    self.pause_here(Pause::TurnOver);
                }
                None => {
                    while !constant.is_known() && !self.is_interrupted() {
                        yield_now();
                    }
                }
            }
            self.take_turns_here();
            self.give_up_if_stopped();
            // It is stopped as soon as it starts to compute.
            if self.doom_of_caller().is_some() {
                break;
            }
        }
        constant.value()
    }

    fn claim_or_find_holder(&self, constant: &'static Constant) -> Option<Claim> {
        let (mut claims, stack) = (lock(&self.shared.claims), self.stacks.limit());
        if constant.is_known() {
            return None;
        }
        let held = claims.iter().find(|it| ptr::eq(it.constant, constant));
        let Some(&held) = held else {
            claims.push(Claim { constant, stack });
            return None;
        };
        claims.iter().all(|it| it.stack != stack).then_some(held)
    }

    /// The process on this stack has been stopped, so another must compute what it was computing.
    pub(super) fn give_up_claims(&self) {
        lock(&self.shared.claims).retain(|it| it.stack != self.stacks.limit());
    }

    pub fn remember(&'static self, constant: &'static Constant, value: Value) {
        constant.set(self, value, || self.breathe());
        lock(&self.shared.claims).retain(|it| !ptr::eq(it.constant, constant));
    }
}
