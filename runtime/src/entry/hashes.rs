//! The hash of a value of each representation.

use crate::heap::{Value, hash_double, hash_word};
use crate::schedule::Worker;

#[unsafe(no_mangle)]
extern "C" fn campl_hash_word(_: &Worker, word: u64) -> u64 {
    hash_word(word)
}

#[unsafe(no_mangle)]
extern "C" fn campl_hash_double(_: &Worker, number: f64) -> u64 {
    hash_double(number)
}

#[unsafe(no_mangle)]
extern "C" fn campl_hash_value(worker: &'static Worker, value: Value) -> u64 {
    worker.hash(value, || worker.breathe())
}

#[unsafe(no_mangle)]
extern "C" fn campl_short_form(worker: &Worker, half: u64, value: Value) -> u64 {
    let [front, back] = worker.short_form(value);
    if half == 0 { front } else { back }
}

#[unsafe(no_mangle)]
extern "C" fn campl_detach(worker: &'static Worker, value: Value) -> Value {
    worker.detach(value, || worker.breathe())
}
