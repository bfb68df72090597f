//! The time that the scheduler goes by. Under `CAMPL_SEED` it passes only when it is told to.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

static VIRTUAL_START: OnceLock<Instant> = OnceLock::new();
static NANOSECONDS: AtomicU64 = AtomicU64::new(0);

pub fn make_virtual() {
    VIRTUAL_START.get_or_init(Instant::now);
}

/// Since the program started, if the clock is virtual.
pub fn virtual_time() -> Option<Duration> {
    VIRTUAL_START
        .get()
        .map(|_| Duration::from_nanos(NANOSECONDS.load(Relaxed)))
}

/// Gives the new virtual time. Only the one worker calls it. After five centuries the clock stands still.
pub fn advance(time: Duration) -> Duration {
    let now = NANOSECONDS
        .load(Relaxed)
        .saturating_add(time.as_nanos().try_into().unwrap_or(u64::MAX));
    NANOSECONDS.store(now, Relaxed);
    Duration::from_nanos(now)
}

pub fn now() -> Instant {
    VIRTUAL_START
        .get()
        .zip(virtual_time())
        .map_or_else(Instant::now, |(&start, time)| start + time)
}
