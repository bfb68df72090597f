//! Lets a long function move to another worker, though its process has given it pointers.
//!
//! Once a function runs, nothing tells which values it holds. So they are handed over before it starts, as
//! if they were leaving. That takes a walk, and is worth it only while another long function is tied to this worker.

use super::Worker;
use crate::heap::Value;
use std::time::{Duration, Instant};

/// Most calls turn out short, so the walks may take only one part in so many of the time.
const TIME_PER_WALK: u32 = 16;
/// How much of the past may be counted towards them: about one turn.
const MAX_SAVINGS: Duration = Duration::from_millis(10);

impl Worker {
    /// A function that cannot move has had its turn.
    pub(super) fn start_loosening(&self, now: Instant) {
        let is_worth_it = self.shared.has_several_workers() && self.next_loosening.get() <= now;
        self.context.loosens.set(is_worth_it.into());
    }

    pub(super) fn stop_loosening(&self) {
        self.context.loosens.set(0);
    }

    /// The process that is about to make the call holds the value.
    pub fn loosen(&'static self, value: Value) {
        let start = Instant::now();
        if let Some(ticket) = self.hand_over_in_place(value) {
            while ticket.is_pending() {
                self.shorten_delay();
                self.breathe();
            }
        }
        let now = Instant::now();
        let earliest = start.checked_sub(MAX_SAVINGS).unwrap_or(start);
        self.next_loosening
            .update(|it| it.max(earliest) + (now - start) * TIME_PER_WALK);
        if self.next_loosening.get() > now && !self.shared.settings.stress {
            self.stop_loosening();
        }
    }
}
