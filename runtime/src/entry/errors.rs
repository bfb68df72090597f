//! Run-time errors that a program or the Prelude raises.

use crate::failure::Place;
use crate::heap::Value;
use crate::schedule::Worker;

#[unsafe(no_mangle)]
extern "C" fn campl_fail_here(worker: &'static Worker, place: Place, message: Value) -> i64 {
    worker.fail(place, worker.text(message))
}

#[unsafe(no_mangle)]
extern "C" fn campl_raise(worker: &'static Worker, place: Value, message: Value) -> i64 {
    let [place, message] = [place, message].map(|text| worker.text(text));
    worker.fail(place, message)
}
