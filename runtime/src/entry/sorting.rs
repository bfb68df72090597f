//! Sorted copies of lists and arrays of words.

use crate::heap::{Array, Value};
use crate::schedule::Worker;

#[unsafe(no_mangle)]
extern "C" fn campl_sort_list(worker: &'static Worker, list: Value) -> Value {
    worker.sort_list(list, || worker.breathe())
}

#[unsafe(no_mangle)]
extern "C" fn campl_sort_array(worker: &'static Worker, array: Array) -> Array {
    worker.sort_array(array, || worker.breathe())
}
