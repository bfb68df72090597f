//! How a program ends.
//!
//! After a run-time error or an exit, the program's own processes are dropped, while the services
//! work off what was already sent to them. So output that came before the error is not lost.

use super::stacks::Pause;
use super::{Shared, Worker};
use crate::abi::Family;
use crate::{services, trace};
use std::fmt::Display;
use std::io::Write;

const FAILURE: i32 = 1;
const LEAKED: i32 = 3;

pub struct Ending {
    status: i32,
    message: Option<String>,
}

impl Worker {
    /// Ends the program with a run-time error. The caller's stack is abandoned, so it must hold no lock.
    pub fn fail(&self, place: impl Display, message: impl Display) -> ! {
        self.stop(Ending {
            status: FAILURE,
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
            self.shared.exchange.stop();
        }
        self.stopping.set(true);
        self.pause(Pause::ForEver);
        unreachable!("an abandoned stack is never resumed")
    }
}

impl Shared {
    pub(super) fn finish(&self) -> ! {
        let leaks = || {
            self.leaks().map(|message| Ending {
                status: LEAKED,
                message: Some(message),
            })
        };
        match self.ending.get() {
            Some(ending) => end(ending),
            None => end(&leaks().unwrap_or(Ending {
                status: 0,
                message: None,
            })),
        }
    }

    pub(super) fn leaks(&self) -> Option<String> {
        if !self.settings.check_leaks {
            return None;
        }
        let families = [Family::Object, Family::Channel, Family::Process];
        let [objects, ends, processes] = families.map(|family| *self.pool().handed_out(family));
        let ends = ends + self.exchange.with_ports(|ports| ports.len());
        (objects + ends + processes > 0).then(|| {
            format!(
                "leaked: {objects} objects, {ends} channel ends and queues, {processes} processes"
            )
        })
    }
}

fn end(ending: &Ending) -> ! {
    services::finish();
    if let Some(message) = &ending.message {
        trace::failure(message);
        // There is nowhere left to report a failure to write this.
        let _ = writeln!(std::io::stderr(), "{message}");
    }
    // SAFETY: all output is written, and nothing else needs tidying.
    unsafe { libc::_exit(ending.status) }
}

/// Ends the program at once, for a fault that has no place in its source.
pub fn die(message: impl Display) -> ! {
    end(&Ending {
        status: FAILURE,
        message: Some(format!("run-time error: {message}")),
    })
}

#[cold]
pub fn out_of_memory() -> ! {
    die("out of memory")
}
