//! Interrupting a function, which unlike a process can only be set aside together with its stack.

use super::Worker;
use crate::abi::Mobility;
use crate::failure::Place;
use crate::task::{Pause, StackMemory};

/// A process gives way at every tick. A function gets longer, because once it has given way it
/// holds a stack.
const TICKS_PER_TURN: u32 = 10;
/// The system maps only some tens of thousands of stacks, so as they mount up, turns get longer
/// and more functions finish within one.
const STACKS_PER_EXTRA_TICK: usize = 64;
/// Library code may go this far into a stack's reserve, so that a program's own endless recursion is
/// caught in its own function, and not in whatever that calls.
const LIBRARY_GRACE_BYTES: usize = 32 << 10;

impl Worker {
    /// A function has found the stack pointer below the limit: the stack is full, or that was an
    /// interrupt. Returns the worker that it goes on with.
    pub fn poll(&'static self, place: Place) -> &'static Worker {
        let excess = self
            .stacks
            .limit()
            .saturating_sub((&raw const place).addr());
        if excess > LIBRARY_GRACE_BYTES || (excess > 0 && !place.is_built_in()) {
            self.fail(
                place,
                "the stack is exhausted: this recursion goes too deep, or never ends",
            );
            self.stacks.was_exhausted.set(true);
            return self;
        }
        self.wait_for_turn()
            .give_up_if_stopped()
            .stop_function_if_doomed()
    }

    /// A function that was moved here has returned to its process, whose channels are on another worker.
    pub fn go_home(&'static self) -> &'static Worker {
        self.context.mobility.set(Mobility::Pinned);
        self.pause(Pause::GoHome)
            .wait_for_turn()
            .give_up_if_stopped()
    }

    /// Lets other work run, in the middle of a loop of the runtime's. It comes back even after the
    /// program has been stopped, since the loop may be a service's, and must then be finished.
    #[inline]
    pub fn breathe(&'static self) {
        if self.is_interrupted() {
            self.take_turns_here();
        }
    }

    /// The caller knows only this worker, so its function cannot move to another meanwhile.
    #[cold]
    pub(super) fn take_turns_here(&'static self) {
        // The runtime's loops are no steps, so that the length of a path or a message changes no schedule.
        if self.seeded.is_some() {
            return;
        }
        let mobility = self.context.mobility.replace(Mobility::Pinned);
        self.wait_for_turn();
        self.context.mobility.set(mobility);
    }

    pub(super) fn pause_here(&self, pause: Pause) {
        let mobility = self.context.mobility.replace(Mobility::Pinned);
        self.pause(pause);
        self.context.mobility.set(mobility);
    }

    pub(super) fn give_up_if_stopped(&self) -> &Worker {
        if self.stopping.get() {
            self.abandon_stack();
        }
        self
    }

    fn wait_for_turn(mut self: &'static Self) -> &'static Worker {
        let mut ticks = self.computing_ticks.get();
        while let Some(pause) = self.reason_to_pause(&mut ticks) {
            self = self.pause(pause);
        }
        self.computing_ticks.set(ticks);
        if ticks > 0 || self.stopping.get() {
            self.interrupter().request_yield();
        }
        self
    }

    fn reason_to_pause(&'static self, ticks: &mut u32) -> Option<Pause> {
        let next = self.context.ready.get();
        let ticked = self.attend(true);
        let woke_someone = self.has_ready() && (ticked || self.context.ready.get() != next);
        if ticked {
            *ticks += 1;
            self.rebalance(true);
        }
        let turn = if self.shared.settings.stress || self.seeded.is_some() {
            1
        } else {
            TICKS_PER_TURN + (StackMemory::count() / STACKS_PER_EXTRA_TICK) as u32
        };
        if self.stopping.get() {
            None
        } else if *ticks >= turn && !self.queue.is_empty() {
            *ticks = 0;
            Some(Pause::TurnOver)
        } else {
            woke_someone.then_some(Pause::Briefly)
        }
    }
}
