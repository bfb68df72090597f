//! The outside world: consoles, terminals and timers.

/// A worker is about to sleep.
pub fn before_wait() {}

/// Called by the clock while any worker runs. Must not block.
pub fn tick() {}

/// The program is about to exit.
pub fn finish() {}
