//! What generated code does not do to arrays itself.

use crate::abi::Item;
use crate::heap::Array;
use crate::schedule::Worker;

/// Less than nothing is nothing.
pub fn amount(number: i64) -> usize {
    number.max(0) as usize
}

/// An empty array with room for so many items.
#[unsafe(no_mangle)]
extern "C" fn campl_new_array(worker: &Worker, item: Item, room: i64) -> Array {
    worker.new_array(item, amount(room))
}

#[unsafe(no_mangle)]
extern "C" fn campl_replicate(
    worker: &'static Worker,
    item: Item,
    length: i64,
    word: u64,
) -> Array {
    worker.replicate(item, amount(length), word, || worker.breathe())
}

#[unsafe(no_mangle)]
extern "C" fn campl_extend(
    worker: &'static Worker,
    front: Array,
    back: Array,
    start: usize,
    length: usize,
) -> Array {
    worker.extend(front, back, start..start + length, || worker.breathe())
}

/// An update has found its array shared, or too full for `extra` more items.
#[unsafe(no_mangle)]
extern "C" fn campl_own_array(worker: &'static Worker, array: Array, extra: usize) -> Array {
    worker.own_array(array, extra, || worker.breathe())
}

/// For an array that is too large for a cell.
#[unsafe(no_mangle)]
unsafe extern "C" fn campl_free_array(worker: &Worker, array: Array) {
    // SAFETY: generated code frees an array once, after it has given up the items.
    unsafe { worker.free_array(array) }
}
