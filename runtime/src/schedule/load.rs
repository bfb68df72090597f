//! How busy each worker has lately been, for evening out processes that keep each other waiting.
//!
//! Such workers all run dry many times a millisecond, so having nothing to do just now says little.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// Long enough for a pipeline to fill or drain after a process has moved.
const WINDOW: Duration = Duration::from_millis(3);

/// A worker that is idle for less than the first share has enough, and above the second too little.
const FULL: f64 = 0.12;
const UNDERUSED: f64 = 0.3;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Level {
    #[default]
    Underused,
    Fair,
    Full,
}

pub struct Load {
    since: Cell<Instant>,
    idle: Cell<Duration>,
    level: Cell<Level>,
}

impl Load {
    pub fn new() -> Load {
        Load {
            since: Cell::new(Instant::now()),
            idle: Cell::default(),
            level: Cell::default(),
        }
    }

    pub fn level(&self) -> Level {
        self.level.get()
    }

    pub fn count_idle(&self, time: Duration) {
        self.idle.update(|idle| idle + time);
    }

    /// The new level, if a window has ended.
    pub fn review(&self, now: Instant) -> Option<Level> {
        let elapsed = Some(now - self.since.get()).filter(|&it| it >= WINDOW)?;
        self.since.set(now);
        self.level
            .set(match self.idle.take().div_duration_f64(elapsed) {
                ..FULL => Level::Full,
                ..UNDERUSED => Level::Fair,
                _ => Level::Underused,
            });
        Some(self.level())
    }
}
