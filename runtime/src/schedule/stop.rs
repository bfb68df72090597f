//! How a program ends.
//!
//! After a run-time error or an exit, the program's own processes are dropped, while the services
//! work off what was already sent to them. So output that came before the error is not lost.

use super::{Shared, Worker};
use crate::abi::Family;
use crate::failure;
use crate::os::threads::lock;
use std::fmt::Display;

const LEAKED: i32 = 3;

pub struct Ending {
    status: i32,
    message: Option<String>,
}

impl Worker {
    /// Ends the program with a run-time error. The caller's stack is abandoned, so it must hold no lock.
    pub fn abort(&self, place: impl Display, message: impl Display) -> ! {
        self.stop(Ending {
            status: failure::STATUS,
            message: Some(format!("{place}: run-time error: {message}")),
        })
    }

    /// Ends the program. The caller's stack is abandoned, so it must hold no lock.
    pub fn exit(&self, status: i32) -> ! {
        self.stop(Ending {
            status,
            message: None,
        })
    }

    fn stop(&self, ending: Ending) -> ! {
        // If several processes fail at once, the first is reported.
        if self.shared.ending.set(ending).is_ok() {
            self.exchange.stop();
        }
        self.stopping.set(true);
        self.abandon_stack()
    }
}

impl Shared {
    pub(super) fn finish(&self) -> ! {
        if let Some(Ending { status, message }) = self.ending.get() {
            failure::end(*status, message.as_deref());
        }
        match self.leaks() {
            Some(message) => failure::end(LEAKED, Some(&message)),
            None => failure::end(0, None),
        }
    }

    pub(super) fn leaks(&self) -> Option<String> {
        if !self.settings.check_leaks {
            return None;
        }
        let families = [Family::Object, Family::Channel, Family::Process];
        let [objects, ends, processes] =
            families.map(|family| *lock(&self.pool).handed_out(family));
        let ends = ends + self.exchange.with_ports(|ports| ports.len());
        (objects + ends + processes > 0).then(|| {
            format!(
                "leaked: {objects} objects, {ends} channel ends and queues, {processes} processes"
            )
        })
    }
}
