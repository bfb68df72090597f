//! Whether a worker's processes gain from being apart from the others.
//!
//! A trial lasts for a number of crossings. In that time the worker must have done enough work to
//! pay for them, and more than the first worker has lost. If not, its processes go back there, and
//! it takes no others for a while.

use super::Worker;
use crate::os::threads::time_on_core;
use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// Crossings are judged when they add up to this, so that a few do not decide.
const TRIAL: Duration = Duration::from_micros(500);
/// A large value arrives before the work that it brings. So for what is owed beyond a trial's worth,
/// the verdict waits this many times as long.
const GRACE: u32 = 3;
/// The first worker may simply have nothing to do, so crossings are blamed for only so many times their worth.
const MAX_BLAME: u32 = 16;
/// Being apart also costs cache misses, which look like work.
const MARGIN: f64 = 1.25;

/// A trial is short, and one that falls in a bad moment should not undo many good ones.
const MAX_CREDIT: Duration = Duration::from_millis(3);

/// Each failed trial multiplies the absence by how far it fell short. It costs milliseconds if the
/// other core is slow to wake, so hopeless ones must soon take a vanishing share of the time.
const MIN_ABSENCE: Duration = Duration::from_millis(6);
pub(super) const MAX_ABSENCE: Duration = Duration::from_millis(512);
const MIN_GROWTH: f64 = 2.0;
const MAX_GROWTH: f64 = 12.0;

#[derive(Default)]
pub struct Trial {
    /// What the first worker had lost in all when the trial began, at a crossing.
    lost_before: Cell<Option<Duration>>,
    /// All the work up to the last verdict. What comes after counts, since a result crosses only once it is computed.
    work_before: Cell<Duration>,
    verdict_due: Cell<Option<Instant>>,
    /// What earlier trials have had to spare.
    credit: Cell<Duration>,
    absence: Cell<Duration>,
    absent_until: Cell<Option<Instant>>,
}

impl Trial {
    pub(super) fn absent_until(&self, now: Instant) -> Option<Instant> {
        self.absent_until.get().filter(|&until| now < until)
    }

    pub(super) fn is_over(&self, now: Instant, owed: Duration) -> bool {
        let due = || Some(now + owed.checked_sub(TRIAL)? * GRACE);
        let due = self.verdict_due.get().or_else(due);
        self.verdict_due.set(due.filter(|&due| now < due));
        due.is_some_and(|due| due <= now)
    }

    pub(super) fn judge(&self, now: Instant, owed: Duration, work: Duration, blame: Duration) {
        let needed = owed.max(blame.min(owed * MAX_BLAME).mul_f64(MARGIN));
        let credit = (self.credit.get() + work).checked_sub(needed);
        self.credit.set(credit.unwrap_or_default().min(MAX_CREDIT));
        if credit.is_some() {
            self.absence
                .update(|absence| absence.saturating_sub(work / 8));
        } else if self.absent_until(now).is_none() {
            let shortfall = needed.div_duration_f64(work).clamp(MIN_GROWTH, MAX_GROWTH);
            self.absence
                .update(|absence| absence.max(MIN_ABSENCE).mul_f64(shortfall).min(MAX_ABSENCE));
            self.absent_until.set(Some(now + self.absence.get()));
        }
    }
}

impl Worker {
    /// Starts a trial at the first crossing, or ends one that has seen enough.
    pub(super) fn advance_trial(&self, now: Instant) {
        let (trial, owed) = (&self.trial, self.meter.owed.get());
        let lost = || Duration::from_nanos(self.exchange.lost_at_home.load(Relaxed));
        match trial.lost_before.get() {
            None if !owed.is_zero() => trial.lost_before.set(Some(lost())),
            Some(lost_before) if trial.is_over(now, owed) => {
                trial.lost_before.set(None);
                let helpers = self.exchange.workers() - 1;
                let blame = (lost() - lost_before) / helpers as u32;
                let all_work = time_on_core().saturating_sub(self.meter.overhead.get());
                let work = all_work.saturating_sub(trial.work_before.replace(all_work));
                trial.judge(now, self.meter.owed.take(), work, blame);
            }
            _ => {}
        }
    }
}
