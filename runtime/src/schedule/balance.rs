//! Which processes move to another worker.
//!
//! A message between workers costs some hundred times one within a worker. So processes start
//! where their parent runs, only work that has had to wait is given away, and it takes along the
//! processes that wait for it. They go back to the first worker if `trial` finds that it does not pay.

use super::Worker;
use super::load::Level;
use crate::bridge::HOME;
use crate::channel::Pool;
use crate::os::threads::lock;
use crate::task::{Process, Task};
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// A task that is served sooner than this would gain nothing from waking another thread.
const LONG_WAIT: Duration = Duration::from_micros(10);
/// One write to a socket takes longer than that, and a conversation over it has nothing to share out.
const LONG_WAIT_WITH_SOCKETS: Duration = Duration::from_micros(500);
/// Giving work away takes a twentieth of a worker's time at most.
const PAUSE_PER_GIFT: u32 = 20;
const MIN_PAUSE: Duration = Duration::from_micros(200);
/// The tasks at the front of the queue that one gift is chosen from.
const WINDOW: usize = 512;
/// The tasks that go back to the first worker at once: few enough not to hold up its timers.
const MAX_RETURNING: usize = 4096;
/// Enough for the partners of a conversation, and few enough to be cheap when they are not.
const MAX_COMPANIONS: usize = 64;

impl Worker {
    /// Gives half of the waiting tasks to a spare worker, if they have waited long.
    /// `computing` says that this worker has work besides its queue.
    pub(super) fn rebalance(&self, computing: bool) {
        self.reconsider_staying();
        if self.seeded.is_some()
            || self.queue.len() + usize::from(computing) < 2
            || !self.shared.may_have_spare_worker()
        {
            return;
        }
        let now = Instant::now();
        let long_wait = match self.has_descriptors() {
            true => LONG_WAIT_WITH_SOCKETS,
            false => LONG_WAIT,
        };
        let waited = self
            .queue
            .waiting_since()
            .is_some_and(|since| now - since >= long_wait);
        if !(waited && now >= self.next_gift.get() || self.shared.settings.stress) {
            return;
        }
        // Every other one, so that both workers get some of the old and some of the new.
        let mut take = computing;
        let gift = self.queue.extract(WINDOW, |task| {
            let can_move = match task {
                Task::Process(process) => self.travels_light(*process),
                Task::Computation(computation) => computation.is_portable(),
            };
            let is_taken = take && can_move;
            take = !is_taken;
            is_taken
        });
        match gift.first().and_then(|_| self.shared.spare_worker()) {
            Some(worker) => self.give(gift, worker),
            None => gift
                .into_iter()
                .rev()
                .for_each(|task| self.queue.push_front(task)),
        }
        self.next_gift
            .set(now + MIN_PAUSE.max(now.elapsed() * PAUSE_PER_GIFT));
    }

    /// Offers to take a process if this worker is underused, or hands one over if it is the opposite.
    pub(super) fn even_out(&self, now: Instant, computing: bool) {
        if !self.shared.has_several_workers() || self.shared.settings.stress {
            return;
        }
        let level = self.load.review(now);
        let mut underused = lock(&self.shared.underused);
        match level {
            Some(Level::Underused) if self.trial.absent_until(now).is_none() => {
                *underused = Some(self.id())
            }
            Some(_) => _ = underused.take_if(|&mut it| it == self.id()),
            None => {}
        }
        let Some(other) = underused.filter(|_| self.load.level() == Level::Full) else {
            return;
        };
        // To move the only one that runs would gain nothing.
        if self.queue.len() + usize::from(computing) < 2 {
            return;
        }
        let mut wanted = true;
        let gift = self.queue.extract(WINDOW, |task| {
            matches!(task, Task::Process(it) if self.travels_light(*it) && !it.is_service())
                && std::mem::take(&mut wanted)
        });
        if let [Task::Process(process)] = gift[..] {
            *underused = None;
            drop(underused);
            self.send_away(vec![process], other);
        }
    }

    /// Sends what can run here to the first worker, if being apart does not pay.
    pub(super) fn reconsider_staying(&self) {
        if self.id() == HOME {
            return;
        }
        let now = Instant::now();
        self.advance_trial(now);
        if self.shared.settings.stress || self.trial.absent_until(now).is_none() {
            return;
        }
        self.queue_ready_processes(now);
        let leaving = self.queue.extract(
            MAX_RETURNING,
            |task| matches!(task, Task::Process(process) if self.can_travel(*process)),
        );
        if !leaving.is_empty() {
            self.give(leaving, HOME);
        }
    }

    fn can_travel(&self, process: Process) -> bool {
        let has_pool = || process.ends().any(|end| Pool::of(end).is_some());
        !(self.is_helper(process) || self.shared.pools_stay.load(Relaxed) && has_pool())
    }

    fn travels_light(&self, process: Process) -> bool {
        let mut pools = process.ends().filter_map(Pool::of);
        self.can_travel(process) && pools.all(|pool| pool.members() <= MAX_COMPANIONS)
    }

    /// Sends tasks away, with some of the processes that wait for them.
    fn give(&self, tasks: Vec<Task>, destination: usize) {
        let mut processes = Vec::new();
        for task in tasks {
            match task {
                Task::Process(process) => processes.push(process),
                computation => self.exchange.post(destination, [computation]),
            }
        }
        let most = processes.len()
            + if self.shared.settings.stress {
                1
            } else {
                MAX_COMPANIONS
            };
        let mut next = 0;
        while let Some(&process) = processes.get(next) {
            for waiter in process.ends().filter_map(|end| end.peer()?.waiter()) {
                if processes.len() < most && waiter.is_waiting() && self.travels_light(waiter) {
                    waiter.set_waiting(false);
                    processes.push(waiter);
                }
            }
            next += 1;
        }
        self.send_away(processes, destination);
    }
}
