//! Equality by structure, and the order of strings.

use super::value::View;
use super::{Array, Heap, Value, scan};
use crate::abi::{Contents, Item, STRING_CELL};
use std::cmp::Ordering;
use std::ops::ControlFlow::{self, Break, Continue};

type Pair = (Value, Value);
/// The items of two arrays that are still to be compared: as many of each, and at least one.
type Row = (&'static [u64], &'static [u64]);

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
        let (mut pending, mut rows) = (Vec::new(), Vec::new());
        let mut next = Some(pair);
        while let Some(pair) = (next.take())
            .or_else(|| pending.pop())
            .or_else(|| next_in_rows(&mut rows, &breathe))
        {
            let (one, other) = match self.pass_equal_cells(pair) {
                Break(true) => continue,
                Break(false) => return Some(false),
                Continue((left, right)) => (left.object()?, right.object()?),
            };
            breathe();
            let shape = one.shape(self);
            if shape.contents != Contents::Fields {
                let same = match (one.view(self), other.view(self)) {
                    (View::Slice(a), View::Slice(b)) => scan::same(a.bytes(), b.bytes(), &breathe),
                    (View::Array(a), View::Array(b)) => same_scalars(a, b, &mut rows, &breathe),
                    _ => return None,
                };
                match same {
                    true => continue,
                    false => return Some(false),
                }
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

#[inline]
fn next_in_rows(rows: &mut Vec<Row>, breathe: impl Fn()) -> Option<Pair> {
    let (left, right) = rows.pop()?;
    breathe();
    rows.extend((left.len() > 1).then(|| (&left[1..], &right[1..])));
    Some((Value(left[0]), Value(right[0])))
}

/// Compares two arrays, except that items which are values are left in `rows`.
fn same_scalars(left: Array, right: Array, rows: &mut Vec<Row>, breathe: impl Fn()) -> bool {
    let both = |item| (left.words(item), right.words(item));
    match left.item() {
        _ if left.bytes().len() != right.bytes().len() => false,
        Item::Pointer => {
            rows.extend(Some(both(Item::Pointer)).filter(|row| !row.0.is_empty()));
            true
        }
        Item::Float => {
            let (left, right) = both(Item::Float);
            let mut pairs = left.iter().zip(right).inspect(|_| breathe());
            pairs.all(|(&a, &b)| f64::from_bits(a) == f64::from_bits(b))
        }
        Item::Word | Item::Byte => scan::same(left.bytes(), right.bytes(), breathe),
    }
}

impl Value {
    /// For two values that are strings.
    #[inline]
    pub fn order(self, other: Value, breathe: impl Fn()) -> Ordering {
        let (mut left, mut right) = (self, other);
        while let (Some(one), Some(other)) = (left.object(), right.object()) {
            let [fields, others] = [one, other].map(|cell| cell.fields(&STRING_CELL));
            if fields[1] != others[1] {
                return fields[1].cmp(&others[1]);
            }
            (left, right) = (Value(fields[0]), Value(others[0]));
            breathe();
        }
        left.object().is_some().cmp(&right.object().is_some())
    }
}
