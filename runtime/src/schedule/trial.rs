//! Whether a worker's processes gain from being apart from the others.
//!
//! A trial lasts for a number of crossings. In that time the worker must have done enough work to
//! pay for them, and more than the first worker has lost. If not, its processes go back there, and
//! it takes no others for a while.

use super::Worker;
use super::balance::HOME;
use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// The work that makes a crossing worth while: several times what it costs the two workers.
const WORTH_PER_BATCH: Duration = Duration::from_micros(3);
const WORTH_PER_WORD: Duration = Duration::from_nanos(30);
/// Crossings are judged when they add up to this, so that a few do not decide.
const TRIAL: Duration = Duration::from_micros(500);
/// The first worker may simply have nothing to do, so crossings are blamed for only so many times their worth.
const MAX_BLAME: u32 = 16;
/// Being apart also costs cache misses, which look like work.
const MARGIN: f64 = 1.25;

/// Each failed trial multiplies the absence by how far it fell short. It costs milliseconds if the
/// other core is slow to wake, so hopeless ones must soon take a vanishing share of the time.
const MIN_ABSENCE: Duration = Duration::from_millis(6);
const MAX_ABSENCE: Duration = Duration::from_millis(512);
const MIN_GROWTH: f64 = 2.0;
const MAX_GROWTH: f64 = 12.0;

#[derive(Default)]
pub struct Trial {
    start: Cell<Option<Readings>>,
    /// The work that its crossings call for.
    owed: Cell<Duration>,
    /// All the time that the worker has spent on spinning and on couriers.
    overhead: Cell<Duration>,
    absence: Cell<Duration>,
    absent_until: Cell<Option<Instant>>,
}

/// Totals since the program began.
#[derive(Clone, Copy)]
struct Readings {
    work: Duration,
    lost_at_home: Duration,
}

impl Trial {
    pub fn count_crossing(&self, words: usize) {
        self.owed.update(|owed| owed + WORTH_PER_BATCH);
        self.count_words(words);
    }

    /// An object counts as a word.
    pub fn count_words(&self, words: usize) {
        self.owed
            .update(|owed| owed + WORTH_PER_WORD * u32::try_from(words).unwrap_or(u32::MAX));
    }

    pub(super) fn absent_until(&self, now: Instant) -> Option<Instant> {
        self.absent_until.get().filter(|&until| now < until)
    }

    fn judge(&self, now: Instant, work: Duration, blame: Duration) {
        let owed = self.owed.take();
        let needed = owed.max(blame.min(owed * MAX_BLAME).mul_f64(MARGIN));
        if work >= needed {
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
    /// Notes time that the worker was awake, but not running the program.
    pub fn count_overhead(&self, time: Duration) {
        self.trial.overhead.update(|overhead| overhead + time);
        self.count_lost(time);
    }

    /// Notes time that the worker was not running the program.
    pub(super) fn count_lost(&self, time: Duration) {
        if self.id() == HOME {
            self.shared
                .lost_at_home
                .fetch_add(time.as_nanos() as u64, Relaxed);
        }
    }

    /// Starts a trial at the first crossing, or ends one that has seen enough.
    pub(super) fn advance_trial(&self, now: Instant) {
        let (trial, owed) = (&self.trial, self.trial.owed.get());
        match trial.start.get() {
            None if !owed.is_zero() => trial.start.set(Some(self.readings())),
            Some(start) if owed >= TRIAL => {
                trial.start.set(None);
                let end = self.readings();
                let helpers = self.shared.exchange.workers() - 1;
                let blame = (end.lost_at_home - start.lost_at_home) / helpers as u32;
                trial.judge(now, end.work.saturating_sub(start.work), blame);
            }
            _ => {}
        }
    }

    fn readings(&self) -> Readings {
        Readings {
            work: time_on_core().saturating_sub(self.trial.overhead.get()),
            lost_at_home: Duration::from_nanos(self.shared.lost_at_home.load(Relaxed)),
        }
    }
}

/// Unlike the time of day, this stands still while the system gives the core to someone else.
fn time_on_core() -> Duration {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: the pointer is to a live `timespec`.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    const MILLISECOND: Duration = Duration::from_millis(1);

    /// The absence after each of some trials of 200 crossings, in milliseconds.
    fn absences(trials: &[(u32, u32)]) -> Vec<u128> {
        let (trial, mut now) = (Trial::default(), Instant::now());
        let judge = |&(work, blame): &(u32, u32)| {
            now += MAX_ABSENCE;
            (0..200).for_each(|_| trial.count_crossing(0));
            trial.judge(now, MILLISECOND * work, MILLISECOND * blame);
            trial
                .absent_until(now)
                .map_or(0, |until| (until - now).as_millis())
        };
        trials.iter().map(judge).collect()
    }

    #[test]
    fn work_must_outweigh_what_the_first_worker_loses() {
        assert_eq!(absences(&[(4, 3), (4, 4), (4, 4)]), [0, 12, 24]);
    }

    #[test]
    fn much_work_is_not_blamed_for_an_idle_first_worker() {
        assert_eq!(absences(&[(20, 1000)]), [0]);
    }

    #[test]
    fn hopeless_trials_soon_become_rare() {
        assert_eq!(absences(&[(0, 0), (0, 0)]), [72, 512]);
    }
}
