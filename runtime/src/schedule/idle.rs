//! What a worker does when it has nothing to run.

use super::Worker;
use super::load::Level;
use crate::bridge::Rest;
use crate::os::threads;
use crate::task::Reason;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// About what a sleep and a wake-up cost, so that waiting for a prompt answer avoids both.
const SPIN: Duration = Duration::from_micros(50);
/// On a busy virtual machine a core that has slept can take milliseconds to come back, and workers
/// that take turns would pay that at each turn. So one whose waits are this short stays awake.
const LONG_SPIN: Duration = Duration::from_millis(2);

impl Worker {
    /// Returns whether there may be work now; if not, there never will be.
    pub(super) fn wait_for_work(&'static self) -> bool {
        let start = Instant::now();
        self.review_backlogs(start, || self.elsewhere(true));
        let is_listening = self.waits_for_descriptors();
        if !self.queue.is_empty() || self.has_ready() {
            return true;
        }
        let exchange = self.exchange;
        let appetite_returns = self.trial.absent_until(start);
        // One that has been busy is likely to be so again in a moment.
        let is_hungry = appetite_returns.is_none()
            && (self.load.level() == Level::Underused || self.shared.settings.stress);
        if is_hungry {
            exchange.set_hungry(self.id(), true);
        }
        self.shared.working.fetch_sub(1, Relaxed);
        let expects_work = appetite_returns.is_none() && self.last_wait.get() < LONG_SPIN;
        let mut has_mail =
            is_listening && self.await_prompt_peer(start) || self.spin(start, false, is_listening);
        let turns_hungry = !has_mail && !is_hungry && appetite_returns.is_none();
        if turns_hungry {
            exchange.set_hungry(self.id(), true);
        }
        has_mail = has_mail || self.spin(start, expects_work, is_listening);
        let awake = start.elapsed();
        let rest = if has_mail {
            Rest::Woken
        } else {
            self.sleep(appetite_returns)
        };
        self.shared.working.fetch_add(1, Relaxed);
        if is_hungry || turns_hungry {
            exchange.set_hungry(self.id(), false);
        }
        self.last_wait.set(start.elapsed());
        self.load.count_idle(self.last_wait.get());
        self.count_overhead(awake);
        self.count_lost(self.last_wait.get() - awake);
        self.finishes_program.set(rest == Rest::Finished(true));
        rest == Rest::Woken
    }

    /// Polls for a moment if the last wait was that short. Another program then need not wake this core.
    fn await_prompt_peer(&'static self, start: Instant) -> bool {
        while self.last_wait.get() < SPIN && start.elapsed() < SPIN {
            // That program may need this very core.
            threads::yield_now();
            self.poll_descriptors();
            if self.has_ready() || self.has_mail() {
                return true;
            }
        }
        false
    }

    fn has_mail(&'static self) -> bool {
        let pending = self.interrupter().pending();
        pending.is_some_and(|reasons| reasons.has(Reason::Mail) || reasons.has(Reason::Stop))
    }

    /// Waits a moment for mail from another worker.
    fn spin(&'static self, start: Instant, expects_work: bool, is_listening: bool) -> bool {
        while self.shared.has_several_workers() {
            if is_listening {
                // Another program is to answer, and may need this very core.
                if self.shared.working.load(Relaxed) == 0 {
                    break;
                }
                self.poll_descriptors();
                if self.has_ready() {
                    return true;
                }
            }
            let waited = start.elapsed();
            if self.has_mail() {
                return true;
            } else if waited < SPIN {
                std::hint::spin_loop();
            } else if expects_work && waited < LONG_SPIN && self.shared.working.load(Relaxed) > 0 {
                // The worker that it waits for may need this very core.
                threads::yield_now();
            } else {
                break;
            }
        }
        false
    }

    fn sleep(&self, appetite_returns: Option<Instant>) -> Rest {
        let review = self
            .congestion
            .next_review()
            .filter(|_| !self.stopping.get());
        let alarm = review.into_iter().chain(appetite_returns).min();
        let timeout = alarm.map(|alarm| alarm.saturating_duration_since(Instant::now()));
        self.rest_after_chores(timeout)
    }

    pub(super) fn rest_after_chores(&self, timeout: Option<Duration>) -> Rest {
        (self.shared.chores.before_wait)();
        if self.shared.settings.check_leaks {
            self.sweep();
        }
        let rest = self.rest_polling(timeout);
        self.shared.clock.wind(self.shared);
        rest
    }
}
