//! Equality by structure, and the order of strings.

use super::{Heap, Value};
use crate::abi::STRING_CELL;
use std::cmp::Ordering;
use std::ops::ControlFlow::{self, Break, Continue};

type Pair = (Value, Value);

impl Heap {
    /// Whether two values of one type are equal, or `None` if that needs records or stored
    /// processes to be compared. Parts that are shared can make this take as good as for ever.
    #[inline]
    pub fn equal(&self, left: Value, right: Value, breathe: impl Fn()) -> Option<bool> {
        match self.pass_equal_cells((left, right)) {
            Break(are_equal) => Some(are_equal),
            Continue(rest) => self.equal_objects(rest, breathe),
        }
    }

    /// Most of what is compared is strings, which need only this. It stops at an answer, at objects
    /// of another shape, or at an interrupt.
    #[inline]
    fn pass_equal_cells(&self, (mut left, mut right): Pair) -> ControlFlow<bool, Pair> {
        while let (Some(one), Some(other)) = (left.object(), right.object()) {
            if !one.is_like_string() || one.kind() != other.kind() || self.is_interrupted() {
                return Continue((left, right));
            }
            let [fields, others] = [one, other].map(|cell| cell.fields(&STRING_CELL));
            if fields[1] != others[1] {
                return Break(false);
            }
            (left, right) = (Value(fields[0]), Value(others[0]));
        }
        Break(left == right)
    }

    #[inline(never)]
    fn equal_objects(&self, pair: Pair, breathe: impl Fn()) -> Option<bool> {
        let mut pending = Vec::new();
        let mut next = Some(pair);
        while let Some(pair) = next.take().or_else(|| pending.pop()) {
            let (one, other) = match self.pass_equal_cells(pair) {
                Break(true) => continue,
                Break(false) => return Some(false),
                Continue((left, right)) => (left.object()?, right.object()?),
            };
            breathe();
            let shape = one.shape(self);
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
}

impl Value {
    /// For two values that are strings.
    #[inline]
    pub fn order(self, other: Value, breathe: impl Fn()) -> Ordering {
        self.codes().inspect(|_| breathe()).cmp(other.codes())
    }
}
