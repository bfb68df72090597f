//! The turns of a counting loop that are far from all its bounds. One test of each bound then does
//! for several turns, which need no test of the counter and no check of an index.

use crate::cps::*;
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// With the counter and its offsets within these, no sum overflows.
const MAX_COUNTER: i64 = 1 << 62;
const MAX_OFFSET: i64 = 1 << 20;
/// The counter is expected to be above a constant up to this one, and below all else.
const MAX_LOWER_BOUND: i64 = 1;

/// What stays the same in a loop.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Bound {
    Given(Atom),
    Measured(Op),
}

pub struct Interior {
    /// The parameter that goes up by one on each turn.
    counter: Var,
    least: i64,
    /// How far the counter must stay below each.
    margins: IndexMap<Bound, i64>,
    /// By its continuation's place in the loop and its own in that, a test and what it gives.
    settled: Vec<(usize, usize, Atom)>,
}

/// Each definition comes after those that it uses.
fn definitions<'a>(
    function: &'a Function,
    body: &'a [ContId],
) -> impl Iterator<Item = (usize, usize, Var, &'a Op)> {
    body.iter().enumerate().flat_map(|(place, &id)| {
        let statements = function.conts[id].statements.iter().enumerate();
        statements.filter_map(move |(step, statement)| match statement {
            Statement::Let(var, op) => Some((place, step, *var, op)),
            _ => None,
        })
    })
}

/// What each jump back passes for a parameter of the loop.
fn passed_back(function: &Function, body: &[ContId], position: usize) -> Vec<Atom> {
    let passed = body
        .iter()
        .filter_map(|&id| match &function.conts[id].exit {
            Exit::Jump(target, arguments) if *target == body[0] => Some(arguments[position]),
            _ => None,
        });
    passed.collect()
}

/// The variables that are a parameter and a constant, if that parameter counts the turns.
fn offsets(function: &Function, body: &[ContId], position: usize) -> Option<FxHashMap<Atom, i64>> {
    let counter = function.conts[body[0]].params[position];
    let mut offsets = FxHashMap::from_iter([(Atom::Var(counter), 0)]);
    for (_, _, var, op) in definitions(function, body) {
        let offset = op
            .offset()
            .and_then(|(from, by)| by.checked_add(*offsets.get(&Atom::Var(from))?));
        let offset = offset.filter(|it| (-MAX_OFFSET..MAX_OFFSET).contains(it));
        offsets.extend(offset.map(|offset| (Atom::Var(var), offset)));
    }
    let steps = passed_back(function, body, position);
    (steps.iter().all(|next| offsets.get(next) == Some(&1))).then_some(offsets)
}

/// How to get, at the top of the loop, each length that is taken in it and is the same on all turns.
fn lengths(function: &Function, body: &[ContId], inner: &FxHashSet<Atom>) -> FxHashMap<Atom, Op> {
    let mut versions = FxHashMap::<Atom, Atom>::default();
    let first = |versions: &FxHashMap<_, _>, array| *versions.get(&array).unwrap_or(&array);
    for (_, _, var, op) in definitions(function, body) {
        if let Op::Array(ArrayOp::Set, _, operands) = op {
            versions.insert(Atom::Var(var), first(&versions, operands[0]));
        }
    }
    let keeps_length = |array: Atom| {
        let mut params = function.conts[body[0]].params.iter();
        match params.position(|&param| Atom::Var(param) == array) {
            Some(position) => (passed_back(function, body, position).into_iter())
                .all(|next| first(&versions, next) == array),
            None => !inner.contains(&array),
        }
    };
    let lengths = definitions(function, body).filter_map(|(_, _, var, op)| match op {
        // Where types are mixed, only a test in the loop may tell that it is an array.
        Op::Array(ArrayOp::Length, item, operands) if !function.mixes_types => {
            let array = Some(first(&versions, operands[0])).filter(|&it| keeps_length(it))?;
            Some((
                Atom::Var(var),
                Op::Array(ArrayOp::Length, *item, vec![array]),
            ))
        }
        _ => None,
    });
    lengths.collect()
}

impl Interior {
    /// `body` is in the order of the graph. There is none unless it spares the loop a test.
    pub fn of(function: &Function, body: &[ContId]) -> Option<Interior> {
        let params = &function.conts[body[0]].params;
        let (counter, offsets) = (0..params.len())
            .find_map(|position| Some((params[position], offsets(function, body, position)?)))?;
        let mut inner = FxHashSet::default();
        for &id in body {
            function.conts[id].for_each_bound(|&var| _ = inner.insert(Atom::Var(var)));
        }
        let lengths = lengths(function, body, &inner);
        let operands = |index: Atom, bound: Atom| {
            let given = (!inner.contains(&bound)).then_some(Bound::Given(bound));
            let measured = || lengths.get(&bound).cloned().map(Bound::Measured);
            offsets.get(&index).copied().zip(given.or_else(measured))
        };
        let mut interior = Interior {
            counter,
            least: 0,
            margins: IndexMap::new(),
            settled: Vec::new(),
        };
        for (place, step, _, op) in definitions(function, body) {
            let value = match *op {
                Op::Checked(Checked::Index, index, length, _) => operands(index, length)
                    .map(|it| interior.settle(Comparison::Within, it))
                    .map(|_| index),
                Op::Compare(comparison, a, b) => (operands(a, b).map(|it| (comparison, it)))
                    .or_else(|| mirrored(comparison).zip(operands(b, a)))
                    .map(|(comparison, it)| Atom::Word(interior.settle(comparison, it).into())),
                _ => None,
            };
            interior.settled.extend(value.map(|it| (place, step, it)));
        }
        (!interior.margins.is_empty()).then_some(interior)
    }

    /// Narrows the interior until a comparison has one answer in all of it.
    fn settle(&mut self, comparison: Comparison, (offset, bound): (i64, Bound)) -> bool {
        use Comparison::*;
        if let Bound::Given(Atom::Word(low @ ..=MAX_LOWER_BOUND)) = bound
            && comparison != Within
        {
            let may_touch = matches!(comparison, Less | GreaterOrEqual);
            let least = low.saturating_sub(offset) + i64::from(!may_touch);
            self.least = self.least.max(least);
            return matches!(comparison, Greater | GreaterOrEqual | NotEqual);
        }
        if comparison == Within {
            self.least = self.least.max(-offset);
        }
        let margin = offset - i64::from(matches!(comparison, LessOrEqual | Greater));
        let widest = self.margins.entry(bound).or_insert(margin);
        *widest = margin.max(*widest);
        matches!(comparison, Less | LessOrEqual | NotEqual | Within)
    }

    /// Takes the tests out of a copy of the loop.
    pub fn clear(&self, function: &mut Function, copy: &[ContId]) {
        for &(place, step, value) in &self.settled {
            if let Statement::Let(_, op) = &mut function.conts[copy[place]].statements[step] {
                let index = match *op {
                    Op::Checked(Checked::Index, index, ..) => index,
                    _ => value,
                };
                *op = Op::Arithmetic(Arithmetic::Add, index, Atom::Word(0));
            }
        }
    }

    /// Has the loop's header go on at `inside` if so many turns are in the interior, and else at `edge`.
    pub fn choose(
        self,
        function: &mut Function,
        header: ContId,
        turns: usize,
        [inside, edge]: [ContId; 2],
    ) {
        fired("far_from_bounds");
        let params = atoms(&function.conts[header].params);
        function.conts[header].statements.clear();
        let mut here = header;
        let mut require = |function: &mut Function, comparison, offset: i64, bound: Bound| {
            let bound = match bound {
                Bound::Given(bound) => bound,
                Bound::Measured(length) => function.bind(here, Repr::Word, length),
            };
            let index =
                Op::Arithmetic(Arithmetic::Add, Atom::Var(self.counter), Atom::Word(offset));
            let index = function.bind(here, Repr::Word, index);
            let on = function.bind(here, Repr::Word, Op::Compare(comparison, index, bound));
            let [holds, fails] = [inside, edge]
                .map(|it| function.new_cont(Vec::new(), Exit::Jump(it, params.clone())));
            function.conts[here].exit = Exit::Switch(Switch {
                on,
                domain: Domain::Word,
                cases: vec![(1, holds), (0, fails)],
                default: None,
            });
            here = holds;
        };
        require(
            function,
            Comparison::Within,
            -self.least,
            Bound::Given(Atom::Word(MAX_COUNTER)),
        );
        for (bound, margin) in self.margins {
            require(function, Comparison::Less, margin + turns as i64 - 1, bound);
        }
    }
}

fn mirrored(comparison: Comparison) -> Option<Comparison> {
    use Comparison::*;
    Some(match comparison {
        Less => Greater,
        LessOrEqual => GreaterOrEqual,
        Greater => Less,
        GreaterOrEqual => LessOrEqual,
        Equal | NotEqual => comparison,
        Within => return None,
    })
}
