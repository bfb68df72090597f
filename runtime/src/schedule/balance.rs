//! Which processes move to another worker.
//!
//! A message between workers costs some hundred times one within a worker. So processes start
//! where their parent runs, only work that has had to wait is given away, and it takes along the
//! processes that wait for it. A worker that then spends its time on messages to others rather
//! than on work sends its processes back to the first worker, and asks for none for a while.

use super::{Task, Worker};
use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// A task that is served sooner than this would gain nothing from waking another thread.
const LONG_WAIT: Duration = Duration::from_micros(100);
/// Giving work away takes a twentieth of a worker's time at most.
const PAUSE_PER_GIFT: u32 = 20;
const MIN_PAUSE: Duration = Duration::from_micros(200);
/// The tasks at the front of the queue that one gift is chosen from.
const WINDOW: usize = 512;
/// Enough for the partners of a conversation, and few enough to be cheap when they are not.
const MAX_COMPANIONS: usize = 64;

/// The work that makes a crossing worth while: several times what it costs the two workers.
const WORTH_PER_BATCH: Duration = Duration::from_micros(3);
const WORTH_PER_WORD: Duration = Duration::from_nanos(30);
/// The work must also outweigh the time that the first worker lost. Only so many times that worth
/// is blamed on the crossings, since it may simply have nothing to do.
const MAX_BLAME: u32 = 4;
/// Crossings are judged when they add up to this, so that a few do not decide.
const TRIAL: Duration = Duration::from_micros(500);
/// Doubled after each failed trial, so that failed trials take a vanishing share of the time.
const MIN_ABSENCE: Duration = Duration::from_millis(8);
const MAX_ABSENCE: Duration = Duration::from_millis(512);

const HOME: usize = 0;

pub struct Balance {
    next_gift: Cell<Instant>,
    trial_start: Cell<Instant>,
    /// The time of this trial that went on idling and on couriers.
    lost: Cell<Duration>,
    /// What the first worker had lost in all when the trial began.
    lost_at_home: Cell<Duration>,
    /// The work that the crossings of this trial call for.
    owed: Cell<Duration>,
    absence: Cell<Duration>,
    homesick_until: Cell<Instant>,
}

impl Balance {
    pub fn new() -> Balance {
        let now = Cell::new(Instant::now());
        Balance {
            next_gift: now.clone(),
            trial_start: now.clone(),
            lost: Cell::default(),
            lost_at_home: Cell::default(),
            owed: Cell::default(),
            absence: Cell::new(MIN_ABSENCE),
            homesick_until: now,
        }
    }

    pub fn count_crossing(&self, words: usize) {
        self.owed.update(|owed| owed + WORTH_PER_BATCH);
        self.count_words(words);
    }

    /// An object counts as a word.
    pub fn count_words(&self, words: usize) {
        self.owed
            .update(|owed| owed + WORTH_PER_WORD * u32::try_from(words).unwrap_or(u32::MAX));
    }

    pub(super) fn homesick_until(&self, now: Instant) -> Option<Instant> {
        Some(self.homesick_until.get()).filter(|&until| now < until)
    }

    fn judge_trial(&self, now: Instant, lost_at_home: impl FnOnce() -> Duration) {
        if self.owed.get() < TRIAL {
            return;
        }
        let worked = (now - self.trial_start.replace(now)).saturating_sub(self.lost.take());
        let (owed, lost_at_home) = (self.owed.take(), lost_at_home());
        let blame = (lost_at_home - self.lost_at_home.replace(lost_at_home)).min(owed * MAX_BLAME);
        if worked >= owed.max(blame + blame / 4) {
            self.absence
                .update(|absence| absence.saturating_sub(worked / 8).max(MIN_ABSENCE));
        } else if self.homesick_until(now).is_none() {
            self.homesick_until.set(now + self.absence.get());
            self.absence
                .update(|absence| (absence * 2).min(MAX_ABSENCE));
        }
    }
}

impl Worker {
    /// Notes time that went on something other than the program.
    pub fn count_lost(&self, time: Duration) {
        if self.id() == HOME {
            self.shared
                .lost_at_home
                .fetch_add(time.as_nanos() as u64, Relaxed);
        } else {
            self.balance.lost.update(|lost| lost + time);
        }
    }

    /// Gives half of the waiting tasks to a spare worker, if they have waited long.
    /// `computing` says that this worker has work besides its queue.
    pub(super) fn rebalance(&self, computing: bool) {
        self.reconsider_staying();
        if self.queue.len() + usize::from(computing) < 2 || !self.shared.may_have_spare_worker() {
            return;
        }
        let now = Instant::now();
        let waited = self
            .queue
            .waiting_since()
            .is_some_and(|since| now - since >= LONG_WAIT);
        if !(waited && now >= self.balance.next_gift.get() || self.shared.settings.stress) {
            return;
        }
        // Every other one, so that both workers get some of the old and some of the new.
        let mut take = computing;
        let gift = self.queue.extract(WINDOW, |task| {
            let can_move = match task {
                Task::Process(process) => !self.is_courier(*process),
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
        self.balance
            .next_gift
            .set(now + MIN_PAUSE.max(now.elapsed() * PAUSE_PER_GIFT));
    }

    /// Sends all that can run here to the first worker, if being apart does not pay.
    pub(super) fn reconsider_staying(&self) {
        if self.id() == HOME {
            return;
        }
        let now = Instant::now();
        self.balance.judge_trial(now, || {
            Duration::from_nanos(self.shared.lost_at_home.load(Relaxed))
        });
        if self.shared.settings.stress || self.balance.homesick_until(now).is_none() {
            return;
        }
        self.queue_ready_processes(now);
        let leaving = self.queue.extract(
            usize::MAX,
            |task| matches!(task, Task::Process(process) if !self.is_courier(*process)),
        );
        if !leaving.is_empty() {
            self.give(leaving, HOME);
        }
    }

    /// Sends tasks away, with some of the processes that wait for them.
    fn give(&self, tasks: Vec<Task>, destination: usize) {
        let mut processes = Vec::new();
        for task in tasks {
            match task {
                Task::Process(process) => processes.push(process),
                computation => self.shared.exchange.post(destination, [computation]),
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
                if processes.len() < most && waiter.is_waiting() && !self.is_courier(waiter) {
                    waiter.set_waiting(false);
                    processes.push(waiter);
                }
            }
            next += 1;
        }
        self.send_away(processes, destination);
    }
}
