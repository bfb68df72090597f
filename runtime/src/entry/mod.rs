//! What generated code calls, apart from the services: `main`'s start, the routines behind the
//! language's own operations, and the primitives that CaMPL cannot write for itself.

mod arrays;
mod bytes;
mod characters;
mod errors;
mod hashes;
mod loss;
mod numbers;
mod pools;
mod routines;
mod show;
mod sorting;
mod text;

use crate::abi::Program;
use crate::schedule::{Chores, Settings, Shared, Worker};
use crate::task::Process;
use crate::{failure, os, services};

/// Runs the program, and exits.
#[unsafe(no_mangle)]
extern "C" fn campl_start(program: &'static Program) {
    os::reserve_standard_numbers();
    os::restore_name();
    crate::heap::keep_freed_room();
    failure::TIDY_UP.get_or_init(|| services::finish);
    let chores = Chores {
        tick: services::tick,
        before_wait: services::before_wait,
    };
    let shared = Shared::new(program, Settings::from_environment(), chores);
    let worker = Worker::new(shared);
    worker.push_ready(Process::new(worker, shared.root()));
    worker.work();
    os::threads::wait_for_ever()
}
