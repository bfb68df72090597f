//! Waking a process from another that is nearly always on the same worker. That then takes no lock.

use super::{Bridges, Exchange, Signal};
use crate::channel::End;

/// It must be rung, even if its signal is given up. Unlike a waker, it does not keep the program alive.
#[must_use]
pub struct Chime {
    exchange: &'static Exchange,
    worker: usize,
    /// An end that only its worker may touch.
    trigger: u64,
}

impl Chime {
    /// `here` is the caller's own worker, if it knows that.
    pub fn ring(self, here: Option<&Bridges>) {
        match here.filter(|it| it.id() == self.worker) {
            // SAFETY: this is the trigger's worker, and the chime held it alone.
            Some(here) => here.pull(unsafe { End::from_word(self.trigger) }),
            None => {
                here.inspect(|it| it.meter.count_crossing(1));
                self.exchange.post_chime(self.worker, self)
            }
        }
    }
}

impl Bridges {
    pub fn chime(&self) -> (Signal, Chime) {
        let (signal, trigger) = self.open();
        (
            signal,
            Chime {
                exchange: self.exchange,
                worker: self.id(),
                trigger: trigger.to_word(),
            },
        )
    }
}
