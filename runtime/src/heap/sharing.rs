//! Handing values to another worker.
//!
//! What nothing else points to simply changes hands. The rest is copied, as far as that is allowed,
//! and beyond that marked as shared: its counts are atomic from then on, and slow if both use them.

use super::value::Object;
use super::{Heap, Value};
use crate::abi::Family;
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;

/// An unaliased structure is walked at every crossing. Past this many objects the rest is marked
/// shared, so that the next crossing stops there.
const MAX_UNSHARED_OBJECTS: usize = 1 << 16;

impl Heap {
    /// Makes a value safe to use on another worker instead of this one, and returns how many
    /// objects that took. The caller owns the value, or hands over something that holds it.
    pub fn hand_over(&self, value: Value) -> usize {
        let mut pending = Vec::new();
        let mut visited = 0;
        let mut next = Some(value);
        while let Some(value) = next.take().or_else(|| pending.pop()) {
            let Some(object) = value.object() else {
                continue;
            };
            if object.count().load(Relaxed) == 1 && visited < MAX_UNSHARED_OBJECTS {
                visited += 1;
                for child in object.children(object.shape(self)) {
                    pending.extend(next.replace(child));
                }
            } else {
                visited += self.share(value, &mut pending);
            }
        }
        visited
    }

    /// The same for values that all go to one worker, which gets its own copy of what lies nearest
    /// to their roots.
    ///
    /// # Safety
    /// Each slot holds a value and just one count of it, and nothing points into one without a count.
    pub unsafe fn hand_over_copies<'a>(&self, slots: impl Iterator<Item = &'a Cell<u64>>) -> usize {
        let mut slots: VecDeque<&Cell<u64>> = slots.collect();
        let mut copies = FxHashMap::<u64, Object>::default();
        let (mut visited, mut scratch) = (0, Vec::new());
        while let Some(slot) = slots.pop_front() {
            let value = Value(slot.get());
            let Some(object) = value.object() else {
                continue;
            };
            let count = object.count().load(Relaxed);
            let (ours, is_new) = match copies.get(&value.0) {
                _ if count <= 0 => continue,
                Some(&copy) if count > 1 => (copy.retain(), false),
                _ if visited >= MAX_UNSHARED_OBJECTS => {
                    visited += self.share(value, &mut scratch);
                    continue;
                }
                _ if count == 1 => (object, true),
                _ => (*copies.entry(value.0).or_insert(self.copy(object)), true),
            };
            if count > 1 {
                object.count().store(count - 1, Relaxed);
                slot.set(ours.to_word());
            }
            if is_new {
                visited += 1;
                // SAFETY: only the values that are handed over can reach the object.
                slots.extend(unsafe { ours.slots(ours.shape(self)) });
            }
        }
        visited
    }

    /// A new object with the same fields.
    fn copy(&self, object: Object) -> Object {
        let shape = object.shape(self);
        object
            .children(shape)
            .filter_map(Value::object)
            .for_each(|child| _ = child.retain());
        let cell = self.allocate(Family::Object, shape.words as usize);
        // SAFETY: the cell is fresh, and of the object's size.
        unsafe { cell.copy_from_nonoverlapping(object.0.cast(), shape.words as usize) };
        let copy = Object(cell.cast());
        copy.count().store(1, Relaxed);
        copy
    }

    /// Makes all counts under `value` atomic. What a shared object points to is shared already.
    fn share(&self, value: Value, pending: &mut Vec<Value>) -> usize {
        let base = pending.len();
        let mut visited = 0;
        pending.push(value);
        while pending.len() > base {
            let Some(object) = pending.pop().and_then(Value::object) else {
                continue;
            };
            let count = object.count().load(Relaxed);
            if count > 0 {
                visited += 1;
                object.count().store(-count, Relaxed);
                pending.extend(object.children(object.shape(self)));
            }
        }
        visited
    }
}
