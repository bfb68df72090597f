//! Processes that wait for sockets and pipes. Each worker polls its own, when it is idle and at each
//! tick, since a hop through another thread would cost more than a whole request.

use super::Worker;
use crate::bridge::Rest;
use crate::channel::End;
use crate::os::{self, Fd, Owned, Poller, Readiness};
use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

/// Deadlines are found by looking at every descriptor, so that is done no more often than this.
const DEADLINE_GRAIN: Duration = Duration::from_millis(10);

/// On all workers.
static WAITING_WRITES: AtomicUsize = AtomicUsize::new(0);

pub(super) fn any_write_waits() -> bool {
    WAITING_WRITES.load(Relaxed) > 0
}

#[derive(Clone, Copy)]
pub enum Direction {
    Read,
    Write,
}

#[derive(Default)]
pub struct Descriptors {
    poller: Cell<Option<&'static Poller>>,
    /// By the number of the descriptor.
    slots: RefCell<Vec<Slot>>,
    waits: Cell<usize>,
    /// No wait ends sooner, by [`os::monotonic_time`].
    next_deadline: Cell<Option<Duration>>,
    changes: Cell<Vec<Readiness>>,
}

#[derive(Default)]
struct Slot {
    /// That of the descriptor which the poller has under this number.
    serial: u64,
    /// For each direction: whether it has become ready while no one waited, and who waits now.
    is_ready: [bool; 2],
    waits: [Option<Wait>; 2],
    has_ended: bool,
    reports_room: bool,
}

#[derive(Clone, Copy)]
struct Wait {
    trigger: End,
    deadline: Option<Duration>,
}

impl Worker {
    /// A signal that comes when the descriptor may have become ready, or at the deadline. Only one
    /// process may wait for each direction. There is none if the system has no room for the wait.
    pub fn signal_when_ready(
        &self,
        fd: &Owned,
        direction: Direction,
        deadline: Option<Duration>,
    ) -> Option<End> {
        let (own, number) = (&self.descriptors, fd.fd().number());
        let poller = self.poller()?;
        self.forget_called_off();
        let mut slots = own.slots.borrow_mut();
        if slots.len() <= number {
            slots.resize_with(number + 1, Slot::default);
        }
        let slot = &mut slots[number];
        let (is_new, writes) = (
            slot.serial != fd.serial,
            matches!(direction, Direction::Write),
        );
        if is_new || writes && !slot.reports_room {
            poller.add(fd.fd(), writes).ok()?;
        }
        if is_new {
            let serial = fd.serial;
            let old = std::mem::replace(
                slot,
                Slot {
                    serial,
                    ..Slot::default()
                },
            );
            old.waits.into_iter().for_each(|wait| self.end_wait(wait));
        }
        slot.reports_room |= writes;
        let (signal, trigger) = self.local_signal();
        let is_ready = std::mem::take(&mut slot.is_ready[direction as usize]);
        if is_ready || slot.has_ended && !writes {
            self.pull(trigger);
            return Some(signal);
        }
        // Nothing is ever sent to a trigger, so its buffer can say what it belongs to.
        trigger.inline_buffer.set([number as u64, direction as u64]);
        own.waits.update(|waits| waits + 1);
        if writes {
            WAITING_WRITES.fetch_add(1, Relaxed);
        }
        own.next_deadline
            .update(|next| next.into_iter().chain(deadline).min());
        self.end_wait(slot.waits[direction as usize].replace(Wait { trigger, deadline }));
        Some(signal)
    }

    /// It is made at its first use, and may be wanted when no descriptor is left.
    pub fn poller(&self) -> Option<&'static Poller> {
        let own = &self.descriptors.poller;
        own.set(
            own.get()
                .or_else(|| Some(Box::leak(Box::new(Poller::new().ok()?)))),
        );
        own.get()
    }

    fn end_wait(&self, wait: Option<Wait>) {
        if let Some(Wait { trigger, .. }) = wait {
            self.descriptors.waits.update(|waits| waits - 1);
            if trigger.inline_buffer.get()[1] == Direction::Write as u64 {
                WAITING_WRITES.fetch_sub(1, Relaxed);
            }
            self.pull(trigger);
        }
    }

    fn forget_called_off(&self) {
        while let Some(trigger) = { self.called_off.borrow_mut().pop() } {
            let [number, direction] = trigger.inline_buffer.get().map(|it| it as usize);
            self.end_wait(self.descriptors.slots.borrow_mut()[number].waits[direction].take());
        }
    }

    fn poller_in_use(&self) -> Option<&'static Poller> {
        let poller = self.descriptors.poller.get()?;
        self.forget_called_off();
        (self.descriptors.waits.get() > 0).then_some(poller)
    }

    pub(super) fn has_descriptors(&self) -> bool {
        self.descriptors.poller.get().is_some()
    }

    pub(super) fn waits_for_descriptors(&self) -> bool {
        self.poller_in_use().is_some()
    }

    /// Wakes the processes whose descriptors are ready now.
    pub(super) fn poll_descriptors(&self) {
        if let Some(poller) = self.poller_in_use() {
            let mut changes = self.descriptors.changes.take();
            poller.poll(&mut changes);
            self.wake_for(changes, poller);
        }
    }

    /// Like the exchange's own rest, which it leaves to that if no process waits here.
    pub(super) fn rest_polling(&self, timeout: Option<Duration>) -> Rest {
        let Some(poller) = self
            .descriptors
            .poller
            .get()
            .filter(|_| self.descriptors.waits.get() > 0)
        else {
            return self.exchange.rest(self.id(), timeout);
        };
        let deadline = self.descriptors.next_deadline.get();
        let timeout = timeout
            .into_iter()
            .chain(deadline.map(|it| it.saturating_sub(os::monotonic_time())))
            .min();
        let mut changes = self.descriptors.changes.take();
        let rest = self.exchange.rest_listening(self.id(), &poller.bell, || {
            poller.wait(timeout, &mut changes, |fd| self.has_reader(fd))
        });
        self.wake_for(changes, poller);
        rest
    }

    fn has_reader(&self, fd: Fd) -> bool {
        let slots = self.descriptors.slots.borrow();
        (slots.get(fd.number())).is_some_and(|slot| slot.waits[Direction::Read as usize].is_some())
    }

    fn wake_for(&self, mut changes: Vec<Readiness>, poller: &Poller) {
        let mut slots = self.descriptors.slots.borrow_mut();
        // The last to be woken runs first.
        for Readiness {
            fd,
            is_ready,
            has_ended,
        } in changes.drain(..).rev()
        {
            let slot = &mut slots[fd.number()];
            if is_ready[0] && slot.is_ready[0] && slot.waits.iter().all(Option::is_none) {
                // No one here has cared since the last time, so its processes have moved away.
                poller.remove(fd);
                *slot = Slot::default();
                continue;
            }
            slot.has_ended |= has_ended;
            for direction in (0..2).filter(|&direction| is_ready[direction]) {
                slot.is_ready[direction] = slot.waits[direction].is_none();
                self.end_wait(slot.waits[direction].take());
            }
        }
        self.descriptors.changes.set(changes);
        self.end_overdue_waits(&mut slots);
    }

    fn end_overdue_waits(&self, slots: &mut [Slot]) {
        let next = &self.descriptors.next_deadline;
        let Some(now) = next
            .get()
            .and_then(|due| Some(os::monotonic_time()).filter(|&now| now >= due))
        else {
            return;
        };
        next.set(None);
        for wait in slots.iter_mut().flat_map(|slot| &mut slot.waits) {
            self.end_wait(wait.take_if(|it| it.deadline.is_some_and(|due| due <= now)));
            let later = wait
                .and_then(|it| it.deadline)
                .map(|due| due.max(now + DEADLINE_GRAIN));
            next.update(|next| next.into_iter().chain(later).min());
        }
    }
}
