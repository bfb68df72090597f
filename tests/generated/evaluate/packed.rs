//! The functions on arrays, `Text` and `Bytes`. Every one of them copies.

use super::library::{list, maybe, tuple};
use super::{Evaluated, Evaluator, Stop, Value};

const OF_THE_TESTS: [&str; 13] = [
    "itemInside",
    "itemBelow",
    "itemUpTo",
    "itemOr",
    "setItem",
    "exchangeItem",
    "modifyItem",
    "swapItems",
    "sliceItems",
    "bytesOf",
    "pushByte",
    "setByte",
    "sliceBytes",
];

/// The function's name without its module, if it is one of these.
pub fn short_name(name: &str) -> Option<&str> {
    match name.split_once('.') {
        Some(("Array" | "Text" | "Bytes", short)) => Some(short),
        _ => OF_THE_TESTS.contains(&name).then_some(name),
    }
}

pub fn packed<'p>(items: impl IntoIterator<Item = Value<'p>>) -> Value<'p> {
    Value::Packed(items.into_iter().collect())
}

pub fn text<'p>(text: &str) -> Value<'p> {
    packed(text.chars().map(Value::Char))
}

pub fn bytes<'p>(text: &str) -> Value<'p> {
    packed(text.bytes().map(|byte| Value::Int(byte.into())))
}

impl Value<'_> {
    fn number(&self) -> i64 {
        match *self {
            Value::Int(n) => n,
            Value::Char(c) => c as i64,
            _ => unreachable!(),
        }
    }

    fn below(&self, limit: usize) -> usize {
        self.number().rem_euclid(limit as i64) as usize
    }

    fn byte(&self) -> Self {
        Value::Int(self.below(256) as i64)
    }
}

impl<'p> Evaluator<'p> {
    pub(super) fn packed_call(
        &mut self,
        name: &str,
        arguments: &[Value<'p>],
    ) -> Evaluated<Value<'p>> {
        Ok(match (name, arguments) {
            ("empty", []) => packed([]),
            ("replicate", [n, item]) => packed(vec![item.clone(); n.count()]),
            ("generate", [n, f]) => {
                let indices = Vec::from_iter((0..n.number()).map(Value::Int));
                packed(self.map(f, &indices)?)
            }
            ("fromInt", [n]) => text(&n.number().to_string()),
            (name, [others @ .., last]) => {
                let items = last.items();
                self.spend(items.len() as i64)?;
                self.on_items(name, others, items)?
            }
            _ => unreachable!("{name}"),
        })
    }

    fn on_items(
        &mut self,
        name: &str,
        others: &[Value<'p>],
        mut items: Vec<Value<'p>>,
    ) -> Evaluated<Value<'p>> {
        let length = items.len();
        match (name, others) {
            ("itemInside" | "itemBelow" | "itemUpTo", [index, otherwise]) => {
                let (index, length) = (index.number(), length as i64);
                let (index, passes) = match name {
                    "itemInside" => (index, (0..length).contains(&index)),
                    "itemUpTo" => (index, (0..=length).contains(&index)),
                    _ => (index.wrapping_sub(1), index.wrapping_sub(1) < length),
                };
                return match passes {
                    true => items.get(index as usize).cloned().ok_or(Stop::Failure),
                    false => Ok(otherwise.clone()),
                };
            }
            ("length" | "foldl" | "foldr" | "any", _) => return self.on_list(name, others, items),
            ("take" | "drop" | "reverse" | "concat" | "map" | "filter" | "sort", _) => {
                items = self.on_list(name, others, items)?.items();
            }
            ("splitAt", [n]) => {
                let rest = items.split_off(n.count().min(length));
                return Ok(tuple([packed(items), packed(rest)]));
            }
            ("toList" | "toString", []) => return Ok(list(items)),
            ("fromList" | "fromString" | "copy", []) => {}
            ("bytesOf", []) => items = items.iter().map(Value::byte).collect(),
            ("encodeUtf8", []) => {
                let letters = items.iter().map(|it| char::from_u32(it.number() as u32));
                return Ok(bytes(&String::from_iter(letters.flatten())));
            }
            ("decodeUtf8Lossy", []) => {
                let bytes = Vec::from_iter(items.iter().map(|it| it.number() as u8));
                return Ok(text(&String::from_utf8_lossy(&bytes)));
            }
            ("lookup", [i]) => return Ok(maybe(items.get(i.count()).cloned())),
            ("at", [i]) => return items.get(i.count()).cloned().ok_or(Stop::Failure),
            ("set", [i, item]) => *items.get_mut(i.count()).ok_or(Stop::Failure)? = item.clone(),
            ("push", [item]) => items.push(item.clone()),
            ("pushByte", [n]) => items.push(n.byte()),
            ("pop" | "uncons", []) => {
                let place = if name == "pop" { length } else { 1 };
                let taken = (length > 0).then(|| items.remove(place - 1));
                return Ok(maybe(taken.map(|item| tuple([item, packed(items)]))));
            }
            ("sliceItems" | "sliceBytes", [i, j]) => {
                let (i, j) = (i.below(length + 1), j.below(length + 1));
                items = items[i.min(j)..i.max(j)].to_vec();
            }
            ("itemOr", [_, otherwise]) if length == 0 => return Ok(otherwise.clone()),
            ("itemOr", [i, _]) => return Ok(items.remove(i.below(length))),
            ("exchangeItem", [i, item]) => {
                let old = match length {
                    0 => item.clone(),
                    _ => std::mem::replace(&mut items[i.below(length)], item.clone()),
                };
                return Ok(tuple([old, packed(items)]));
            }
            ("setItem" | "setByte" | "modifyItem" | "swapItems", _) if length == 0 => {}
            ("setItem", [i, item]) => items[i.below(length)] = item.clone(),
            ("setByte", [i, n]) => items[i.below(length)] = n.byte(),
            ("modifyItem", [i, f]) => {
                let place = i.below(length);
                items[place] = self.call(f, &items[place..=place])?;
            }
            ("swapItems", [i, j]) => items.swap(i.below(length), j.below(length)),
            _ => unreachable!("{name}"),
        }
        Ok(packed(items))
    }
}
