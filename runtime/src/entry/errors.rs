//! Run-time errors that a program or the Prelude raises.

use crate::failure::Place;
use crate::heap::Value;
use crate::schedule::Worker;

#[unsafe(no_mangle)]
extern "C" fn campl_fail_here(worker: &'static Worker, place: Place, message: Value) -> i64 {
    worker.fail(place, worker.text(message))
}
