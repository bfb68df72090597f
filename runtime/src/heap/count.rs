//! The slow paths of reference counting: freeing a structure, and handing one to another worker.

use super::Value;
use super::value::Object;
use crate::Worker;
use crate::abi::{Family, STATIC, Shape, free_list};
use std::ptr;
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
        let Some(mut object) = value.object().filter(|object| object.give_up()) else {
            return;
        };
        // The other dead objects, linked through their headers, so that no depth needs any room.
        let mut pending = None;
        loop {
            let shape = object.shape(self);
            if shape.pointers == 1 {
                // SAFETY: its last count is gone.
                object = unsafe { self.free_all_but_last(object, shape) };
            }
            let mut next = None;
            for child in object
                .children(shape)
                .rev()
                .filter_map(Value::object)
                .filter(|child| child.give_up())
            {
                if let Some(sibling) = next.replace(child) {
                    // SAFETY: its last count is gone.
                    unsafe { sibling.link_dead(pending.replace(sibling)) };
                }
            }
            // SAFETY: its last count is gone, and its fields have been read.
            unsafe { self.free(Family::Object, shape.words as usize, object.0.cast()) };
            object = match (next, pending) {
                (Some(next), _) => next,
                (None, Some(dead)) => {
                    // SAFETY: all that is pending has been linked.
                    pending = unsafe { dead.next_dead() };
                    dead
                }
                (None, None) => return,
            };
        }
    }

    /// The quick way along a list: frees cells for as long as the next is unshared and alike, and
    /// returns the one where that ends.
    ///
    /// # Safety
    /// The object's last count is gone, and it has this shape, with one pointer.
    #[inline]
    unsafe fn free_all_but_last(&self, mut object: Object, shape: &Shape) -> Object {
        let Some(list) = free_list(Family::Object, shape.words as usize) else {
            return object;
        };
        let mut free = self.context.free[list].get();
        let is_doomed_twin =
            |next: &Object| next.count().load(Relaxed) == 1 && ptr::eq(next.shape(self), shape);
        // SAFETY: each object has that same shape.
        while let Some(next) = unsafe { object.first_child() }
            .object()
            .filter(is_doomed_twin)
        {
            // SAFETY: the cell is dead, and its one pointer has been read.
            unsafe { object.0.cast().write(free) };
            (free, object) = (object.0.cast().as_ptr(), next);
        }
        self.context.free[list].set(free);
        object
    }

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
