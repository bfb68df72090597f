//! The thread that interrupts running workers, so that nothing keeps one for ever.

use super::Shared;
use crate::failure::die;
use crate::os;
use crate::os::threads::{self, lock};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

/// Short enough that timers and input seem immediate, long enough to cost under one per cent.
pub(super) const TICK: Duration = Duration::from_millis(1);
const STRESS_TICK: Duration = Duration::from_micros(20);

#[derive(Default)]
pub struct Clock {
    state: Mutex<State>,
    wound: Condvar,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Unstarted,
    /// A worker has woken since the clock last found them all asleep.
    Wound,
    Running,
    Stopped,
}

impl Clock {
    /// Makes sure that the clock runs. It stops by itself while all workers sleep.
    pub fn wind(&self, shared: &'static Shared) {
        if shared.settings.seed.is_some() {
            return;
        }
        let before = std::mem::replace(&mut *lock(&self.state), State::Wound);
        match before {
            State::Unstarted => start(shared),
            State::Stopped => self.wound.notify_one(),
            State::Wound | State::Running => {}
        }
    }

    fn stop_unless_wound(&self) {
        let mut state = lock(&self.state);
        if *state == State::Running {
            *state = State::Stopped;
        }
        let state = self
            .wound
            .wait_while(state, |state| *state == State::Stopped);
        *state.unwrap_or_else(PoisonError::into_inner) = State::Running;
    }
}

fn start(shared: &'static Shared) {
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
                shared.clock.stop_unless_wound();
            }
        }
    };
    threads::spawn(c"campl-clock", run).unwrap_or_else(|error| {
        die(format_args!(
            "cannot start a thread: {}",
            os::describe(&error)
        ))
    })
}
