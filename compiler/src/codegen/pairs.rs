//! Computes two neighbouring items of a new array of Doubles at once, in the halves of a vector.
//!
//! A loop that has been widened places several items in a row. Where two are made by the same steps, from
//! the same values and from neighbouring items, each step is done once.

use super::array::{ITEMS, LENGTH};
use super::translate::Translator;
use crate::abi::Item;
use crate::cps::*;
use cranelift_codegen::ir::types::F64X2;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// Items are aligned only to their own size.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

/// A step on two values at once. Its operands are earlier steps, by their place.
#[derive(Clone, Copy)]
pub enum Step {
    Twice(Atom),
    Items { array: Atom, index: Atom },
    Arithmetic(Arithmetic, usize, usize),
    Unary(Unary, usize),
}

/// What is done in the place of a statement.
pub enum Instead {
    /// Only pairs need its value.
    Nothing,
    FirstPlace(Atom),
    /// The last step gives both items, and the index is that of the first.
    SecondPlace {
        array: Atom,
        index: Atom,
        steps: Vec<Step>,
    },
}

struct Pairing<'a> {
    definitions: &'a FxHashMap<Atom, &'a Op>,
    steps: IndexMap<[Atom; 2], Step>,
}

/// By the variables that the statements bind.
pub fn find(function: &Function, id: ContId) -> FxHashMap<Var, Instead> {
    let (cont, mut plan) = (&function.conts[id], FxHashMap::default());
    let places = cont
        .statements
        .iter()
        .filter_map(|statement| match statement {
            Statement::Let(var, Op::Array(ArrayOp::Place, Item::Float, operands)) => {
                Some((*var, operands))
            }
            _ => None,
        });
    let places = Vec::from_iter(places);
    let Some(definitions) = (places.len() > 1).then(|| definitions(cont)).flatten() else {
        return plan;
    };
    let mut needed = FxHashSet::default();
    for &[(first, one), (second, other)] in places.as_chunks().0 {
        let mut pairing = Pairing {
            definitions: &definitions,
            steps: IndexMap::new(),
        };
        if other[0] == Atom::Var(first) && pairing.step([one[2], other[2]]).is_some() {
            let steps = Vec::from_iter(pairing.steps.into_values());
            needed.extend(steps.iter().filter_map(|step| match *step {
                Step::Twice(atom) => Some(atom),
                _ => None,
            }));
            let (array, index) = (other[0], one[1]);
            plan.insert(first, Instead::FirstPlace(one[0]));
            plan.insert(
                second,
                Instead::SecondPlace {
                    array,
                    index,
                    steps,
                },
            );
        }
    }
    let others = function.conts.iter().filter(|&(other, _)| other != id);
    others.for_each(|(_, other)| other.for_each_atom(|&atom| _ = needed.insert(atom)));
    cont.exit.for_each_atom(|&atom| _ = needed.insert(atom));
    for statement in cont.statements.iter().rev() {
        match statement {
            Statement::Let(var, _) if plan.contains_key(var) => {}
            Statement::Let(var, op)
                if function.vars[*var] == Repr::Float
                    && !needed.contains(&Atom::Var(*var))
                    && (op.is_pure() || op.holder().is_some()) =>
            {
                _ = plan.insert(*var, Instead::Nothing)
            }
            _ => statement.for_each_atom(|&atom| _ = needed.insert(atom)),
        }
    }
    plan
}

/// `None` if an array may be changed or freed, since its items are to be read later than they were.
fn definitions(cont: &Cont) -> Option<FxHashMap<Atom, &Op>> {
    let mut definitions = FxHashMap::default();
    for statement in &cont.statements {
        match statement {
            Statement::Let(var, op)
                if op.updated().is_none() || matches!(op, Op::Array(ArrayOp::Place, ..)) =>
            {
                definitions.insert(Atom::Var(*var), op);
            }
            Statement::Hold(_) | Statement::Escape(_) => {}
            _ => return None,
        }
    }
    Some(definitions)
}

impl Pairing<'_> {
    fn step(&mut self, pair: [Atom; 2]) -> Option<usize> {
        if let Some(known) = self.steps.get_index_of(&pair) {
            return Some(known);
        }
        let step = match pair.map(|it| self.definitions.get(&it).copied()) {
            _ if pair[0] == pair[1] => Step::Twice(pair[0]),
            [
                Some(&Op::Arithmetic(op, a, b)),
                Some(&Op::Arithmetic(same, c, d)),
            ] if op == same => Step::Arithmetic(op, self.step([a, c])?, self.step([b, d])?),
            [
                Some(&Op::Unary(op @ (Unary::Negate | Unary::SquareRoot), a)),
                Some(&Op::Unary(same, b)),
            ] if op == same => Step::Unary(op, self.step([a, b])?),
            [
                Some(Op::Array(ArrayOp::Get, _, one)),
                Some(Op::Array(ArrayOp::Get, _, other)),
            ] if one[0] == other[0] && self.are_neighbours(one[1], other[1]) => Step::Items {
                array: one[0],
                index: one[1],
            },
            _ => return None,
        };
        Some(self.steps.insert_full(pair, step).0)
    }

    fn are_neighbours(&self, index: Atom, next: Atom) -> bool {
        let [(base, offset), other] = [index, next].map(|mut atom| {
            let mut offset = 0_i64;
            while let Some((from, by)) = self.definitions.get(&atom).and_then(|op| op.offset()) {
                (atom, offset) = (Atom::Var(from), offset.wrapping_add(by));
            }
            (atom, offset)
        });
        other == (base, offset.wrapping_add(1))
    }
}

impl Translator<'_, '_, '_> {
    pub(super) fn define_in_pairs(&mut self, var: Var, instead: Instead) {
        let array = match instead {
            Instead::Nothing => return,
            Instead::FirstPlace(array) => self.value(array),
            Instead::SecondPlace {
                array,
                index,
                steps,
            } => {
                let mut values = Vec::new();
                for step in steps {
                    values.push(self.step_on_pair(step, &values));
                }
                let (array, index) = (self.value(array), self.value(index));
                let base = self.out.element(array, index);
                self.out
                    .ins()
                    .store(UNALIGNED, values[values.len() - 1], base, ITEMS as i32);
                let length = self.out.ins().iadd_imm_s(index, 2);
                self.out.store(length, array, LENGTH);
                array
            }
        };
        self.define(var, array);
    }

    fn step_on_pair(&mut self, step: Step, earlier: &[Value]) -> Value {
        match step {
            Step::Twice(atom) => {
                let value = self.value(atom);
                self.out.ins().splat(F64X2, value)
            }
            Step::Items { array, index } => {
                let (array, index) = (self.value(array), self.value(index));
                let base = self.out.element(array, index);
                self.out.ins().load(F64X2, UNALIGNED, base, ITEMS as i32)
            }
            Step::Arithmetic(op, a, b) => self.out.arithmetic(op, earlier[a], earlier[b]),
            Step::Unary(op, a) => self.out.unary(op, earlier[a]),
        }
    }
}
