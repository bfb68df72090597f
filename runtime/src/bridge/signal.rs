//! Waking a process from a thread that is not a worker.

use super::ports::PortId;
use super::{Bridges, Exchange};
use crate::abi::Cargo;
use crate::channel::End;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The end on which a process waits for its [`Waker`].
pub type Signal = End;

/// Keeps the program alive until it is used, or its signal is given up.
#[must_use]
pub struct Waker {
    exchange: &'static Exchange,
    port: PortId,
    /// None for a wait that is seen through whatever happens.
    called_off: Option<Arc<AtomicBool>>,
}

impl Waker {
    pub fn wake(self) {
        self.exchange.let_go(self.called_off.is_none(), |ports| {
            let is_wanted = self.is_wanted();
            if is_wanted {
                ports.send(self.port, [(Cargo::Word, 0)]);
                ports.close(self.port);
            }
            is_wanted
        });
    }

    /// If not, it can be dropped.
    pub fn is_wanted(&self) -> bool {
        self.called_off.as_ref().is_none_or(|it| !it.load(Relaxed))
    }
}

impl Bridges {
    /// For a wait that a program which has failed or exited gives up, such as for input.
    pub fn signal(&self) -> (Signal, Waker) {
        self.new_signal(false)
    }

    /// For a wait that even a program which has failed or exited sees through, such as for output.
    pub fn lasting_signal(&self) -> (Signal, Waker) {
        self.new_signal(true)
    }

    fn new_signal(&self, past_stop: bool) -> (Signal, Waker) {
        let exchange = self.exchange;
        exchange.hold(past_stop);
        let ((near, port), called_off) = exchange.with_ports(|ports| {
            let pair = ports.open();
            (pair, (!past_stop).then(|| ports.allow_calling_off(pair.1)))
        });
        (
            self.import(near),
            Waker {
                exchange,
                port,
                called_off,
            },
        )
    }
}
