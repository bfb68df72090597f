//! Reading, writing and sleeping, in ways that never block a worker.
//!
//! What cannot go on says so, and is given a waker to use when it can. Nothing here starts a thread
//! or opens a descriptor until a program needs it.

mod batch;
mod duct;
pub mod events;
mod input;
mod job;
mod lines;
mod original;
mod output;
mod reader;
mod router;
#[cfg(test)]
mod tests;
mod threads;
mod writer;

pub use batch::Stream;
pub use duct::Duct;
pub use input::{Input, NoLine};
pub use job::{Job, Part, Parts};
pub use lines::Lines;
pub use output::Output;
pub use reader::Reader;
pub use router::Router;
pub use writer::Writer;

use crate::bridge::Signal;
use crate::failure;
use crate::os::{self, Owned};
use crate::schedule::{Direction, Worker};
use std::ffi::CStr;
use std::time::Duration;

/// How often a process tries again, if the system has no room to wait for its descriptor.
const RETRY: Duration = Duration::from_millis(5);

/// A signal that comes when a descriptor may be ready, or at a deadline in microseconds unless that is 0.
pub fn signal_when_ready(
    worker: &Worker,
    fd: &Owned,
    direction: Direction,
    deadline: i64,
) -> Signal {
    let deadline = u64::try_from(deadline)
        .ok()
        .filter(|&it| it > 0)
        .map(Duration::from_micros);
    worker
        .signal_when_ready(fd, direction, deadline)
        .unwrap_or_else(|| {
            let (signal, waker) = worker.signal();
            events::wake_after(RETRY, waker);
            signal
        })
}

/// Runs `job` on a helper thread.
pub fn spawn(name: &'static CStr, job: impl FnOnce() + Send + 'static) {
    essential("start a thread", os::threads::spawn(name, job));
}

/// Without this, not even the output can be finished.
fn essential<T>(purpose: &str, result: std::io::Result<T>) -> T {
    result.unwrap_or_else(|error| {
        let cause = os::describe(&error);
        failure::end_at_once(&format!("run-time error: cannot {purpose}: {cause}"))
    })
}
