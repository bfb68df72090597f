//! Run-time errors that a program or the Prelude raises.

use crate::failure::Place;
use crate::heap::Value;
use crate::schedule::Worker;

#[unsafe(no_mangle)]
extern "C" fn campl_fail_here(worker: &Worker, place: Place, message: Value) -> i64 {
    worker.fail(place, String::from_iter(message.chars()))
}

#[unsafe(no_mangle)]
extern "C" fn campl_raise(worker: &Worker, place: Value, message: Value) -> i64 {
    let [place, message] = [place, message].map(|text| String::from_iter(text.chars()));
    worker.fail(place, message)
}
