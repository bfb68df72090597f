//! The slow paths of reference counting: freeing a structure, and handing one to another worker.

use super::Value;
use super::value::Object;
use crate::Worker;
use crate::abi::{Family, STATIC};
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

/// An unaliased structure travels without becoming shared, but is walked at every crossing. Past
/// this many objects the rest is marked shared, so that the next crossing stops there.
const MAX_UNSHARED_OBJECTS: usize = 1 << 16;

impl Object {
    /// Gives up one count, and says whether it was the last.
    #[inline]
    fn give_up(self) -> bool {
        match self.count().load(Relaxed) {
            1 => true,
            STATIC => false,
            count @ 2.. => {
                self.count().store(count - 1, Relaxed);
                false
            }
            _ => self.count().fetch_add(1, AcqRel) == -1,
        }
    }
}

impl Worker {
    /// Gives up one count of a value, and frees all that only it kept alive.
    ///
    /// # Safety
    /// The caller owns that count.
    pub unsafe fn release(&self, value: Value) {
        let dying = |value: &Value| value.object().is_some_and(Object::give_up);
        let mut pending = self.heap.pending.borrow_mut();
        let mut next = Some(value).filter(dying);
        while let Some(object) = next
            .take()
            .or_else(|| pending.pop())
            .and_then(Value::object)
        {
            let shape = object.shape(self);
            for child in object.children(shape).rev().filter(dying) {
                if let Some(sibling) = next.replace(child) {
                    pending.push(sibling);
                }
            }
            // SAFETY: its last count is gone, and its fields have been read.
            unsafe { self.free(Family::Object, shape.words as usize, object.0.cast()) };
        }
    }

    /// Makes a value that the caller owns safe to use on another worker instead of this one, and
    /// returns how many objects that took.
    pub fn hand_over(&self, value: Value) -> usize {
        let mut pending = self.heap.pending.borrow_mut();
        let mut visited = 0;
        pending.push(value);
        while let Some(value) = pending.pop() {
            let Some(object) = value.object() else {
                continue;
            };
            if object.count().load(Relaxed) == 1 && visited < MAX_UNSHARED_OBJECTS {
                visited += 1;
                pending.extend(object.children(object.shape(self)));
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
