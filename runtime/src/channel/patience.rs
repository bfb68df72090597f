//! How long a parked writer waits for a reader that takes nothing.
//!
//! No one can tell a reader that has stopped from one that is very slow. The first must not hold
//! its writer for ever, and the second must not make memory grow. So the writer is let go on again
//! and again, after waits that lengthen with the memory at stake and with each sign of life.

use std::time::{Duration, Instant};

const FIRST_WAIT: Duration = Duration::from_millis(20);
const WAIT_PER_DOUBLING: f64 = 1.3;
/// For a reader that seemed to have stopped, but was only slow.
const WAIT_AFTER_MISTAKE: f64 = 4.0;
const MAX_WAIT: Duration = Duration::from_secs(5);

/// Backlogs of this size wait this long, and others by the cube of their size. A million unread
/// messages take a moment, ten million some seconds, and an endless writer minutes for a gigabyte.
const COSTLY_BYTES: f64 = 64e6;
const COSTLY_WAIT: Duration = Duration::from_millis(200);
/// While a socket or a pipe takes nothing, that is the likely reason why a reader has stopped. It
/// need not be, so the writer still goes on, but 8 MB take it ten seconds and 32 MB ten minutes.
const COSTLY_BYTES_FOR_A_PEER: f64 = 2e6;

/// The reader may only be waiting for its turn, or its thread may not have been running. So when
/// the time is up, all that is ready by this much later gets to run first.
const GRACE: Duration = Duration::from_millis(2);

/// What a worker knows when it looks at its backlogs.
pub struct Circumstances {
    pub now: Instant,
    /// When its oldest waiting task was queued.
    pub waiting_since: Instant,
    pub elsewhere: Elsewhere,
    /// The memory that its backlogs have grown by.
    pub bytes: usize,
}

/// What it must be told about the rest of the program.
pub struct Elsewhere {
    /// No process can run on any worker, so the reader is waiting for the world outside.
    pub all_idle: bool,
    /// Whoever reads the program's output is a slow reader too, however long it takes.
    pub output_is_stalled: bool,
    /// Some process waits to write to a socket or a pipe.
    pub peer_is_stalled: bool,
}

pub struct Patience {
    /// The length of the queue, and when the reader was last known to have shortened it.
    len: usize,
    since: Instant,
    wait: Duration,
    overdue_since: Option<Instant>,
    /// The writer was let go on, and the reader has not been seen since.
    gave_way: bool,
    reader_is_slow: bool,
}

impl Patience {
    pub fn new(len: usize, now: Instant) -> Patience {
        Patience {
            len,
            since: now,
            wait: FIRST_WAIT,
            overdue_since: None,
            gave_way: false,
            reader_is_slow: false,
        }
    }

    /// Starts to wait anew, and returns when to look again.
    pub fn restart(&mut self, len: usize, now: Instant) -> Instant {
        (self.len, self.since, self.overdue_since) = (len, now, None);
        now + if self.gave_way { GRACE } else { self.wait }
    }

    /// When to look again, or `None` if the reader has stopped and the writer must go on.
    pub fn review(&mut self, len: usize, world: &Circumstances) -> Option<Instant> {
        if len < self.len && std::mem::take(&mut self.gave_way) {
            self.reader_is_slow = true;
            self.lengthen(WAIT_AFTER_MISTAKE);
        }
        if len < self.len || world.elsewhere.output_is_stalled {
            self.restart(len, world.now);
        }
        let cannot_run = world.elsewhere.all_idle && self.gave_way && !self.reader_is_slow;
        let costly = match world.elsewhere.peer_is_stalled {
            true => COSTLY_BYTES_FOR_A_PEER,
            false => COSTLY_BYTES,
        };
        let for_memory = COSTLY_WAIT.mul_f64((world.bytes as f64 / costly).powi(3));
        let deadline = self.since
            + if cannot_run {
                for_memory
            } else {
                for_memory.max(self.wait)
            };
        if world.now < deadline
            || world.waiting_since < *self.overdue_since.get_or_insert(world.now) + GRACE
        {
            return Some(deadline.min(world.now + self.wait).max(world.now + GRACE));
        }
        self.gave_way = true;
        self.lengthen(WAIT_PER_DOUBLING);
        None
    }

    fn lengthen(&mut self, factor: f64) {
        self.wait = self.wait.mul_f64(factor).min(MAX_WAIT);
    }
}
