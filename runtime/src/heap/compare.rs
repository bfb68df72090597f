//! Equality by structure.

use super::{Heap, Value};
use crate::abi::STRING_CELL;

/// Whether two values of one type are equal, or `None` if that needs records or stored processes
/// to be compared.
#[inline]
pub fn equal(heap: &Heap, mut left: Value, mut right: Value) -> Option<bool> {
    // Most of what is compared is strings, which need none of the rest.
    while let (Some(one), Some(other)) = (left.object(), right.object()) {
        if !(one.is_like_string() && other.is_like_string()) {
            return equal_objects(heap, left, right);
        }
        let [fields, others] = [one, other].map(|cell| cell.fields(&STRING_CELL));
        if fields[1] != others[1] || one.tag() != other.tag() {
            return Some(false);
        }
        (left, right) = (Value(fields[0]), Value(others[0]));
    }
    Some(left == right)
}

#[inline(never)]
fn equal_objects(heap: &Heap, left: Value, right: Value) -> Option<bool> {
    let mut pending = Vec::new();
    let mut next = Some((left, right));
    while let Some((left, right)) = next.take().or_else(|| pending.pop()) {
        let (Some(one), Some(other)) = (left.object(), right.object()) else {
            if left != right {
                return Some(false);
            }
            continue;
        };
        let shape = one.shape(heap);
        if shape.opaque != 0 {
            return None;
        }
        if one.tag() != other.tag() {
            return Some(false);
        }
        let scalars = one
            .fields(shape)
            .iter()
            .zip(other.fields(shape))
            .skip(shape.pointers as usize);
        for (index, (&a, &b)) in scalars.enumerate() {
            let is_float = index < shape.floats as usize;
            let same = if is_float {
                f64::from_bits(a) == f64::from_bits(b)
            } else {
                a == b
            };
            if !same {
                return Some(false);
            }
        }
        for pair in one.children(shape).rev().zip(other.children(shape).rev()) {
            pending.extend(next.replace(pair));
        }
    }
    Some(true)
}
