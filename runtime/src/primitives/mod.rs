//! The primitives on numbers and characters, which CaMPL cannot write for itself.
//! `abi::Primitive` describes each.

mod characters;
mod numbers;

use crate::{Place, Value, Worker};

#[unsafe(no_mangle)]
extern "C" fn campl_raise(worker: &Worker, place: Place, message: Value) -> i64 {
    worker.fail(place, message.chars().collect::<String>())
}
