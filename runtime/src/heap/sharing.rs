//! Handing values to another worker.
//!
//! What nothing else points to simply changes hands. The rest is copied, as far as that is allowed,
//! and beyond that marked as shared: its counts are atomic from then on, and slow if both use them.

use super::value::{Object, View};
use super::{Heap, Value};
use crate::abi::{Family, Item, STATIC};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

/// An unaliased structure is walked at every crossing. Past this many objects that goes on only while
/// the worker has time saved up. The rest is marked shared, so that the next crossing stops there.
const MAX_UNSHARED_OBJECTS: usize = 1 << 16;
/// Such walks may take one part in so many of a worker's time. So a value that took longer to compute
/// stays unshared, and one that is only passed to and fro does not.
const TIME_PER_WALK: u32 = 3;

/// The work of making values safe to use on another worker instead of this one. Until it is done,
/// they must stay alive and unchanged.
#[derive(Default)]
pub struct Handover {
    /// The values that have not been looked at.
    roots: Vec<Value>,
    /// Parts of the current one that nothing else may point to, and how many more of them count as that.
    parts: Vec<Value>,
    allowance: usize,
    /// When this slice began to spend the worker's savings.
    on_savings_since: Option<Instant>,
    /// What is to be marked as shared, with all that is under it.
    aliased: Vec<Object>,
    /// The items of arrays that are still to join the parts, and the aliased.
    part_rows: Rows,
    aliased_rows: Rows,
    /// How many objects it has taken so far.
    pub objects: usize,
}

/// An array may be of any length, so its items are taken one at a time.
#[derive(Default)]
struct Rows(Vec<&'static [u64]>);

impl Rows {
    fn push(&mut self, row: &'static [u64]) {
        self.0.extend((!row.is_empty()).then_some(row));
    }

    fn pop(&mut self) -> Option<Value> {
        let (&first, rest) = self.0.pop()?.split_first()?;
        self.push(rest);
        Some(Value(first))
    }
}

impl Handover {
    /// The caller owns the value, or hands over something that holds it.
    pub fn add(&mut self, value: Value) {
        self.roots.push(value);
    }

    /// Visits about so many objects, and says whether that was all.
    ///
    /// What a shared object points to is shared too, except while a handover is marking them. So
    /// while one has begun that and not finished, no other `may_share`.
    pub fn advance(&mut self, heap: &Heap, steps: usize, may_share: bool) -> bool {
        self.on_savings_since = self.on_savings_since.map(|_| Instant::now());
        let steps = self.find_aliased(heap, steps);
        if let Some(start) = self.on_savings_since {
            heap.savings_since
                .update(|it| it + start.elapsed() * TIME_PER_WALK);
        }
        let Some(mut steps) = steps else {
            return false;
        };
        while may_share && steps > 0 {
            steps -= 1;
            let Some(object) = self.aliased.pop() else {
                match self.aliased_rows.pop() {
                    Some(item) => self.aliased.extend(item.object()),
                    None => break,
                }
                continue;
            };
            let count = object.count().load(Relaxed);
            if count > 0 {
                self.objects += 1;
                object.count().store(-count, Relaxed);
                if let View::Array(array) = object.view(heap) {
                    self.aliased_rows.push(array.words(Item::Pointer));
                    continue;
                }
                let children = object.children(object.shape(heap));
                children
                    .filter_map(Value::object)
                    .for_each(|child| self.aliased.push(child));
            }
        }
        self.aliased.is_empty() && self.aliased_rows.0.is_empty()
    }

    /// Renews the allowance, if the worker can afford that.
    #[cold]
    fn draw_on_savings(&mut self, heap: &Heap, allowance: &mut usize) -> bool {
        let now = Instant::now();
        if heap.savings_since.get() < now {
            self.on_savings_since.get_or_insert(now);
            *allowance = MAX_UNSHARED_OBJECTS;
        }
        *allowance > 0
    }

    /// Returns the steps that are left, if they were enough.
    fn find_aliased(&mut self, heap: &Heap, mut steps: usize) -> Option<usize> {
        let (mut next, mut allowance) = (None, self.allowance);
        loop {
            let part = next.take().or_else(|| self.parts.pop());
            let Some(value) = part.or_else(|| self.part_rows.pop()).or_else(|| {
                allowance = MAX_UNSHARED_OBJECTS;
                self.roots.pop()
            }) else {
                return Some(steps);
            };
            if steps == 0 {
                self.parts.push(value);
                self.allowance = allowance;
                return None;
            }
            steps -= 1;
            let Some(object) = value.object() else {
                continue;
            };
            match object.count().load(Relaxed) {
                1 if allowance > 0 || self.draw_on_savings(heap, &mut allowance) => {
                    let (object, cells) = object.last_unshared_cell(steps.min(allowance - 1));
                    (steps, allowance) = (steps - cells, allowance - cells - 1);
                    self.objects += cells + 1;
                    if let View::Array(array) = object.view(heap) {
                        self.part_rows.push(array.words(Item::Pointer));
                        continue;
                    }
                    for child in object.children(object.shape(heap)) {
                        if let Some(earlier) = next.replace(child) {
                            self.parts.push(earlier);
                        }
                    }
                }
                STATIC => {}
                _ => self.aliased.push(object),
            }
        }
    }

    /// Adds values that all go to one worker, which gets its own copy of what lies nearest
    /// to their roots.
    ///
    /// # Safety
    /// Each slot holds a value and just one count of it, and nothing points into one without a count.
    pub unsafe fn add_copies<'a>(
        &mut self,
        heap: &Heap,
        slots: impl Iterator<Item = &'a Cell<u64>>,
    ) {
        let mut slots: VecDeque<&Cell<u64>> = slots.collect();
        let mut copies = FxHashMap::<u64, Object>::default();
        let mut visited = 0;
        while let Some(slot) = slots.pop_front() {
            let value = Value(slot.get());
            let Some(object) = value.object() else {
                continue;
            };
            let count = object.count().load(Relaxed);
            let (ours, is_new) = match copies.get(&value.0) {
                _ if count == STATIC => continue,
                // An array may be of any size, so it is never copied.
                _ if matches!(object.view(heap), View::Array(_)) => {
                    self.add(value);
                    continue;
                }
                Some(&copy) if count > 1 => (copy.retain(), false),
                _ if count == 1 && visited >= MAX_UNSHARED_OBJECTS => {
                    self.add(value);
                    continue;
                }
                _ if count < 0 || visited >= MAX_UNSHARED_OBJECTS => {
                    self.aliased.push(object);
                    continue;
                }
                _ if count == 1 => (object, true),
                _ => (*copies.entry(value.0).or_insert(heap.copy(object)), true),
            };
            if count > 1 {
                object.count().store(count - 1, Relaxed);
                slot.set(ours.to_word());
            }
            if is_new {
                let (ours, cells) = ours.last_unshared_cell(MAX_UNSHARED_OBJECTS - visited - 1);
                visited += 1 + cells;
                // SAFETY: only the values that are handed over can reach the object.
                slots.extend(unsafe { ours.slots(ours.shape(heap)) });
            }
        }
        self.objects += visited;
    }
}

impl Heap {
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
}
