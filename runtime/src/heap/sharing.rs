//! Handing a value to another worker.

use super::Value;
use crate::Worker;
use std::sync::atomic::Ordering::Relaxed;

/// An unaliased structure travels without becoming shared, but is walked at every crossing. Past
/// this many objects the rest is marked shared, so that the next crossing stops there.
const MAX_UNSHARED_OBJECTS: usize = 1 << 16;

impl Worker {
    /// Makes a value that the caller owns safe to use on another worker instead of this one, and
    /// returns how many objects that took.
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
