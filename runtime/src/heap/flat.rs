//! Values on their way to another worker, written out flat.
//!
//! If their cells changed hands, each worker would soon be reusing cells that lie between another's, and
//! every write would fight over a cache line. So what nothing else points to is freed here, and built anew there.
//! A small part that something else does point to is copied.

use super::value::Object;
use super::{Heap, Value};
use crate::abi::{Contents, Family, STRING_CELL};
use std::cell::Cell;
use std::ptr;
use std::sync::atomic::Ordering::Relaxed;

/// The objects that one departure writes out. What lies beyond is long enough to have its lines to itself.
pub const MAX_FLAT_OBJECTS: usize = 1 << 16;

/// A copy of so few objects costs less than counting them atomically on two workers.
const MAX_COPIED_OBJECTS: usize = 1 << 10;
/// A reader may keep many copies of what was one value, so none is made once the heap has outgrown this.
pub(super) const MAX_HEAP_FOR_COPIES: usize = 16 << 20;

/// No value has these low bits. They mark the address of a flat value, and in that, a header.
const FLAT: u64 = 0b010;
/// This marks a value that is to be written, but whose count stays with what holds it.
const LENT: u64 = 0b100;
const LOW_BITS: u64 = 0b111;
/// Where its count was, a header has the number of objects in a row that are alike, above its mark.
const COUNT_BITS: u64 = u32::MAX as u64;
const ROW_SHIFT: u32 = LOW_BITS.count_ones();

/// Kept for their allocations.
#[derive(Default)]
pub(super) struct Scratch {
    words: Vec<u64>,
    /// The values that are still to be written, or the addresses of those still to be read.
    pending: Vec<u64>,
    references: Vec<usize>,
}

impl Heap {
    /// An object of this worker's own that is no array.
    fn if_plain(&self, word: u64) -> Option<Object> {
        let object = Value(word)
            .object()
            .filter(|it| it.count().load(Relaxed) > 0)?;
        (object.shape(self).contents != Contents::Items).then_some(object)
    }

    /// How many objects a copy of this one would take, if that is few enough.
    fn size_of_copy(&self, object: Object, most: usize) -> Option<usize> {
        let (mut pending, mut size) = (vec![object], 0);
        while let Some(object) = pending.pop() {
            size = Some(size + 1).filter(|&size| size <= most)?;
            pending.extend(
                object
                    .values(self)
                    .iter()
                    .filter_map(|&it| self.if_plain(it)),
            );
        }
        Some(size)
    }

    /// Whether to write an object of which a count is ours, and if so, whether only as a copy.
    fn judge(&self, object: Object, copies_left: &mut usize) -> Option<bool> {
        if object.count().load(Relaxed) == 1 {
            return Some(false);
        }
        // After one part that is too large, no other is measured.
        let left = std::mem::take(copies_left);
        *copies_left = left - self.size_of_copy(object, left)?;
        object.give_up();
        Some(true)
    }

    /// Replaces a value with a word for [`Heap::rebuild`]. What it cannot take apart, or has no `budget` for, stays
    /// where it is, and `keep` is given the slot that holds that.
    ///
    /// # Safety
    /// The slot holds a value and just one count of it, and nothing points into that without a count.
    /// The slots that `keep` is given are used only until the value is rebuilt.
    pub unsafe fn flatten<'a>(
        &self,
        slot: &'a Cell<u64>,
        budget: &mut usize,
        mut keep: impl FnMut(&'a Cell<u64>),
    ) {
        if *budget == 0 || self.if_plain(slot.get()).is_none() {
            return keep(slot);
        }
        let Scratch {
            words,
            pending,
            references,
        } = &mut *self.scratch.borrow_mut();
        let mut copies_left = if self.is_small.get() {
            MAX_COPIED_OBJECTS
        } else {
            0
        };
        words.push(0);
        pending.push(slot.get());
        while let Some(word) = pending.pop() {
            let is_lent = word & LOW_BITS == LENT;
            let word = if is_lent { word - LENT } else { word };
            if let Some(object) = self.if_plain(word).filter(|_| *budget > 0)
                && let Some(is_copy) = is_lent
                    .then_some(true)
                    .or_else(|| self.judge(object, &mut copies_left))
            {
                // SAFETY: unless it is copied, the only count of the object is ours.
                *budget -= unsafe { self.write_out(object, is_copy, *budget, words, pending) };
                continue;
            }
            if let Some(object) = Value(word).object() {
                references.push(words.len());
                _ = is_lent.then(|| object.retain());
            }
            words.push(word);
        }
        words[0] = words.len() as u64;
        let flat = Cell::from_mut(Box::leak(Box::<[u64]>::from(&words[..]))).as_slice_of_cells();
        words.clear();
        references.drain(..).for_each(|place| keep(&flat[place]));
        slot.set(flat.as_ptr().expose_provenance() as u64 | FLAT);
    }

    /// Writes an object, or up to `most` cells of a list of words, and returns how many it took.
    ///
    /// # Safety
    /// Unless it `is_copy`, the caller gives up the only count of the object.
    unsafe fn write_out(
        &self,
        mut object: Object,
        is_copy: bool,
        most: usize,
        words: &mut Vec<u64>,
        pending: &mut Vec<u64>,
    ) -> usize {
        let (kind, start, shape) = (object.kind(), words.len(), object.shape(self));
        let counts = 1..=if is_copy { i32::MAX } else { 1 };
        let finish = |object: Object| {
            if !is_copy {
                // SAFETY: the caller's promise, and each cell's count of the next is the only one too.
                unsafe { self.free(Family::Object, shape.words as usize, object.0.cast()) }
            }
        };
        words.push(0);
        let mut row = 1;
        while object.is_like_string()
            && row < most
            && let &[rest, item] = object.fields(&STRING_CELL)
            && let Some(next) = Value(rest).object()
            && next.kind() == kind
            && counts.contains(&next.count().load(Relaxed))
        {
            words.push(item);
            finish(object);
            (object, row) = (next, row + 1);
        }
        words[start] = u64::from(kind) << u32::BITS | (row as u64) << ROW_SHIFT | FLAT;
        let (values, scalars) = object.fields(shape).split_at(shape.pointers as usize);
        scalars.iter().for_each(|&word| words.push(word));
        let mark = |word| {
            if is_copy && Value(word).object().is_some() {
                LENT
            } else {
                0
            }
        };
        pending.extend(values.iter().rev().map(|&word| word | mark(word)));
        finish(object);
        row
    }

    /// The value that a word stands for. One that was not flattened stands for itself.
    ///
    /// # Safety
    /// The word is a value, or [`Heap::flatten`] made it and it is not used again.
    pub unsafe fn rebuild(&self, word: u64) -> u64 {
        if word & LOW_BITS != FLAT {
            return word;
        }
        let first = ptr::with_exposed_provenance_mut::<u64>((word - FLAT) as usize);
        // SAFETY: this is the box that `flatten` leaked, which starts with its length.
        let flat = unsafe { Box::from_raw(ptr::slice_from_raw_parts_mut(first, *first as usize)) };
        let (mut words, mut value) = (&flat[1..], 0_u64);
        let holes = &mut self.scratch.borrow_mut().pending;
        holes.push((&raw mut value).expose_provenance() as u64);
        while let (Some(hole), Some((&word, rest))) = (holes.pop(), words.split_first()) {
            let hole = ptr::with_exposed_provenance_mut::<u64>(hole as usize);
            // SAFETY: a hole is `value` or a field of a new object, and the words are as they were written.
            unsafe {
                words = match word & LOW_BITS {
                    FLAT => self.read_in(word, rest, hole, holes),
                    _ => {
                        hole.write(word);
                        rest
                    }
                };
            }
        }
        value
    }

    /// Builds a row of objects in a hole, and returns the words that follow theirs.
    ///
    /// # Safety
    /// The hole may be written, and the words are those that `write_out` put after this header.
    unsafe fn read_in<'a>(
        &self,
        header: u64,
        mut words: &'a [u64],
        mut hole: *mut u64,
        holes: &mut Vec<u64>,
    ) -> &'a [u64] {
        let (row, header) = ((header & COUNT_BITS) >> ROW_SHIFT, header & !COUNT_BITS | 1);
        let shape = Object(ptr::NonNull::from(&header).cast()).shape(self);
        let (size, pointers) = (shape.words as usize, shape.pointers as usize);
        for _ in 0..row {
            let (cell, scalars);
            (cell, (scalars, words)) = (
                self.allocate(Family::Object, size).as_ptr(),
                words.split_at(size - 1 - pointers),
            );
            // SAFETY: the cell is fresh, and has room for its header, its pointers and the rest.
            unsafe {
                hole.write(cell.expose_provenance() as u64);
                cell.write(header);
                match *scalars {
                    [only] => cell.add(1 + pointers).write(only),
                    _ => cell
                        .add(1 + pointers)
                        .copy_from_nonoverlapping(scalars.as_ptr(), scalars.len()),
                }
                hole = cell.add(1);
            }
        }
        holes.extend(
            (0..pointers)
                .rev()
                .map(|place| hole.wrapping_add(place).expose_provenance() as u64),
        );
        words
    }
}
