//! The functions that generated code calls, as listed in [`crate::abi::Routine`].

use crate::abi::Family;
use crate::channel::End;
use crate::failure::Place;
use crate::heap::{Constant, Value};
use crate::schedule::Worker;
use crate::task::Process;
use std::ptr::NonNull;

/// A run-time error. The message is static text, like a place.
#[unsafe(no_mangle)]
extern "C" fn campl_fail(worker: &Worker, place: Place, message: Place) {
    worker.fail(place, message)
}

/// A function found the stack pointer below the limit. It goes on with the worker that is returned.
#[unsafe(no_mangle)]
extern "C" fn campl_poll(worker: &'static Worker, place: Place) -> &'static Worker {
    worker.poll(place)
}

/// The loop that frees a structure has noticed an interrupt.
#[unsafe(no_mangle)]
extern "C" fn campl_breathe(worker: &'static Worker) {
    worker.breathe();
}

/// A function that was [`crate::abi::Mobility::Away`] has returned.
#[unsafe(no_mangle)]
extern "C" fn campl_go_home(worker: &'static Worker) -> &'static Worker {
    worker.go_home()
}

/// Makes a value safe for a function that may move to another worker.
#[unsafe(no_mangle)]
extern "C" fn campl_loosen(worker: &'static Worker, value: Value) {
    worker.loosen(value);
}

/// A process noticed an interrupt.
#[unsafe(no_mangle)]
extern "C" fn campl_yield(worker: &'static Worker, process: Process) {
    worker.give_way(process);
}

/// A race on this end has found an interrupt raised, as it always is under a seed.
#[unsafe(no_mangle)]
extern "C" fn campl_shuffle(worker: &Worker, end: End) {
    worker.shuffle_runner(end);
}

#[unsafe(no_mangle)]
extern "C" fn campl_courier(worker: &Worker, courier: Process) {
    worker.run_courier(courier);
}

/// Fills an empty free list.
#[unsafe(no_mangle)]
extern "C" fn campl_refill(worker: &Worker, list: usize) {
    worker.refill(list);
}

/// Fills the empty list of fresh cells, unless that would waste too much memory.
#[unsafe(no_mangle)]
extern "C" fn campl_refill_fresh(worker: &Worker) {
    worker.refill_fresh();
}

#[unsafe(no_mangle)]
extern "C" fn campl_allocate_large(worker: &Worker, family: Family, words: usize) -> NonNull<u64> {
    worker.allocate(family, words)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn campl_free_large(
    worker: &Worker,
    family: Family,
    words: usize,
    cell: NonNull<u64>,
) {
    // SAFETY: generated code frees a cell once, as what it was allocated as.
    unsafe { worker.free(family, words, cell) }
}

#[unsafe(no_mangle)]
extern "C" fn campl_equal(worker: &'static Worker, place: Place, left: Value, right: Value) -> u64 {
    match worker.equal(left, right) {
        Some(equal) => equal.into(),
        None => {
            worker.fail(place, "records and stored processes cannot be compared");
            0
        }
    }
}

/// Negative, zero or positive, as `left` comes before, with or after `right`.
#[unsafe(no_mangle)]
extern "C" fn campl_compare_strings(worker: &'static Worker, left: Value, right: Value) -> i64 {
    left.order(right, || worker.breathe()) as i64
}

/// The constant, if need be after waiting for it. While that is unknown, the caller is to compute it.
#[unsafe(no_mangle)]
extern "C" fn campl_claim(worker: &'static Worker, constant: &'static Constant) -> Value {
    worker.claim(constant)
}

#[unsafe(no_mangle)]
extern "C" fn campl_remember(worker: &'static Worker, constant: &'static Constant, value: Value) {
    worker.remember(constant, value);
}

/// A power that wraps, as multiplication does.
#[unsafe(no_mangle)]
extern "C" fn campl_power(_: &Worker, mut base: i64, mut exponent: u64) -> i64 {
    let mut power: i64 = 1;
    while exponent > 0 {
        if exponent & 1 == 1 {
            power = power.wrapping_mul(base);
        }
        base = base.wrapping_mul(base);
        exponent >>= 1;
    }
    power
}

/// One end of a new channel; the other is its peer.
#[unsafe(no_mangle)]
extern "C" fn campl_open(worker: &Worker) -> End {
    worker.open().0
}

#[unsafe(no_mangle)]
extern "C" fn campl_close(worker: &Worker, end: End) {
    worker.close(end);
}

#[unsafe(no_mangle)]
extern "C" fn campl_join(worker: &Worker, one: End, other: End) {
    worker.join(one, other);
}

/// Makes room for more words at an end.
#[unsafe(no_mangle)]
extern "C" fn campl_grow(worker: &Worker, end: End, count: usize) {
    end.reserve(worker, count);
}

/// The same, unless the writer is far ahead. It then finds no room, and parks.
#[unsafe(no_mangle)]
extern "C" fn campl_grow_unless_ahead(worker: &'static Worker, end: End, count: usize) {
    worker.hurry(end);
    worker.grow_unless_ahead(end, count);
}

#[unsafe(no_mangle)]
extern "C" fn campl_park(worker: &Worker, end: End, writer: Process) {
    worker.park(end, writer);
}

/// The reader has found an end empty that is congested, or whose buffer is on loan.
#[unsafe(no_mangle)]
extern "C" fn campl_drained(worker: &Worker, end: End) {
    worker.relieve(end);
    end.end_loan(worker);
}
