//! What crossing between workers has cost, for the scheduler to judge whether it pays.

use super::{Bridges, HOME};
use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// The work that makes a crossing worth while: several times what it costs the two workers.
const WORTH_PER_BATCH: Duration = Duration::from_micros(2);
const WORTH_PER_WORD: Duration = Duration::from_nanos(30);
const WORTH_PER_OBJECT: Duration = Duration::from_nanos(8);

#[derive(Default)]
pub struct Meter {
    /// The work that the worker's crossings call for.
    pub owed: Cell<Duration>,
    /// All the time that it has spent on spinning and on couriers.
    pub overhead: Cell<Duration>,
    pub(super) last_departure: Cell<Option<Instant>>,
}

impl Meter {
    pub(super) fn count_crossing(&self, words: usize) {
        self.owed.update(|owed| owed + WORTH_PER_BATCH);
        self.count(WORTH_PER_WORD, words);
    }

    pub(super) fn count_objects(&self, objects: usize) {
        self.count(WORTH_PER_OBJECT, objects);
    }

    fn count(&self, worth: Duration, times: usize) {
        self.owed
            .update(|owed| owed + worth * u32::try_from(times).unwrap_or(u32::MAX));
    }
}

impl Bridges {
    /// Notes time that the worker was awake, but not running the program.
    pub fn count_overhead(&self, time: Duration) {
        self.meter.overhead.update(|overhead| overhead + time);
        self.count_lost(time);
    }

    /// Notes time that the worker was not running the program.
    pub fn count_lost(&self, time: Duration) {
        if self.id() == HOME {
            let nanoseconds = time.as_nanos() as u64;
            self.exchange.lost_at_home.fetch_add(nanoseconds, Relaxed);
        }
    }
}
