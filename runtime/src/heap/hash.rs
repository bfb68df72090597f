//! A hash of any value, which agrees with `==`. Its key is new in each run, so that input cannot be
//! chosen in advance to collide.

use super::scan::STRIDE;
use super::value::{Object, View};
use super::{Heap, Value};
use crate::abi::{Contents, Item, WORD};
use foldhash::SharedSeed;
use foldhash::quality::FoldHasher;
use std::hash::{BuildHasher, Hasher, RandomState};
use std::sync::LazyLock;

static KEY: LazyLock<(u64, SharedSeed)> = LazyLock::new(|| {
    // A seed must repeat a run step for step, and a search in a table takes steps.
    if crate::os::clock::virtual_time().is_some() {
        return (0, SharedSeed::from_u64(0));
    }
    let random = RandomState::new();
    (random.hash_one(0), SharedSeed::from_u64(random.hash_one(1)))
});

#[inline]
fn hasher() -> FoldHasher<'static> {
    FoldHasher::with_seed(KEY.0, &KEY.1)
}

#[inline]
pub fn hash_word(word: u64) -> u64 {
    let mut hasher = hasher();
    hasher.write_u64(word);
    hasher.finish()
}

pub fn hash_double(number: f64) -> u64 {
    hash_word(without_signed_zero(number.to_bits()))
}

/// The two zeros are equal, so they must hash alike.
fn without_signed_zero(bits: u64) -> u64 {
    (f64::from_bits(bits) + 0.0).to_bits()
}

impl Heap {
    #[inline]
    pub fn hash(&self, value: Value, breathe: impl Fn()) -> u64 {
        match value.object().map(|object| object.view(self)) {
            Some(View::Slice(slice)) if slice.bytes().len() <= STRIDE => {
                let mut hasher = hasher();
                hasher.write(slice.bytes());
                hasher.finish()
            }
            _ => self.hash_structure(value, breathe),
        }
    }

    /// The bytes of a slice after a leading one, if they fit in a word with it. Otherwise 0.
    #[inline]
    pub fn short_form(&self, value: Value) -> u64 {
        match value.object().map(|object| object.view(self)) {
            Some(View::Slice(slice)) if slice.bytes().len() < WORD => {
                (slice.bytes().iter()).fold(1, |word, &byte| word << u8::BITS | u64::from(byte))
            }
            _ => 0,
        }
    }

    #[inline(never)]
    fn hash_structure(&self, value: Value, breathe: impl Fn()) -> u64 {
        let (mut hasher, mut pending) = (hasher(), Vec::new());
        let mut values = &[value.0][..];
        loop {
            let Some((&first, rest)) = values.split_first() else {
                match pending.pop() {
                    Some(later) => values = later,
                    None => return hasher.finish(),
                }
                continue;
            };
            breathe();
            let children = match Value(first).object() {
                Some(object) => self.hash_object(object, &mut hasher, &breathe),
                None => {
                    hasher.write_u64(first);
                    &[]
                }
            };
            values = rest;
            if !children.is_empty() {
                pending.extend((!rest.is_empty()).then_some(rest));
                values = children;
            }
        }
    }

    /// Takes in all but the values that the object holds, and returns those.
    fn hash_object<'a>(
        &self,
        object: Object,
        hasher: &mut FoldHasher,
        breathe: impl Fn(),
    ) -> &'a [u64] {
        let (bytes, floats, words, values): (&[u8], &[u64], &[u64], _) = match object.view(self) {
            View::Fields(shape) if shape.contents == Contents::Captures => return &[],
            View::Fields(shape) => {
                let (values, scalars) = object.fields(shape).split_at(shape.pointers as usize);
                let (floats, words) = scalars.split_at(shape.floats as usize);
                (&[], floats, words, values)
            }
            View::Slice(slice) => (slice.bytes(), &[], &[], &[]),
            View::Array(array) => match array.item() {
                Item::Word | Item::Byte => (array.bytes(), &[], &[], &[]),
                _ => (
                    &[],
                    array.words(Item::Float),
                    &[],
                    array.words(Item::Pointer),
                ),
            },
        };
        // It is even, as no constructor without fields is.
        let size = (bytes.len() + floats.len() + values.len()) as u64;
        hasher.write_u64((size << u16::BITS | u64::from(object.tag())) << 1);
        for piece in bytes.chunks(STRIDE) {
            breathe();
            hasher.write(piece);
        }
        for &bits in floats {
            breathe();
            hasher.write_u64(without_signed_zero(bits));
        }
        words.iter().for_each(|&word| hasher.write_u64(word));
        values
    }
}
