//! Building, comparing and searching `Bytes`. `abi::Primitive` describes each.

use super::arrays::amount;
use crate::heap::{Slice, scan};
use crate::schedule::Worker;

#[unsafe(no_mangle)]
extern "C" fn campl_new_bytes(worker: &Worker, room: i64) -> Slice {
    worker.new_bytes(amount(room))
}

/// An update has found a slice or its buffer shared.
#[unsafe(no_mangle)]
extern "C" fn campl_own_bytes(worker: &'static Worker, bytes: Slice) -> Slice {
    worker.own_bytes(bytes, || worker.breathe())
}

#[unsafe(no_mangle)]
extern "C" fn campl_append(worker: &'static Worker, front: Slice, back: Slice) -> Slice {
    worker.append_slice(front, back, || worker.breathe())
}

#[unsafe(no_mangle)]
extern "C" fn campl_append_byte(worker: &'static Worker, front: Slice, byte: i64) -> Slice {
    worker.append(front, &[byte as u8])
}

#[unsafe(no_mangle)]
extern "C" fn campl_append_run(
    worker: &'static Worker,
    front: Slice,
    length: i64,
    byte: i64,
) -> Slice {
    worker.append_run(front, amount(length), byte as u8, || worker.breathe())
}

#[unsafe(no_mangle)]
extern "C" fn campl_same_bytes(worker: &'static Worker, left: Slice, right: Slice) -> i64 {
    scan::same(left.bytes(), right.bytes(), || worker.breathe()).into()
}

#[unsafe(no_mangle)]
extern "C" fn campl_compare_bytes(worker: &'static Worker, left: Slice, right: Slice) -> i64 {
    scan::order(left.bytes(), right.bytes(), || worker.breathe()) as i64
}

#[unsafe(no_mangle)]
extern "C" fn campl_find(worker: &'static Worker, part: Slice, start: usize, whole: Slice) -> i64 {
    let rest = whole.bytes().get(start..);
    let found = rest.and_then(|rest| scan::find(part.bytes(), rest, || worker.breathe()));
    found.map_or(-1, |index| (start + index) as i64)
}

#[unsafe(no_mangle)]
extern "C" fn campl_find_last(worker: &'static Worker, part: Slice, whole: Slice) -> i64 {
    let found = scan::find_last(part.bytes(), whole.bytes(), || worker.breathe());
    found.map_or(-1, |index| index as i64)
}

#[unsafe(no_mangle)]
extern "C" fn campl_valid_utf8(worker: &'static Worker, bytes: Slice) -> usize {
    scan::valid_utf8(bytes.bytes(), || worker.breathe())
}

#[unsafe(no_mangle)]
extern "C" fn campl_invalid_utf8(_: &Worker, bytes: Slice) -> usize {
    let first = bytes.bytes().utf8_chunks().next();
    first.map_or(0, |chunk| chunk.invalid().len())
}
