//! Departures whose values take too long to hand over in one go.
//!
//! The worker gets on with its other work, and hands over a slice at each tick, or all the time if
//! it is idle. Meanwhile the processes that leave stay here. Each channel with words on their way is
//! cut in two, and they wait at the cut, as does all that is sent after them.

use super::Bridges;
use super::ports::{Cut, WorkerId};
use crate::heap::Handover;
use crate::task::{Process, Task};

/// The objects of one slice: well under a tick's work, unless they lie scattered.
pub const SLICE: usize = 1 << 17;

pub(super) struct Delay {
    pub handover: Handover,
    pub cuts: Vec<Cut>,
    pub travellers: Option<(WorkerId, Vec<Process>)>,
}

impl Bridges {
    pub fn has_delays(&self) -> bool {
        !self.delays.borrow().is_empty()
    }

    /// Works on the oldest delay. No other may mark objects as shared until it has marked all of its own.
    pub fn shorten_delay(&self) {
        let mut delays = self.delays.borrow_mut();
        if let Some(delay) = delays.pop_front_if(|it| it.handover.advance(self, SLICE, true)) {
            self.end_delay(delay);
        }
    }

    pub(super) fn end_delay(&self, delay: Delay) {
        self.meter.count_objects(delay.handover.objects);
        for cut in delay.cuts {
            self.exchange.with_ports(|ports| ports.mend(cut));
        }
        if let Some((destination, processes)) = delay.travellers {
            let tasks = processes.into_iter().map(Task::Process);
            self.exchange.post(destination, tasks);
        }
    }
}
