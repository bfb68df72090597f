//! Sorting Ints, Chars and enumerations. Equal ones cannot be told apart, so any method is stable, and
//! one on flat memory is several times as fast as a merge of lists.

use super::scan::STRIDE;
use super::{Array, Heap, Value};
use crate::abi::{Item, NIL_TAG, WORD, immediate};

/// So many are sorted without a look for an interrupt.
const AT_ONCE: usize = STRIDE / WORD;

impl Heap {
    /// A new list with the items of a list of words, in order.
    pub fn sort_list(&self, list: Value, breathe: impl Fn() + Copy) -> Value {
        let mut words = Vec::from_iter(list.codes().map(u64::cast_signed).inspect(|_| breathe()));
        sort(&mut words, breathe);
        words
            .rchunks(AT_ONCE)
            .fold(Value(immediate(NIL_TAG)), |rest, piece| {
                breathe();
                self.prepend(piece.iter().map(|word| word.cast_unsigned()), rest)
            })
    }

    /// The same for an array.
    pub fn sort_array(&self, array: Array, breathe: impl Fn() + Copy) -> Array {
        let length = array.words(Item::Word).len();
        let sorted = self.extend(
            self.new_array(Item::Word, length),
            array,
            0..length,
            breathe,
        );
        // SAFETY: nothing else holds the new array, and it has so many words.
        sort(
            unsafe { std::slice::from_raw_parts_mut(sorted.at(0).cast(), length) },
            breathe,
        );
        sorted
    }
}

/// Halving the range of the values needs no luck with a pivot, and goes at most 64 levels deep.
fn sort(words: &mut [i64], breathe: impl Fn() + Copy) {
    breathe();
    if words.len() <= AT_ONCE {
        return words.sort_unstable();
    }
    let (least, greatest) = (words.iter().inspect(|_| breathe()))
        .fold((i64::MAX, i64::MIN), |(least, greatest), &word| {
            (least.min(word), greatest.max(word))
        });
    if least < greatest {
        let middle = least.saturating_add_unsigned(greatest.abs_diff(least) / 2);
        let mut lower = 0;
        for index in 0..words.len() {
            breathe();
            let is_lower = words[index] <= middle;
            words.swap(index, lower);
            lower += usize::from(is_lower);
        }
        let (low, high) = words.split_at_mut(lower);
        sort(low, breathe);
        sort(high, breathe);
    }
}
