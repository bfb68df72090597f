//! Reading, writing and sleeping, in ways that never block a worker.
//!
//! What cannot go on says so, and is given a waker to use when it can. Nothing here starts a thread
//! or opens a descriptor until a program needs it.

mod batch;
pub mod events;
mod input;
mod lines;
mod original;
mod output;
mod router;
#[cfg(test)]
mod tests;

pub use batch::Stream;
pub use input::{Input, NoLine};
pub use output::Output;
pub use router::Router;

use crate::{failure, os};
use std::ffi::CStr;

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
