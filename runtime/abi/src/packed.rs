//! The memory of packed data: arrays, and the slices that are `Text` and `Bytes`.

use super::{Contents, Header, Shape, WORD};

/// The start of an array. Its items follow.
#[repr(C)]
pub struct Array {
    pub header: Header,
    pub length: usize,
    /// How many bytes follow: a whole number of words.
    pub room: usize,
}

/// Some bytes of an array of [`Item::Byte`], its *buffer*.
///
/// No slice reaches past the buffer's length. So the one that ends there can grow into the room
/// that is left, however many others share the buffer.
#[repr(C)]
pub struct Slice {
    pub header: Header,
    pub buffer: *mut Array,
    pub start: usize,
    pub length: usize,
}

pub const ARRAY_HEADER_WORDS: usize = size_of::<Array>() / WORD;
pub const SLICE_WORDS: usize = size_of::<Slice>() / WORD;

/// How an array holds its items.
#[repr(u64)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Pointer,
    Float,
    Word,
    Byte,
}

impl Item {
    pub const ALL: [Item; 4] = [Item::Pointer, Item::Float, Item::Word, Item::Byte];

    pub const fn bytes(self) -> usize {
        match self {
            Item::Byte => 1,
            _ => WORD,
        }
    }

    /// Which of a program's shapes an array of these has.
    pub const fn shape(self) -> u16 {
        SLICE_SHAPE + 1 + self as u16
    }
}

/// A program that has packed data lists [`SLICE`] here, and then an [`ARRAY`] for each [`Item`].
pub const SLICE_SHAPE: u16 = 1;

pub const SLICE: Shape = Shape {
    pointers: 1,
    floats: 0,
    words: SLICE_WORDS as u32,
    contents: Contents::Slice,
};

pub const ARRAY: Shape = Shape {
    pointers: 0,
    floats: 0,
    words: 0,
    contents: Contents::Items,
};
