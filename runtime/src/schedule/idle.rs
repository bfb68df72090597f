//! What a worker does when it has nothing to run.

use super::Worker;
use crate::bridge::Rest;
use crate::services;
use std::time::{Duration, Instant};

/// About what a sleep and a wake-up cost, so that waiting for a prompt answer avoids both.
const SPIN: Duration = Duration::from_micros(50);

impl Worker {
    /// Returns whether there may be work now; if not, there never will be.
    pub(super) fn wait_for_work(&'static self) -> bool {
        let start = Instant::now();
        self.review_backlogs(start, true);
        if !self.queue.is_empty() {
            return true;
        }
        let exchange = &self.shared.exchange;
        let appetite_returns = self.trial.absent_until(start);
        exchange.set_hungry(self.id(), appetite_returns.is_none());
        let has_mail = self.spin(start);
        let awake = start.elapsed();
        let rest = if has_mail {
            Rest::Woken
        } else {
            self.sleep(appetite_returns)
        };
        exchange.set_hungry(self.id(), false);
        self.count_overhead(awake);
        self.count_lost(start.elapsed() - awake);
        self.finishes_program.set(rest == Rest::Finished(true));
        rest == Rest::Woken
    }

    /// Waits a moment for mail from another worker.
    fn spin(&'static self, start: Instant) -> bool {
        while self.shared.has_several_workers() && start.elapsed() < SPIN {
            if self.interrupter().pending().is_some() {
                return true;
            }
            std::hint::spin_loop();
        }
        false
    }

    fn sleep(&self, appetite_returns: Option<Instant>) -> Rest {
        services::before_wait();
        if self.shared.settings.check_leaks {
            self.sweep();
        }
        let review = self
            .congestion
            .next_review()
            .filter(|_| !self.stopping.get());
        let alarm = review.into_iter().chain(appetite_returns).min();
        let timeout = alarm.map(|alarm| alarm.saturating_duration_since(Instant::now()));
        let rest = self.shared.exchange.rest(self.id(), timeout);
        self.shared.clock.wind(self.shared);
        rest
    }
}
