//! Reading and building heap values.

use crate::Worker;
use crate::abi::{CONS_TAG, Family, Header, NIL_TAG, STRING_CELL, Shape, immediate};
use std::ptr::{self, NonNull};
use std::sync::atomic::AtomicI32;

/// A value of pointer representation: an object, or a constructor without fields.
/// Whoever hands one over keeps it alive for as long as it is used.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Value(u64);

impl Value {
    /// # Safety
    /// The word is a live value of pointer representation.
    pub unsafe fn from_word(word: u64) -> Value {
        Value(word)
    }

    pub(super) fn object(self) -> Option<Object> {
        let header = NonNull::new(ptr::with_exposed_provenance_mut(self.0 as usize));
        header.filter(|_| self.0 & 1 == 0).map(Object)
    }

    /// The characters of a value that is a string.
    pub fn chars(mut self) -> impl Iterator<Item = char> {
        std::iter::from_fn(move || {
            let &[tail, head] = self.object()?.fields(&STRING_CELL) else {
                return None;
            };
            self = Value(tail);
            char::from_u32(head as u32)
        })
    }
}

/// The bits of a header before its shape, which are as many as an address has.
const LINK_MASK: u64 = (1 << (8 * std::mem::offset_of!(Header, shape))) - 1;

#[derive(Clone, Copy)]
pub(super) struct Object(pub NonNull<Header>);

impl Object {
    pub fn count(&self) -> &AtomicI32 {
        // SAFETY: the object is alive. Generated code changes the count without atomics only
        // while it is positive, when no other thread can reach it.
        unsafe { AtomicI32::from_ptr(&raw mut (*self.0.as_ptr()).count) }
    }

    pub fn tag(self) -> u16 {
        // SAFETY: the object is alive, and its tag does not change.
        unsafe { (*self.0.as_ptr()).tag }
    }

    pub fn shape(self, worker: &Worker) -> &'static Shape {
        // SAFETY: the compiler lists every shape that it writes into a header.
        unsafe { &*worker.context.shapes.add((*self.0.as_ptr()).shape as usize) }
    }

    /// Puts the address of another object in place of the count and the tag.
    ///
    /// # Safety
    /// The object's last count is gone.
    pub unsafe fn link_dead(self, next: Option<Object>) {
        let next = next.map_or(0, |next| next.0.as_ptr().expose_provenance() as u64);
        // SAFETY: no one else can reach the header.
        unsafe {
            self.0
                .cast()
                .write(self.0.cast::<u64>().read() & !LINK_MASK | next)
        }
    }

    /// # Safety
    /// The object was given to [`Object::link_dead`].
    pub unsafe fn next_dead(self) -> Option<Object> {
        // SAFETY: it has not been freed yet.
        Value(unsafe { self.0.cast::<u64>().read() } & LINK_MASK).object()
    }

    pub fn fields<'a>(self, shape: &Shape) -> &'a [u64] {
        // SAFETY: that many immutable words follow the header of a live object.
        unsafe {
            std::slice::from_raw_parts(self.0.add(1).cast().as_ptr(), shape.words as usize - 1)
        }
    }

    /// # Safety
    /// The object has a pointer.
    pub unsafe fn first_child(self) -> Value {
        // SAFETY: pointers come right after the header.
        unsafe { self.0.add(1).cast().read() }
    }

    pub fn children<'a>(self, shape: &Shape) -> impl DoubleEndedIterator<Item = Value> + 'a {
        self.fields(shape)[..shape.pointers as usize]
            .iter()
            .map(|&word| Value(word))
    }
}

impl Worker {
    /// A new string, which the caller owns.
    pub fn string(&self, text: &str) -> Value {
        text.chars()
            .rev()
            .fold(Value(immediate(NIL_TAG)), |tail, head| {
                let cell = self.allocate(Family::Object, STRING_CELL.words as usize);
                // SAFETY: the cell is fresh, and has room for a header and two fields.
                unsafe {
                    cell.cast().write(Header {
                        count: 1,
                        tag: CONS_TAG as u16,
                        shape: 0,
                    });
                    cell.add(1).cast().write([tail.0, u64::from(head)]);
                }
                Value(cell.as_ptr().expose_provenance() as u64)
            })
    }
}
