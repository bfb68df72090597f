//! Reading heap values.

use super::{Array, Heap, Slice};
use crate::abi::{Contents, Header, Item, STATIC, STRING_CELL, Shape};
use std::cell::Cell;
use std::ptr::{self, NonNull};
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

/// A value of pointer representation: an object, or a constructor without fields.
/// Whoever hands one over keeps it alive for as long as it is used.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Value(pub(super) u64);

impl Value {
    /// # Safety
    /// The word is a live value of pointer representation.
    pub unsafe fn from_word(word: u64) -> Value {
        Value(word)
    }

    pub fn to_word(self) -> u64 {
        self.0
    }

    pub(super) fn object(self) -> Option<Object> {
        let header = ptr::with_exposed_provenance_mut(self.0 as usize);
        // SAFETY: a value that is not odd is the address of a live object.
        (self.0 & 1 == 0).then(|| Object(unsafe { NonNull::new_unchecked(header) }))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Object(pub NonNull<Header>);

/// What an object is.
pub(super) enum View {
    Fields(&'static Shape),
    Slice(Slice),
    Array(Array),
}

impl Object {
    pub fn count(&self) -> &AtomicI32 {
        // SAFETY: the object is alive. Generated code changes the count without atomics only
        // while it is positive, when no other thread can reach it.
        unsafe { AtomicI32::from_ptr(&raw mut (*self.0.as_ptr()).count) }
    }

    pub fn to_word(self) -> u64 {
        self.0.as_ptr().expose_provenance() as u64
    }

    pub fn retain(self) -> Object {
        match self.count().load(Relaxed) {
            STATIC => {}
            count @ 1.. => self.count().store(count + 1, Relaxed),
            _ => _ = self.count().fetch_sub(1, Relaxed),
        }
        self
    }

    /// Gives up a count, and tells whether it was the last.
    pub fn give_up(self) -> bool {
        match self.count().load(Relaxed) {
            STATIC => false,
            count @ 1.. => {
                self.count().store(count - 1, Relaxed);
                count == 1
            }
            _ => self.count().fetch_add(1, AcqRel) == -1,
        }
    }

    /// Whether the caller's count is the only one. If so, it is atomic no longer.
    pub fn claim(self) -> bool {
        let is_only = self.count().load(Acquire).abs() == 1;
        if is_only {
            self.count().store(1, Relaxed);
        }
        is_only
    }

    pub fn tag(self) -> u16 {
        // SAFETY: the object is alive, and its tag does not change.
        unsafe { (*self.0.as_ptr()).tag }
    }

    /// Its tag, and above that its shape.
    pub fn kind(self) -> u32 {
        // SAFETY: the object is alive, and these two do not change.
        let (tag, shape) = unsafe { ((*self.0.as_ptr()).tag, (*self.0.as_ptr()).shape) };
        u32::from(shape) << u16::BITS | u32::from(tag)
    }

    /// Whether its shape is [`STRING_CELL`].
    pub fn is_like_string(self) -> bool {
        self.shape_number() == 0
    }

    /// Goes along a list of words for at most so many cells that nothing else points to. Returns the
    /// object that it has come to, and its steps.
    #[inline]
    pub fn last_unshared_cell(mut self, most: usize) -> (Object, usize) {
        let mut steps = 0;
        while steps < most
            && self.is_like_string()
            && let Some(next) = Value(self.fields(&STRING_CELL)[0]).object()
            && next.count().load(Relaxed) == 1
            && next.is_like_string()
        {
            (self, steps) = (next, steps + 1);
        }
        (self, steps)
    }

    pub fn shape_number(self) -> u16 {
        (self.kind() >> u16::BITS) as u16
    }

    #[inline]
    pub fn view(self, heap: &Heap) -> View {
        let shape = self.shape(heap);
        match shape.contents {
            Contents::Fields | Contents::Captures => View::Fields(shape),
            Contents::Slice => View::Slice(Slice(self.0.cast())),
            Contents::Items => View::Array(Array(self.0.cast())),
        }
    }

    pub fn shape(self, heap: &Heap) -> &'static Shape {
        // SAFETY: the compiler lists every shape that it writes into a header.
        unsafe { &*heap.context.shapes.add((*self.0.as_ptr()).shape as usize) }
    }

    /// Not for an array.
    pub fn fields<'a>(self, shape: &Shape) -> &'a [u64] {
        // SAFETY: that many immutable words follow the header of a live object.
        unsafe {
            std::slice::from_raw_parts(self.0.add(1).cast().as_ptr(), shape.words as usize - 1)
        }
    }

    /// The fields that are pointers, for changing them.
    ///
    /// # Safety
    /// No one else can reach the object.
    pub unsafe fn slots<'a>(self, shape: &Shape) -> &'a [Cell<u64>] {
        // SAFETY: pointers come right after the header.
        unsafe {
            std::slice::from_raw_parts(self.0.add(1).cast().as_ptr(), shape.pointers as usize)
        }
    }

    /// The values among its fields or items.
    pub fn values<'a>(self, heap: &Heap) -> &'a [u64] {
        match self.shape(heap) {
            shape if shape.contents == Contents::Items => Array(self.0.cast()).words(Item::Pointer),
            shape => &self.fields(shape)[..shape.pointers as usize],
        }
    }

    /// Not for an array.
    pub fn children<'a>(self, shape: &Shape) -> impl DoubleEndedIterator<Item = Value> + 'a {
        self.fields(shape)[..shape.pointers as usize]
            .iter()
            .map(|&word| Value(word))
    }
}
