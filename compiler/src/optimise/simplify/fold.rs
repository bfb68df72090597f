//! Computes at compile time what is already known: arithmetic on constants, the fields and the
//! constructor of an object that was just built or tested, and the methods of a known record.

use super::evaluate::evaluate;
use crate::abi::Item;
use crate::cps::*;
use crate::source::Span;
use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

/// The parameters and results of the methods that may be called directly.
pub type Signatures = FxHashMap<FunctionId, (Vec<Repr>, Vec<Repr>)>;

pub fn fold(function: &mut Function, constants: &mut Constants, methods: &Signatures) -> bool {
    let graph = Graph::new(function);
    let mut folder = Folder {
        graph: &graph,
        constants,
        here: function.entry,
        definitions: FxHashMap::default(),
        versions: FxHashMap::default(),
        loads: FxHashMap::default(),
        tested: FxHashMap::default(),
    };
    let mut replaced = FxHashMap::<Var, Atom>::default();
    let mut changed = false;
    for &id in &graph.order {
        folder.here = id;
        let cont = &mut function.conts[id];
        cont.statements.retain_mut(|statement| {
            statement.for_each_atom_mut(|atom| replace(&replaced, atom));
            let Statement::Let(var, op) = statement else {
                return true;
            };
            changed |= folder.compare_directly(op);
            let value = folder.value(op);
            match value {
                Some(value) => _ = replaced.insert(*var, value),
                None => folder.remember(*var, op),
            }
            value.is_none()
        });
        cont.exit.for_each_atom_mut(|atom| replace(&replaced, atom));
        changed |= folder.switch(&mut cont.exit);
        changed |= folder.method_call(function, methods);
    }
    changed || !replaced.is_empty()
}

fn replace(replaced: &FxHashMap<Var, Atom>, atom: &mut Atom) {
    *atom = atom
        .var()
        .and_then(|var| replaced.get(&var).copied())
        .unwrap_or(*atom);
}

/// Without this, each arm of a wide `case` would search the facts of all those before it.
fn forget_left_behind<T>(facts: &mut Vec<(ContId, T)>, graph: &Graph, here: ContId) {
    while facts
        .pop_if(|(cont, _)| graph.is_left_behind(*cont, here))
        .is_some()
    {}
}

/// It gives the same again, and cannot fail if it did not the first time.
fn is_repeatable(op: &Op) -> bool {
    matches!(
        op,
        Op::Field(..)
            | Op::Arithmetic(..)
            | Op::Compare(..)
            | Op::Checked(Checked::Index, ..)
            | Op::Array(ArrayOp::Length, ..)
    )
}

struct Folder<'a> {
    graph: &'a Graph,
    constants: &'a mut Constants,
    here: ContId,
    /// How variables were computed, as far as that can be of use.
    definitions: FxHashMap<Var, Op>,
    /// For an array that has had items set, the one that it was before.
    versions: FxHashMap<Var, Atom>,
    /// Facts that hold wherever the continuation dominates.
    loads: FxHashMap<Op, Vec<(ContId, Var)>>,
    tested: FxHashMap<Var, Vec<(ContId, Tested)>>,
}

/// What an arm of a switch knows of the variable.
#[derive(Clone, Copy)]
struct Tested {
    case: i64,
    /// The one value that has this case, if there is only one. A tag alone does not tell: that of
    /// `Left(x)` is also that of `Nothing`.
    constant: Option<Atom>,
}

impl Folder<'_> {
    fn holding<T: Copy>(&self, facts: Option<&Vec<(ContId, T)>>) -> Option<T> {
        facts?
            .iter()
            .rev()
            .find(|&&(cont, _)| self.graph.dominates(cont, self.here))
            .map(|&(_, fact)| fact)
    }

    fn first_version(&self, array: Atom) -> Atom {
        let earlier = array.var().and_then(|var| self.versions.get(&var));
        earlier.copied().unwrap_or(array)
    }

    /// The same for all operations that give the same.
    fn key(&self, op: &Op) -> Op {
        match *op {
            Op::Checked(op, a, b, span) => Op::Checked(op, a, b, Span::at(span.file, 0)),
            Op::Array(ArrayOp::Length, item, ref operands) => {
                Op::Array(ArrayOp::Length, item, vec![self.first_version(operands[0])])
            }
            _ => op.clone(),
        }
    }

    /// Not for a pointer, whose second count could make an update copy it.
    fn stored_item(&self, item: Item, operands: &[Atom]) -> Option<Atom> {
        let Op::Array(ArrayOp::Set, kind, set) = self.definitions.get(&operands[0].var()?)? else {
            return None;
        };
        (*kind == item && item != Item::Pointer && set[1] == operands[1]).then(|| set[2])
    }

    /// The `i` of `i + 1 - 1`.
    fn before_steps(&self, op: &Op) -> Option<Atom> {
        let (middle, back) = op.offset()?;
        let (start, forth) = self.definitions.get(&middle)?.offset()?;
        (forth.wrapping_add(back) == 0).then_some(Atom::Var(start))
    }

    fn remember(&mut self, var: Var, op: &Op) {
        if let Op::Array(ArrayOp::Set, _, operands) = op {
            self.versions.insert(var, self.first_version(operands[0]));
        }
        if is_repeatable(op) {
            let known = self.loads.entry(self.key(op)).or_default();
            forget_left_behind(known, self.graph, self.here);
            known.push((self.here, var));
        }
        if is_repeatable(op) || matches!(op, Op::Construct(..) | Op::Array(ArrayOp::Set, ..)) {
            self.definitions.insert(var, op.clone());
        }
    }

    fn object(&self, atom: Atom) -> Option<(LayoutId, &[Atom])> {
        self.constants
            .object(atom, |var| self.definitions.get(&var))
    }

    /// The word, the tag or the layout that a switch would find.
    fn case(&self, atom: Atom) -> Option<i64> {
        match (atom, self.object(atom)) {
            (Atom::Word(word), _) => Some(word),
            (Atom::Immediate(tag), _) => Some(tag.into()),
            (_, Some((layout, _))) => match self.constants.layouts[layout].kind {
                LayoutKind::Variant(_, tag) => Some(tag.into()),
                LayoutKind::Record(_) => Some(layout.index() as i64),
                LayoutKind::Product => None,
            },
            (Atom::Var(var), None) => Some(self.holding(self.tested.get(&var))?.case),
            _ => None,
        }
    }

    /// Testing the sign of an order is comparing the two words.
    fn compare_directly(&self, op: &mut Op) -> bool {
        let Op::Compare(comparison, Atom::Var(sign), Atom::Word(0)) = *op else {
            return false;
        };
        let Some(&Op::Arithmetic(Arithmetic::Order, a, b)) = self.definitions.get(&sign) else {
            return false;
        };
        fired("sign_of_order");
        *op = Op::Compare(comparison, a, b);
        true
    }

    fn value(&mut self, op: &Op) -> Option<Atom> {
        match *op {
            Op::Field(layout, object, index) => match self.object(object) {
                Some((built, fields)) if built == layout => {
                    fired("known_field");
                    Some(fields[index])
                }
                _ => {
                    let earlier = self.holding(self.loads.get(op))?;
                    fired("repeated_read");
                    Some(Atom::Var(earlier))
                }
            },
            Op::Construct(_, ref fields) if fields.contains(&Atom::Placeholder) => None,
            Op::Construct(layout, ref fields)
                if fields.iter().all(|field| field.var().is_none()) =>
            {
                fired("static_object");
                Some(Atom::Static(
                    self.constants.statics.intern((layout, fields.clone())),
                ))
            }
            Op::Construct(layout, ref fields) => self.taken_apart(layout, fields),
            Op::Checked(Checked::Index, index, length, _) if self.is_in_range(index, length) => {
                fired("index_in_range");
                Some(index)
            }
            Op::Array(ArrayOp::Get, item, ref operands) => self
                .stored_item(item, operands)
                .inspect(|_| fired("stored_item")),
            _ if let Some(start) = self.before_steps(op) => {
                fired("step_back");
                Some(start)
            }
            _ => evaluate(op).or_else(|| {
                let earlier = self.holding(self.loads.get(&self.key(op)))?;
                fired("repeated_step");
                Some(Atom::Var(earlier))
            }),
        }
    }

    fn is_in_range(&self, index: Atom, length: Atom) -> bool {
        self.is_less(index, Atom::Word(0)) == Some(false)
            && self.is_less(index, length) == Some(true)
    }

    /// The answer, if a switch on some form of this comparison has led here.
    fn is_less(&self, a: Atom, b: Atom) -> Option<bool> {
        use Comparison::*;
        let forms = [
            (Less, a, b, 1),
            (Greater, b, a, 1),
            (GreaterOrEqual, a, b, 0),
            (LessOrEqual, b, a, 0),
        ];
        forms
            .into_iter()
            .find_map(|(comparison, left, right, if_less)| {
                let verdict =
                    self.holding(self.loads.get(&Op::Compare(comparison, left, right)))?;
                Some(self.case(Atom::Var(verdict))? == if_less)
            })
    }

    /// The existing object that has exactly these fields, as in a phrase `x:xs -> x:xs`.
    fn taken_apart(&self, layout: LayoutId, fields: &[Atom]) -> Option<Atom> {
        let object =
            fields
                .iter()
                .find_map(|field| match self.definitions.get(&field.var()?)? {
                    &Op::Field(from, object, _) if from == layout => Some(object),
                    _ => None,
                })?;
        let same = |(index, &field): (usize, &Atom)| {
            let loaded = self.holding(self.loads.get(&Op::Field(layout, object, index)));
            loaded.is_some_and(|loaded| {
                let tested = self.holding(self.tested.get(&loaded));
                Atom::Var(loaded) == field || tested.and_then(|it| it.constant) == Some(field)
            })
        };
        if !fields.iter().enumerate().all(same) {
            return None;
        }
        match fields.iter().all(|field| field.var().is_some()) {
            true => fired("same_object"),
            false => fired("same_object_by_test"),
        }
        Some(object)
    }

    fn switch(&mut self, exit: &mut Exit) -> bool {
        let Exit::Switch(switch) = exit else {
            return false;
        };
        if let Some(case) = self.case(switch.on) {
            match switch.on.var().is_some() && self.object(switch.on).is_none() {
                true => fired("tested_case"),
                false => fired("known_case"),
            }
            *exit = switch
                .target(case)
                .map_or(Exit::Unreachable, |arm| Exit::Jump(arm, Vec::new()));
            return true;
        }
        if let Atom::Var(var) = switch.on {
            let facts = switch.cases.iter().map(|&(case, arm)| {
                let constant = switch.domain.constant(case);
                (arm, Tested { case, constant })
            });
            let known = self.tested.entry(var).or_default();
            forget_left_behind(known, self.graph, self.here);
            known.extend(facts);
        }
        false
    }

    /// The method may not fit the call, on a path that mixes types and never runs.
    fn method_call(&self, function: &mut Function, methods: &Signatures) -> bool {
        let Exit::Call(Callee::Method(index), ref arguments, then) = function.conts[self.here].exit
        else {
            return false;
        };
        let Some(method) = self
            .object(arguments[0])
            .and_then(|(layout, _)| self.constants.layouts[layout].method(index))
        else {
            return false;
        };
        let fits =
            methods.get(&method) == Some(&(function.reprs(arguments), function.results_for(then)));
        if fits && let Exit::Call(callee, ..) = &mut function.conts[self.here].exit {
            fired("known_method");
            *callee = Callee::Direct(method);
        }
        fits
    }
}
