//! Stopping one process, after an error of its own or the loss of a channel.
//!
//! The runtime only notes the cause. Generated code finds that after its next call, and each function
//! gives up what it holds and returns. Last, the process gives up its channels with the same cause.

use super::Worker;
use crate::abi::{LOST, Mobility, Moment, Stake, Watch};
use crate::channel::End;
use crate::failure::{Cause, Place};
use crate::os::memory;
use crate::task::{Pause, Reason};
use std::ptr;

/// A function that has moved cannot see its channels, so it goes home this often for a look.
const TICKS_AWAY: u32 = 32;

/// What is left of a cancelled channel may lie under busy processes until a tick, and the clock can be late.
const CANCELLATIONS_PER_TICK: u32 = 256;

/// Below the frame that gives back the pages of an exhausted stack.
const STACK_MARGIN: usize = 1 << 20;

impl Worker {
    /// A run-time error. If it returns, the caller returns any harmless value. If not, the caller's
    /// stack is abandoned, so it must hold no lock.
    pub fn fail(&self, place: Place, message: impl ToString) {
        if self.context.activity.get().watch == Watch::EndsProgram {
            self.abort(place, message.to_string());
        }
        self.unwind(Cause::failed(place, message.to_string()));
    }

    pub fn unwind(&self, cause: Cause) {
        let mut activity = self.context.activity.get();
        if cause.is_failure() && activity.watch == Watch::EndsProgram {
            cause.hear();
            self.abort(cause.place(), cause.message());
        }
        activity.cause = cause.into_raw();
        self.context.activity.set(activity);
    }

    /// A process gives up an end on purpose, and goes on.
    pub fn give_up(&'static self, end: End, cause: &Cause) {
        self.cancel(end, cause);
        self.cancellations
            .update(|count| (count + 1) % CANCELLATIONS_PER_TICK);
        if self.cancellations.get() == 0 {
            self.interrupter().raise(Reason::Tick);
        }
    }

    /// The process that is being stopped gives up an end.
    pub fn forsake(&self, end: End) {
        // SAFETY: generated code comes here only after `unwind`, and before `perish`.
        self.cancel(end, &unsafe {
            Cause::copy_of_raw(self.context.activity.get().cause)
        });
    }

    /// It has given up all of them.
    pub fn perish(&self) {
        let mut activity = self.context.activity.get();
        // SAFETY: as for `forsake`.
        drop(unsafe { Cause::from_raw(std::mem::replace(&mut activity.cause, ptr::null())) });
        self.context.activity.set(activity);
        self.give_up_claims();
        if self.stacks.was_exhausted.take() {
            let (limit, here) = (self.stacks.limit(), (&raw const activity).addr());
            // SAFETY: nothing is on this stack so far below the running function.
            unsafe { memory::discard(limit..limit.max(here - STACK_MARGIN)) };
        }
    }

    /// Why the process that has called the running function must stop, if it must.
    pub(super) fn doom_of_caller(&self) -> Option<Cause> {
        if self.context.mobility.get() == Mobility::Away {
            return None;
        }
        let mut next = self.context.activity.get().stakes;
        // SAFETY: the process keeps the list on this stack during the call, and holds the ends.
        while let Some(&word) = unsafe { next.as_ref() }.filter(|&&word| word != 0) {
            let is_idle = word & Stake::Idle as u64 != 0;
            let stake = if is_idle { Stake::Idle } else { Stake::Needed };
            // SAFETY: as above.
            let end = unsafe { End::from_word(word - stake as u64) };
            if end.has(LOST)
                && let Some(cause) = self.doom(end, stake, Moment::Busy)
            {
                return Some(cause);
            }
            next = next.wrapping_add(1);
        }
        None
    }

    /// Returns the worker that the function goes on with.
    pub(super) fn stop_function_if_doomed(mut self: &'static Self) -> &'static Worker {
        let is_away = self.context.mobility.get() == Mobility::Away;
        if is_away && self.can_lose() && self.ticks.get().is_multiple_of(TICKS_AWAY) {
            self = self.pause(Pause::GoHome);
        }
        self.doom_of_caller()
            .into_iter()
            .for_each(|cause| self.unwind(cause));
        self
    }
}
