//! Values that stand for something of the runtime's, such as an open file, which goes when they do.
//!
//! Each poses as an empty array, so nothing ever copies it, and as a large one, so it is the runtime
//! that frees it. So whatever becomes of a process, what it has opened is closed.

use super::{Array, Heap};
use crate::abi::{self, ARRAY_HEADER_WORDS, Family, Header, Item, MAX_CELL_WORDS, WORD};
use std::any::Any;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

pub type AnyResource = Arc<dyn Any + Send + Sync>;

/// No true array has room for an odd number of bytes.
pub(super) const ROOM: usize = MAX_CELL_WORDS * WORD + 1;
const WORDS: usize = ARRAY_HEADER_WORDS + size_of::<AnyResource>() / WORD;

/// Whoever hands one over keeps it alive for as long as it is used.
#[repr(transparent)]
pub struct Resource<T: ?Sized>(Array, PhantomData<T>);

fn content(array: Array) -> *mut AnyResource {
    array.at(0).cast()
}

const WRONG_KIND: &str = "the library passes each primitive its own kind of resource";

impl<T: Send + Sync + 'static> Resource<T> {
    fn any(&self) -> &AnyResource {
        // SAFETY: the resource is alive, and its content never changes.
        unsafe { &*content(self.0) }
    }
}

impl<T: Send + Sync + 'static> Deref for Resource<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.any().downcast_ref().expect(WRONG_KIND)
    }
}

impl Heap {
    pub fn new_resource<T: ?Sized>(&self, thing: AnyResource) -> Resource<T> {
        let array = Array(self.allocate(Family::Object, WORDS).cast());
        let header = Header {
            count: 1,
            tag: 0,
            shape: Item::Byte.shape(),
        };
        // SAFETY: the cell is fresh, and has room for both.
        unsafe {
            array.0.write(abi::Array {
                header,
                length: 0,
                room: ROOM,
            });
            content(array).write(thing);
        }
        Resource(array, PhantomData)
    }

    /// # Safety
    /// The array is a resource, and dead.
    pub(super) unsafe fn free_resource(&self, array: Array) {
        // SAFETY: the caller's promise.
        unsafe {
            content(array).drop_in_place();
            self.free(Family::Object, WORDS, array.0.cast());
        }
    }
}
