//! The functions of the Prelude and of `library.campl`, written again without looking at how they are.

use std::iter::zip;
use std::rc::Rc;

use super::{Evaluated, Evaluator, Stop, Value, packed};
use crate::generated::tree::{Constructor, Name};

pub fn tuple<'p>(parts: impl Into<Rc<[Value<'p>]>>) -> Value<'p> {
    Value::Data(Constructor::Tuple, parts.into())
}

fn built<'p>(constructor: &str, parts: impl Into<Rc<[Value<'p>]>>) -> Value<'p> {
    let constructor = Constructor::Declared(Name::built_in(constructor));
    Value::Data(constructor, parts.into())
}

pub fn maybe(value: Option<Value>) -> Value {
    value.map_or(built("Nothing", []), |value| built("Just", [value]))
}

pub fn list<'p>(items: impl IntoIterator<Item = Value<'p>>) -> Value<'p> {
    let nil = Value::Data(Constructor::Nil, Rc::new([]));
    let items = Vec::from_iter(items).into_iter();
    items.rfold(nil, |rest, item| {
        Value::Data(Constructor::Cons, Rc::new([item, rest]))
    })
}

impl<'p> Value<'p> {
    fn parts(&self) -> &[Value<'p>] {
        match self {
            Value::Data(_, parts) => parts,
            _ => &[],
        }
    }

    fn part(&self, index: usize) -> Value<'p> {
        self.parts()[index].clone()
    }

    /// Of a list or a packed value.
    pub(super) fn items(&self) -> Vec<Value<'p>> {
        if let Value::Packed(items) = self {
            return items.to_vec();
        }
        let cells = std::iter::successors(Some(self), |cell| cell.parts().last());
        cells
            .filter_map(|cell| cell.parts().first().cloned())
            .collect()
    }

    pub(super) fn count(&self) -> usize {
        match *self {
            Value::Int(n) => n.max(0) as usize,
            _ => unreachable!(),
        }
    }
}

impl<'p> Evaluator<'p> {
    pub(super) fn library(
        &mut self,
        name: &'static str,
        arguments: &[Value<'p>],
    ) -> Evaluated<Value<'p>> {
        if let Some(name) = packed::short_name(name) {
            return self.packed_call(name, arguments);
        }
        let stir = |x: i64, n: i64| x.wrapping_mul(31).wrapping_add(n);
        Ok(match (name.trim_start_matches("Prelude."), arguments) {
            (
                "asDouble" | "asChar" | "asString" | "asText" | "asBytes" | "asArray" | "asList",
                [value],
            ) => value.clone(),
            ("measure", &[Value::Double(x)]) => {
                let place = (x.clamp(-1024.0, 1023.999) * 512.0).floor() as i64;
                Value::Int((1 << 20) + (1 << 19) + place)
            }
            ("stir", &[Value::Int(seed), Value::Int(salt)]) => {
                Value::Int(seed.wrapping_add(salt).wrapping_mul(6364136223846793005) >> 32)
            }
            ("orError" | "orDivision" | "orIndex", [n, value]) => match n {
                Value::Int(0) => return Err(Stop::Failure),
                _ => value.clone(),
            },
            ("isExplained", [_]) => Value::Int(1),
            ("burn", &[Value::Int(n), Value::Int(x)]) => {
                self.spend(n / 20)?;
                Value::Int((1..n + 1).rev().fold(x, stir))
            }
            ("churn", &[Value::Int(n), Value::Int(x)]) => {
                self.spend(n / 20)?;
                Value::Int((1..n + 1).fold(x, stir))
            }
            ("ramp", &[Value::Int(high), Value::Int(seed)]) => {
                self.spend(high.max(0))?;
                list((seed.rem_euclid(5)..=high).map(Value::Int))
            }
            ("compare", [a, b]) => {
                let place = self.compare(a, b)? as isize + 1;
                built(["LT", "EQ", "GT"][place as usize], [])
            }
            ("max", [a, b]) => if self.compare(a, b)?.is_le() { b } else { a }.clone(),
            ("fst", [pair]) => pair.part(0),
            ("snd", [pair]) => pair.part(1),
            ("maybe", [otherwise, f, value]) => match value.parts() {
                [] => otherwise.clone(),
                content => self.call(f, content)?,
            },
            ("fromMaybe", [otherwise, value]) => value.parts().first().unwrap_or(otherwise).clone(),
            ("either", [f, g, Value::Data(side, content)]) => {
                let is_left = *side == Constructor::Declared(Name::built_in("Left"));
                self.call(if is_left { f } else { g }, content)?
            }
            ("replicate", [n, item]) => list(vec![item.clone(); n.count()]),
            (record @ ("id" | "compose" | "iterate" | "streamMap"), _) => {
                Value::LibraryRecord(record, arguments.into())
            }
            ("streamTake", [n, stream]) => {
                let (mut items, mut stream) = (Vec::new(), stream.clone());
                for taken in 0..n.count() {
                    if taken > 0 {
                        stream = self.ask(&stream, Name::built_in("Tail"), &[])?;
                    }
                    items.push(self.ask(&stream, Name::built_in("Head"), &[])?);
                }
                list(items)
            }
            (name, [others @ .., last]) => {
                let items = last.items();
                self.spend(items.len() as i64)?;
                self.on_list(name, others, items)?
            }
            _ => unreachable!(),
        })
    }

    /// The functions whose last argument is a list.
    pub(super) fn on_list(
        &mut self,
        name: &str,
        others: &[Value<'p>],
        mut items: Vec<Value<'p>>,
    ) -> Evaluated<Value<'p>> {
        let halves = |place: usize, mut items: Vec<Value<'p>>| {
            let rest = items.split_off(place.min(items.len()));
            let both = [list(items), list(rest)];
            match name {
                "take" | "takeWhile" => both[0].clone(),
                "drop" | "dropWhile" => both[1].clone(),
                _ => tuple(both),
            }
        };
        Ok(match (name, others) {
            ("length", []) => Value::Int(items.len() as i64),
            ("sum", []) => Value::Int(items.iter().fold(0, |sum, item| match item {
                Value::Int(n) => n.wrapping_add(sum),
                _ => unreachable!(),
            })),
            ("reverse", []) => list(items.into_iter().rev()),
            ("take" | "drop" | "splitAt", [n]) => halves(n.count(), items),
            ("takeWhile" | "dropWhile" | "span", [test]) => halves(
                self.first_with(test, false, &items)?.unwrap_or(usize::MAX),
                items,
            ),
            ("find", [test]) => maybe(
                self.first_with(test, true, &items)?
                    .map(|at| items.remove(at)),
            ),
            ("any", [test]) => self.first_with(test, true, &items)?.is_some().into(),
            ("all", [test]) => self.first_with(test, false, &items)?.is_none().into(),
            ("map", [f]) => list(self.map(f, &items)?),
            ("filter" | "partition", [test]) => {
                let verdicts = self.map(test, &items)?;
                let [passed, failed] = [true, false].map(|wanted| {
                    let chosen = zip(&items, &verdicts).filter(|(_, it)| it.is_true() == wanted);
                    list(chosen.map(|(item, _)| item.clone()))
                });
                if name == "filter" {
                    passed
                } else {
                    tuple([passed, failed])
                }
            }
            ("catMaybes", []) => list(items.iter().flat_map(Value::parts).cloned()),
            ("concat", []) => {
                let all: Vec<_> = items.iter().flat_map(Value::items).collect();
                self.spend(all.len() as i64)?;
                list(all)
            }
            ("mapMaybe" | "concatMap", [f]) => {
                let (results, joined) = (self.map(f, &items)?, name == "concatMap");
                self.on_list(if joined { "concat" } else { "catMaybes" }, &[], results)?
            }
            ("foldl", [f, start]) => (items.into_iter())
                .try_fold(start.clone(), |result, item| self.call(f, &[result, item]))?,
            ("foldr", [f, start]) => (items.into_iter())
                .try_rfold(start.clone(), |result, item| self.call(f, &[item, result]))?,
            ("intersperse", [between]) => list(
                items
                    .into_iter()
                    .flat_map(|item| [between.clone(), item])
                    .skip(1),
            ),
            ("intercalate", [_]) => {
                let parts = self.on_list("intersperse", others, items)?;
                self.on_list("concat", &[], parts.items())?
            }
            ("tally", []) => {
                let (mut keys, mut counts) = (Vec::new(), Vec::new());
                for item in items {
                    match self.position(&item, keys.clone())? {
                        Some(at) => (keys[at], counts[at]) = (item, counts[at] + 1),
                        None => {
                            keys.push(item);
                            counts.push(1);
                        }
                    }
                }
                let pairs = zip(keys.clone(), counts).map(|(key, n)| tuple([key, Value::Int(n)]));
                self.sorted(keys, pairs.collect())?
            }
            ("zip", [first]) => list(zip(first.items(), items).map(|(a, b)| tuple([a, b]))),
            ("zipWith", [f, first]) => {
                let results = zip(first.items(), items).map(|(a, b)| self.call(f, &[a, b]));
                list(results.collect::<Evaluated<Vec<_>>>()?)
            }
            ("unzip", []) => tuple([0, 1].map(|side| list(items.iter().map(|it| it.part(side))))),
            ("elem", [wanted]) => self.position(wanted, items)?.is_some().into(),
            ("lookup", [key]) => {
                let found = self.position(key, items.iter().map(|pair| pair.part(0)))?;
                maybe(found.map(|at| items[at].part(1)))
            }
            ("sort", []) => self.sorted(items.clone(), items)?,
            ("sortOn", [key]) => {
                let keys = self.map(key, &items)?;
                self.sorted(keys, items)?
            }
            ("throughMap", [pairs]) => {
                let (mut keys, mut kept) = (Vec::new(), Vec::new());
                for pair in pairs.items().into_iter().rev() {
                    let taken = items.iter().chain(&keys).cloned();
                    if self.position(&pair.part(0), taken)?.is_none() {
                        keys.push(pair.part(0));
                        kept.push(pair);
                    }
                }
                self.sorted(keys, kept)?
            }
            _ => unreachable!("{name}"),
        })
    }

    /// A field of one of the records that the Prelude makes.
    pub(super) fn library_field(
        &mut self,
        record: &'static str,
        held: &[Value<'p>],
        destructor: Name,
        arguments: &[Value<'p>],
    ) -> Evaluated<Value<'p>> {
        self.spend(1)?;
        let next =
            |f: &Value<'p>, state| Ok(Value::LibraryRecord(record, Rc::new([f.clone(), state])));
        match (record, held, destructor == Name::built_in("Tail")) {
            ("id", [], _) => Ok(arguments[0].clone()),
            ("compose", [f, g], _) => {
                let between = self.call(g, arguments)?;
                self.call(f, &[between])
            }
            ("iterate", [_, item], false) => Ok(item.clone()),
            ("iterate", [f, _], true) => next(f, self.call(f, &held[1..])?),
            ("streamMap", [f, stream], false) => {
                let item = self.ask(stream, destructor, &[])?;
                self.call(f, &[item])
            }
            ("streamMap", [f, stream], true) => next(f, self.ask(stream, destructor, &[])?),
            _ => unreachable!(),
        }
    }

    pub(super) fn call(&mut self, f: &Value<'p>, arguments: &[Value<'p>]) -> Evaluated<Value<'p>> {
        let destructor = ["App", "App2"][arguments.len() - 1];
        self.ask(f, Name::built_in(destructor), arguments)
    }

    pub(super) fn map(&mut self, f: &Value<'p>, items: &[Value<'p>]) -> Evaluated<Vec<Value<'p>>> {
        items.chunks(1).map(|item| self.call(f, item)).collect()
    }

    fn first_with(
        &mut self,
        test: &Value<'p>,
        verdict: bool,
        items: &[Value<'p>],
    ) -> Evaluated<Option<usize>> {
        for (place, item) in items.chunks(1).enumerate() {
            if self.call(test, item)?.is_true() == verdict {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    fn position(
        &mut self,
        wanted: &Value<'p>,
        items: impl IntoIterator<Item = Value<'p>>,
    ) -> Evaluated<Option<usize>> {
        for (place, item) in items.into_iter().enumerate() {
            if self.compare(wanted, &item)?.is_eq() {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    /// By insertion, which keeps items with equal keys in their order.
    fn sorted(&mut self, keys: Vec<Value<'p>>, items: Vec<Value<'p>>) -> Evaluated<Value<'p>> {
        let mut sorted: Vec<(Value, Value)> = Vec::new();
        for (key, item) in zip(keys, items) {
            let mut place = sorted.len();
            while place > 0 && self.compare(&sorted[place - 1].0, &key)?.is_gt() {
                place -= 1;
            }
            sorted.insert(place, (key, item));
        }
        Ok(list(sorted.into_iter().map(|(_, item)| item)))
    }
}
