//! Run-time errors that a program or the library raises.

use crate::failure::Place;
use crate::heap::Value;
use crate::schedule::Worker;

#[unsafe(no_mangle)]
extern "C" fn campl_fail_here(worker: &'static Worker, place: Place, message: Value) -> i64 {
    worker.fail(place, worker.text(message));
    0
}

#[unsafe(no_mangle)]
extern "C" fn campl_fail_index(worker: &Worker, place: Place, index: i64, length: i64) {
    let message = format!("index {index} is out of range for a length of {length}");
    worker.fail(place, message)
}
