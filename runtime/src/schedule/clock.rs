//! The thread that interrupts running workers, so that nothing keeps one for ever.

use super::Shared;
use crate::failure::die;
use crate::os::threads::{self, Thread};
use std::sync::OnceLock;
use std::time::Duration;

/// Short enough that timers and input seem immediate, long enough to cost under one per cent.
const TICK: Duration = Duration::from_millis(1);
const STRESS_TICK: Duration = Duration::from_micros(20);

#[derive(Default)]
pub struct Clock(OnceLock<Thread>);

impl Clock {
    /// Makes sure that the clock runs. It stops by itself while all workers sleep.
    pub fn wind(&self, shared: &'static Shared) {
        self.0.get_or_init(|| start(shared)).unpark();
    }
}

fn start(shared: &'static Shared) -> Thread {
    let tick = if shared.settings.stress {
        STRESS_TICK
    } else {
        TICK
    };
    let run = move || {
        loop {
            threads::sleep(tick);
            (shared.chores.tick)();
            if !shared.exchange.tick() {
                threads::park();
            }
        }
    };
    threads::spawn("campl-clock", run)
        .unwrap_or_else(|error| die(format_args!("cannot start a thread: {error}")))
}
