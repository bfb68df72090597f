//! The outside world: the console, terminals, timers, files, sockets, other programs, and the log
//! of a traced run.
//!
//! Each service is an ordinary process over these primitives, which `abi::Primitive` describes. The
//! compiler writes those over `calls`, and the library has the rest. A primitive never blocks its
//! worker: when it cannot go on, it says so and the process sleeps on a signal.

mod calls;
mod console;
mod ending;
mod outside;
mod remote;
mod secrets;
mod terminal;
mod trace;

use crate::io::Output;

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
