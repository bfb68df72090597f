//! Waking a process from a thread that is not a worker.

use super::ports::PortId;
use super::{Bridges, Exchange};
use crate::abi::Cargo;
use crate::channel::End;

/// The end on which a process waits for its [`Waker`].
pub type Signal = End;

/// Keeps the program alive until it is used.
#[must_use]
pub struct Waker {
    exchange: &'static Exchange,
    port: PortId,
    past_stop: bool,
}

impl Waker {
    pub fn wake(self) {
        self.exchange.let_go(self.past_stop, |ports| {
            ports.send(self.port, [(Cargo::Word, 0)]);
            ports.close(self.port);
        });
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
        let (near, port) = exchange.with_ports(|ports| ports.open());
        (
            self.import(near),
            Waker {
                exchange,
                port,
                past_stop,
            },
        )
    }
}
