//! How much memory a value keeps alive all by itself.

use super::value::View;
use super::{Heap, Value};
use crate::abi::{Item, LIST_CELL_WORDS, WORD};
use std::sync::atomic::Ordering::Relaxed;

const CELL_BYTES: usize = LIST_CELL_WORDS * WORD;

impl Heap {
    /// The bytes that only this value leads to. It stops counting soon after `most`.
    pub fn weigh(&self, value: Value, most: usize) -> usize {
        let (mut bytes, mut later) = (0, Vec::new());
        let mut values = &[value.0][..];
        while bytes < most {
            let Some((&first, rest)) = values.split_first() else {
                let Some(next) = later.pop() else { break };
                values = next;
                continue;
            };
            values = rest;
            let Some(object) = Value(first)
                .object()
                .filter(|it| it.count().load(Relaxed).abs() == 1)
            else {
                continue;
            };
            let (object, cells) = object.last_unshared_cell((most - bytes) / CELL_BYTES);
            let (size, children) = match object.view(self) {
                View::Array(array) => (array.bytes().len(), array.words(Item::Pointer)),
                _ => (
                    object.shape(self).words as usize * WORD,
                    object.values(self),
                ),
            };
            bytes += cells * CELL_BYTES + size;
            later.extend((!rest.is_empty()).then_some(rest));
            values = children;
        }
        bytes
    }
}
