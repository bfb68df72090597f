//! Decides which parameters a function only borrows, so that its callers need not count them.

use super::origin::{Origins, for_each_consumed};
use crate::cps::*;
use cranelift_entity::SecondaryMap;
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// For each function and parameter, whether the caller keeps its count.
pub type Borrowed = SecondaryMap<FunctionId, Vec<bool>>;

pub fn is_borrowed(borrowed: &Borrowed, callee: Callee, position: usize) -> bool {
    match callee {
        Callee::Direct(id) => borrowed[id][position],
        Callee::Method(_) => false,
        Callee::BorrowingMethod(_) => position == 0,
    }
}

/// Starts from everything borrowed, and makes owned what has to be.
pub fn infer(program: &Program, mentions: &Mentions, has_updates: bool) -> Borrowed {
    let mut borrowed = Borrowed::new();
    for id in mentions.reachable() {
        let function = &program.functions[id];
        let may_borrow = !function.is_process() && !mentions.methods.contains(&id);
        borrowed[id] = function
            .params()
            .iter()
            .map(|&param| may_borrow && function.vars[param] == Repr::Pointer)
            .collect();
    }
    let fixed: FxHashSet<FunctionId> = program.constants.borrowing.values().copied().collect();
    for &id in &fixed {
        borrowed[id]
            .iter_mut()
            .skip(1)
            .for_each(|borrowed| *borrowed = false);
    }
    for (id, position) in always_given_new(program, mentions) {
        borrowed[id][position] = false;
    }
    let mut pending: IndexSet<FunctionId> = mentions.groups().into_iter().flatten().rev().collect();
    while let Some(id) = pending.pop() {
        let function = &program.functions[id];
        let mut owned: Vec<(FunctionId, usize)> = Vec::new();
        if borrowed[id].contains(&true) && !fixed.contains(&id) {
            let wanted = worth_owning(function, &program.constants, &borrowed, has_updates);
            let params = function.params().iter().enumerate();
            owned.extend(
                params
                    .filter(|(_, param)| wanted.contains(param))
                    .map(|(position, _)| (id, position)),
            );
        }
        owned.extend(given_away_in_tail_calls(function, &borrowed[id]));
        for (id, position) in owned {
            if std::mem::take(&mut borrowed[id][position]) {
                pending.extend(mentions.callers(id).chain([id]));
            }
        }
    }
    borrowed
}

/// The parameters for which every other function passes something that it has just had built, and
/// needs no more. The callee can free that as it walks it, which saves a second walk.
fn always_given_new(program: &Program, mentions: &Mentions) -> Vec<(FunctionId, usize)> {
    let builds = |function: &Function| {
        function
            .statements()
            .any(|statement| matches!(statement, Statement::Let(_, Op::Construct(..))))
    };
    let builders: FxHashSet<FunctionId> = mentions
        .reachable()
        .filter(|&id| builds(&program.functions[id]))
        .collect();
    let mut verdicts = FxHashMap::<(FunctionId, usize), bool>::default();
    for id in mentions.reachable() {
        let function = &program.functions[id];
        let mut uses = SecondaryMap::<Var, usize>::new();
        let mut new = FxHashSet::<Var>::default();
        for cont in function.conts.values() {
            cont.for_each_atom(|atom| atom.var().into_iter().for_each(|var| uses[var] += 1));
        }
        for cont in function.conts.values() {
            let Exit::Call(Callee::Direct(callee), arguments, then) = &cont.exit else {
                continue;
            };
            for (position, argument) in arguments.iter().enumerate().filter(|_| *callee != id) {
                let is_new = argument.var().is_some_and(|var| {
                    uses[var] == 1 && new.contains(&var) && cont.params.contains(&var)
                });
                *verdicts.entry((*callee, position)).or_insert(true) &= is_new;
            }
            if let Some(then) = then.filter(|_| builders.contains(callee)) {
                new.extend(&function.conts[then].params);
            }
        }
    }
    verdicts
        .into_iter()
        .filter(|&(_, always)| always)
        .map(|(param, _)| param)
        .collect()
}

/// The variables that are kept or passed on, or whose cells the function could build in.
fn worth_owning(
    function: &Function,
    constants: &Constants,
    borrowed: &Borrowed,
    has_updates: bool,
) -> FxHashSet<Var> {
    // A cell that merely happens to fit an object of another type is not worth the counting.
    let cell_of = |layout: LayoutId| {
        let layout = &constants.layouts[layout];
        let element = (layout.data_type() == Some(DataType::List)).then(|| layout.fields[0]);
        (layout.data_type(), element, layout.words())
    };
    let built: FxHashSet<_> = function
        .statements()
        .filter_map(|statement| match statement {
            Statement::Let(_, Op::Construct(layout, _)) => Some(cell_of(*layout)),
            _ => None,
        })
        .collect();
    // What is only stored must be owned itself. What may be rebuilt is unshared only if its holder is owned too.
    // In a program with updates, whatever is stored or returned may hold an array for one.
    let mut wanted: Vec<(Atom, bool)> = Vec::new();
    let mut holder = SecondaryMap::<Var, Option<Atom>>::new();
    let incoming = function.incoming();
    let is_method = |callee| match callee {
        Callee::Direct(id) => constants.borrowing.contains_key(&id),
        Callee::Method(_) | Callee::BorrowingMethod(_) => true,
    };
    for statement in function.statements() {
        for_each_consumed(statement, |atom| wanted.push((atom, false)));
        if let Statement::Let(var, ref op) = *statement {
            holder[var] = op.holder();
            if let Op::Field(layout, object, _) = *op
                && built.contains(&cell_of(layout))
            {
                wanted.push((object, true));
            }
        }
    }
    for cont in function.conts.values() {
        match &cont.exit {
            Exit::Return(results) => wanted.extend(results.iter().map(|&result| (result, false))),
            // A method comes in a version that borrows its record.
            Exit::Call(callee, arguments, _) if is_method(*callee) => {
                wanted.extend(arguments.iter().skip(1).map(|&argument| (argument, false)))
            }
            Exit::Call(callee, arguments, _) => {
                let owned = arguments
                    .iter()
                    .enumerate()
                    .filter(|&(position, _)| !is_borrowed(borrowed, *callee, position));
                wanted.extend(owned.map(|(_, &argument)| (argument, true)));
            }
            _ => {}
        }
    }
    let mut seen = FxHashSet::default();
    while let Some((atom, with_holder)) = wanted.pop() {
        if let Some(var) = atom
            .var()
            .filter(|&var| function.vars[var] == Repr::Pointer && seen.insert((var, with_holder)))
        {
            let sources = incoming[var]
                .iter()
                .copied()
                .chain(holder[var].filter(|_| with_holder || has_updates));
            wanted.extend(sources.map(|source| (source, with_holder)));
        }
    }
    seen.into_iter().map(|(var, _)| var).collect()
}

/// Nothing can be dropped after a tail call, so the callee must take what the caller owns.
fn given_away_in_tail_calls(function: &Function, borrowed: &[bool]) -> Vec<(FunctionId, usize)> {
    let mut origins = None;
    let mut given = Vec::new();
    for cont in function.conts.values() {
        let Exit::Call(Callee::Direct(callee), arguments, None) = &cont.exit else {
            continue;
        };
        for (position, &argument) in arguments
            .iter()
            .enumerate()
            .filter(|&(_, &argument)| function.repr(argument) == Repr::Pointer)
        {
            if !origins
                .get_or_insert_with(|| Origins::new(function, borrowed))
                .is_lent(argument)
            {
                given.push((*callee, position));
            }
        }
    }
    given
}
