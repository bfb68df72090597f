//! Departures whose values take too long to hand over in one go.
//!
//! The worker gets on with its other work, and hands over some slices at each tick, or all the time if
//! it is idle. Meanwhile the processes that leave stay here. Each channel with words on their way is
//! cut in two, and they wait at the cut, as does all that is sent after them.

use super::Bridges;
use super::ports::{Cut, WorkerId};
use crate::heap::{Handover, Value};
use crate::task::{Process, Task};
use std::rc::Rc;
use std::time::{Duration, Instant};

/// The objects of one slice: well under a tick's work, unless they lie scattered.
pub const SLICE: usize = 1 << 17;

const TIME_PER_TICK: Duration = Duration::from_micros(600);

pub(super) struct Delay {
    pub handover: Handover,
    pub cuts: Vec<Cut>,
    pub travellers: Option<(WorkerId, Vec<Process>)>,
    /// The twin of a [`Ticket`].
    pub _stub: Option<Rc<()>>,
}

/// Tells whether a delay has ended.
pub struct Ticket(Rc<()>);

impl Ticket {
    pub fn is_pending(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }
}

impl Bridges {
    pub fn has_delays(&self) -> bool {
        !self.delays.borrow().is_empty()
    }

    /// Hands over a value that goes nowhere yet. If that is delayed, the caller must keep it as it is meanwhile.
    pub fn hand_over_in_place(&self, value: Value) -> Option<Ticket> {
        let mut handover = Handover::default();
        handover.add(value);
        if handover.advance(self, self.first_slice, !self.has_delays()) {
            return None;
        }
        let stub = Rc::new(());
        self.delays.borrow_mut().push_back(Delay {
            handover,
            cuts: Vec::new(),
            travellers: None,
            _stub: Some(Rc::clone(&stub)),
        });
        Some(Ticket(stub))
    }

    /// Another worker is likely to be waiting, so this takes most of a tick.
    pub fn shorten_delays_at_tick(&self) {
        let start = self.has_delays().then(Instant::now);
        while self.has_delays() && start.is_some_and(|it| it.elapsed() < TIME_PER_TICK) {
            self.shorten_delay();
        }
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
