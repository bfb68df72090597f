//! The runtime that is linked into every CaMPL executable.
//!
//! Each worker thread owns its processes, channels and values outright, so generated code never
//! synchronises. Workers meet only in [`bridge`], which carries messages and processes between them.

// The compiler uses the parts of this module that the runtime does not.
#[allow(dead_code, unused_imports)]
mod abi;
mod bridge;
mod channel;
mod entry;
mod heap;
mod place;
mod primitives;
mod process;
mod schedule;
mod services;
mod settings;
mod trace;

use bridge::{Signal, Waker};
use heap::Value;
// What workers share is built on these, so that the tests can check it with loom.
#[cfg(test)]
use loom::sync;
#[cfg(not(test))]
use std::sync;

use place::Place;
use schedule::Worker;
