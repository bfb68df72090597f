//! Words that cross between workers without waiting for a batch.
//!
//! A courier has its turn when the writer waits, or at the next tick. That suits a stream of small
//! messages, but a writer that goes on to a long job would keep the other worker idle meanwhile. So
//! a proxy that gets few words has no room. Its next writer asks for some, which raises an interrupt
//! that is noticed once the word is written.

use super::Bridges;
use crate::abi::PROXY;
use crate::channel::End;
use crate::task::{Process, Reason};
use std::time::{Duration, Instant};

/// Several times what it costs two workers to carry a word by itself.
const RARE: Duration = Duration::from_micros(8);

/// The courier was woken a moment ago, so it is near the top of the ready stack.
const DEPTH: usize = 16;

impl Bridges {
    /// The courier has just taken so many words.
    pub(super) fn hurry_next_if_rare(&self, proxy: End, words: usize) {
        let now = Instant::now();
        let last = self.meter.last_departure.replace(Some(now));
        if last.is_some_and(|last| now - last >= RARE * words as u32) {
            proxy.limit.set(proxy.write.get());
        }
    }

    /// A writer has asked for room.
    pub fn hurry(&'static self, end: End) {
        if end.has(PROXY) && end.is_empty() {
            self.interrupter().raise(Reason::Post);
        }
    }

    /// Runs the couriers that have been woken, ahead of the processes.
    pub fn run_hurried_couriers(&self) {
        let mut passed: Vec<Process> = Vec::new();
        while passed.len() < DEPTH
            && let Some(process) = self.pop_ready()
        {
            match self.is_courier(process) {
                true => self.run_courier(process),
                false => passed.push(process),
            }
        }
        passed.into_iter().rev().for_each(|it| self.push_ready(it));
    }
}
