//! A hash of any value, which agrees with `==`. Its key is new in each run, so that input cannot be
//! chosen in advance to collide.

use super::scan::STRIDE;
use super::value::{Object, View};
use super::{Heap, Value};
use crate::abi::{Contents, Item};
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

/// The last byte of the form holds the length, above this. Sixteen bytes need that one too, and can have
/// it if they end in a lesser byte, as all text does.
const LENGTH_MARK: u8 = 0xF0;

/// The loads overlap, so that there is no loop whose end the processor would have to guess.
#[inline]
fn short_form(bytes: &[u8]) -> [u64; 2] {
    let length = bytes.len();
    let mark = (u64::from(LENGTH_MARK) + length as u64) << (u64::BITS - u8::BITS);
    if let (Some(&front), Some(&back)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let [front, back] = [front, back].map(u64::from_le_bytes);
        match length {
            _ if front == 0 => [0; 2],
            ..16 => [front, back >> u8::BITS | mark],
            16 if bytes[15] < LENGTH_MARK => [front, back],
            _ => [0; 2],
        }
    } else if let (Some(&front), Some(&back)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let [front, back] = [front, back].map(|half| u64::from(u32::from_le_bytes(half)));
        [0, front | back >> u8::BITS << u32::BITS | mark]
    } else if let (Some(&first), Some(&last)) = (bytes.first(), bytes.last()) {
        [
            0,
            u64::from(u32::from_le_bytes([first, bytes[length / 2], last, 0])) | mark,
        ]
    } else {
        [0, mark]
    }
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

    /// Two words that tell a slice of up to 16 bytes from all others. Otherwise the second is 0. The first
    /// is 0 if the second is enough.
    #[inline]
    pub fn short_form(&self, value: Value) -> [u64; 2] {
        match value.object().map(|object| object.view(self)) {
            Some(View::Slice(slice)) => short_form(slice.bytes()),
            _ => [0; 2],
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

#[cfg(test)]
mod tests {
    use super::short_form;
    use std::collections::HashMap;

    #[test]
    fn no_two_slices_share_a_short_form() {
        let mut seen = HashMap::new();
        for (length, filler) in (0..=17).flat_map(|length| [(length, 0), (length, b'a')]) {
            for (place, byte) in (0..=length).flat_map(|at| (0..=u8::MAX).map(move |it| (at, it))) {
                let bytes =
                    Vec::from_iter((0..length).map(|at| if at == place { byte } else { filler }));
                match short_form(&bytes) {
                    [_, 0] => {
                        assert!(length > 16 || length >= 8 && (filler == 0 || !bytes.is_ascii()))
                    }
                    form => assert_eq!(*seen.entry(form).or_insert(bytes.clone()), bytes),
                }
            }
        }
    }
}
