//! Returns a small result in registers, instead of building it only for the caller to take it apart.
//!
//! A function that always returns something new is split into a *worker*, which returns the fields, and
//! a *wrapper*, which builds the object. Callers inline the wrapper, and usually fold that away. A
//! `Maybe` or an `Either` comes back as a tag and the fields of whichever constructor it has.

use super::Optimiser;
use super::spread::{Part, Spread};
use crate::cps::*;
use crate::optimise::simplify::fields_of;
use crate::optimise::toolkit::copy;
use rustc_hash::{FxHashMap, FxHashSet};

/// For each function that is called directly, whether every caller only looks into its result.
pub fn only_looked_into(program: &Program, mentions: &Mentions) -> FxHashMap<FunctionId, bool> {
    let mut verdicts = FxHashMap::default();
    for function in mentions.reachable().map(|id| &program.functions[id]) {
        let mut kept = FxHashSet::<Atom>::default();
        for cont in function.conts.values() {
            let is_read = |it: &&Statement| matches!(it, Statement::Let(_, Op::Field(..)));
            for statement in cont.statements.iter().filter(|it| !is_read(it)) {
                statement.for_each_atom(|&atom| _ = kept.insert(atom));
            }
            kept.extend(cont.exit.arguments());
        }
        for cont in function.conts.values() {
            if let Exit::Call(Callee::Direct(callee), _, then) = cont.exit {
                let is_kept =
                    |then: ContId| kept.contains(&Atom::Var(function.conts[then].params[0]));
                *verdicts.entry(callee).or_insert(true) &= !then.is_some_and(is_kept);
            }
        }
    }
    verdicts
}

impl Optimiser<'_> {
    /// Returns the worker.
    pub(super) fn unbox_result(&mut self, id: FunctionId) -> Option<FunctionId> {
        // A node that its caller stores is better built by the callee, which may have a cell for it.
        let may_vary = *self.only_looked_into.get(&id)?;
        let spread = Spread::of(id, &self.functions[id], self.constants)?;
        if spread.varies() && !may_vary {
            return None;
        }
        let wrapper = wrapper(&self.functions[id], self.functions.next_key(), &spread);
        let mut worker = std::mem::replace(&mut self.functions[id], wrapper);
        step(&mut worker, |worker| {
            match (spread.varies(), spread.is_nested()) {
                (_, true) => fired("nested_fields"),
                (true, _) => fired("tag_and_fields"),
                _ => fired("fields"),
            }
            for ending in copy::endings(worker).collect::<Vec<_>>() {
                return_slots(worker, ending, &spread, self.constants);
            }
            let results = spread.slots.clone();
            worker.kind = FunctionKind::Function { results };
        });
        let worker = self.functions.push(worker);
        self.uses[worker] = 1;
        Some(worker)
    }
}

fn wrapper(original: &Function, worker: FunctionId, spread: &Spread) -> Function {
    let mut wrapper = Function::new(original.name.clone(), original.span, original.kind.clone());
    wrapper.mixes_types = original.mixes_types;
    let (params, slots) = (
        wrapper.new_vars(&original.param_reprs()),
        wrapper.new_vars(&spread.slots),
    );
    let then = wrapper.new_cont(slots.clone(), Exit::Unreachable);
    wrapper.conts[wrapper.entry] = Cont {
        exit: Exit::Call(Callee::Direct(worker), atoms(&params), Some(then)),
        params,
        ..Cont::default()
    };
    let arms = choose(
        &mut wrapper,
        then,
        Atom::Var(slots[0]),
        Domain::Word,
        spread,
    );
    for (arm, (_, form)) in arms.into_iter().zip(&spread.forms) {
        let result = build(&mut wrapper, arm, form, &slots);
        wrapper.conts[arm].exit = Exit::Return(vec![result]);
    }
    wrapper
}

/// Takes the result apart, which folding then does away with.
fn return_slots(worker: &mut Function, ending: ContId, spread: &Spread, constants: &Constants) {
    let Exit::Return(results) = std::mem::take(&mut worker.conts[ending].exit) else {
        unreachable!("a function that makes tail calls has no spread")
    };
    let arms = choose(worker, ending, results[0], spread.domain(constants), spread);
    for (arm, (tag, form)) in arms.into_iter().zip(&spread.forms) {
        let blank = |repr: &Repr| match repr {
            Repr::Pointer => Atom::Immediate(0),
            Repr::Float => Atom::Float(0),
            Repr::Word | Repr::End => Atom::Word(*tag),
        };
        let mut slots: Vec<Atom> = spread.slots.iter().map(blank).collect();
        let mut pending = vec![(form, results[0])];
        while let Some((part, value)) = pending.pop() {
            match *part {
                Part::Slot(slot) => slots[slot] = value,
                Part::Immediate(_) => {}
                Part::Object(layout, ref parts) => {
                    let fields = fields_of(worker, arm, value, layout, constants);
                    pending.extend(parts.iter().zip(fields));
                }
            }
        }
        worker.conts[arm].exit = Exit::Return(slots);
    }
}

/// Ends a continuation with a switch among the forms, if there are several. Returns an arm for each.
fn choose(
    function: &mut Function,
    from: ContId,
    on: Atom,
    domain: Domain,
    spread: &Spread,
) -> Vec<ContId> {
    if !spread.varies() {
        return vec![from];
    }
    let arm = |&(tag, _): &(i64, Part)| (tag, function.new_cont(Vec::new(), Exit::Unreachable));
    let cases: Vec<_> = spread.forms.iter().map(arm).collect();
    let arms = cases.iter().map(|&(_, arm)| arm).collect();
    function.conts[from].exit = Exit::Switch(Switch {
        on,
        domain,
        cases,
        default: None,
    });
    arms
}

fn build(function: &mut Function, cont: ContId, part: &Part, slots: &[Var]) -> Atom {
    match *part {
        Part::Slot(slot) => Atom::Var(slots[slot]),
        Part::Immediate(tag) => Atom::Immediate(tag),
        Part::Object(layout, ref parts) => {
            let fields = parts.iter().map(|part| build(function, cont, part, slots));
            let object = Op::Construct(layout, fields.collect());
            function.bind(cont, Repr::Pointer, object)
        }
    }
}
