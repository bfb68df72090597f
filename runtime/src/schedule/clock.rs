//! The thread that interrupts running workers, so that nothing keeps one for ever.

use super::{Shared, die};
use crate::services;
use std::sync::OnceLock;
use std::thread::{self, Thread};
use std::time::Duration;

/// Short enough that timers and input seem immediate, long enough to cost under one per cent.
const TICK: Duration = Duration::from_millis(1);
const STRESS_TICK: Duration = Duration::from_micros(20);
const STACK_BYTES: usize = 256 << 10;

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
            thread::sleep(tick);
            services::tick();
            if !shared.exchange.tick() {
                thread::park();
            }
        }
    };
    match thread::Builder::new()
        .name("campl-clock".into())
        .stack_size(STACK_BYTES)
        .spawn(run)
    {
        Ok(handle) => handle.thread().clone(),
        Err(error) => die(format_args!("cannot start a thread: {error}")),
    }
}
