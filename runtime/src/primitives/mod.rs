//! The primitives on numbers and characters, which CaMPL cannot write for itself.
//! `abi::Primitive` describes each.

mod characters;
mod numbers;
mod show;

use crate::{Place, Value, Worker};

#[unsafe(no_mangle)]
extern "C" fn campl_fail_here(worker: &Worker, place: Place, message: Value) -> i64 {
    worker.fail(place, String::from_iter(message.chars()))
}

#[unsafe(no_mangle)]
extern "C" fn campl_raise(worker: &Worker, place: Value, message: Value) -> i64 {
    let [place, message] = [place, message].map(|text| String::from_iter(text.chars()));
    worker.fail(place, message)
}
