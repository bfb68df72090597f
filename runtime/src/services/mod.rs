//! The outside world: the console, terminals and timers.
//!
//! The compiler writes an ordinary process for each service, over the primitives in `calls`. A
//! primitive never blocks its worker: when it cannot go on, it says so and the process sleeps on a
//! signal. Nothing here starts a thread or touches a file until a program needs it.

mod calls;
mod console;
mod ending;
mod events;
mod input;
mod lines;
mod output;
mod sys;
mod terminal;

use output::Output;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A worker is about to sleep, so what was printed should be seen now.
pub fn before_wait() {
    outputs().for_each(Output::flush);
}

/// About a millisecond has passed with a worker running. Never blocks.
pub fn tick() {
    outputs().for_each(Output::tick);
}

/// Writes all output and lets go of the terminals. The program exits next.
pub fn finish() {
    outputs().for_each(Output::drain);
    ending::conclude();
}

fn outputs() -> impl Iterator<Item = &'static Output> {
    std::iter::once(&console::OUTPUT).chain(terminal::outputs())
}

/// A panic aborts the program, so no lock is ever left poisoned.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `job` on a helper thread.
fn spawn(name: &str, job: impl FnOnce() + Send + 'static) {
    /// These threads only wait and make system calls.
    const STACK_SIZE: usize = 256 << 10;
    let thread = std::thread::Builder::new().name(name.to_owned());
    if let Err(error) = thread.stack_size(STACK_SIZE).spawn(job) {
        ending::fail_at_once(&format!("cannot start a thread: {}", sys::describe(&error)));
    }
}
