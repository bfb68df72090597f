//! Decides which parameters a function only borrows, so that its callers need not count them.

use super::origin::{Origins, for_each_consumed};
use crate::cps::*;
use cranelift_entity::SecondaryMap;
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

/// For each function and parameter, whether the caller keeps its count.
pub type Borrowed = SecondaryMap<FunctionId, Vec<bool>>;

pub fn is_borrowed(borrowed: &Borrowed, callee: Callee, position: usize) -> bool {
    matches!(callee, Callee::Direct(id) if borrowed[id][position])
}

/// Starts from everything borrowed, and makes owned what has to be.
pub fn infer(program: &Program, mentions: &Mentions) -> Borrowed {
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
    let mut pending: IndexSet<FunctionId> = mentions.groups().into_iter().flatten().rev().collect();
    while let Some(id) = pending.pop() {
        let function = &program.functions[id];
        let mut owned: Vec<(FunctionId, usize)> = Vec::new();
        if borrowed[id].contains(&true) {
            let wanted = worth_owning(function, &program.constants, &borrowed);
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

/// The variables that are kept or passed on, or whose cells the function could build in.
fn worth_owning(function: &Function, constants: &Constants, borrowed: &Borrowed) -> FxHashSet<Var> {
    let statements = || function.conts.values().flat_map(|cont| &cont.statements);
    let built_sizes: FxHashSet<usize> = statements()
        .filter_map(|statement| match statement {
            Statement::Let(_, Op::Construct(layout, _)) => Some(constants.layouts[*layout].words()),
            _ => None,
        })
        .collect();
    // What is only stored must be owned itself. What may be rebuilt is unshared only if its holder is owned too.
    let mut wanted: Vec<(Atom, bool)> = Vec::new();
    let mut holder = SecondaryMap::<Var, Option<Atom>>::new();
    let mut incoming = SecondaryMap::<Var, Vec<Atom>>::new();
    for statement in statements() {
        for_each_consumed(statement, |atom| wanted.push((atom, false)));
        if let Statement::Let(var, Op::Field(layout, object, _)) = *statement {
            holder[var] = Some(object);
            if built_sizes.contains(&constants.layouts[layout].words()) {
                wanted.push((object, true));
            }
        }
    }
    for cont in function.conts.values() {
        match &cont.exit {
            Exit::Return(results) => wanted.extend(results.iter().map(|&result| (result, false))),
            Exit::Call(callee, arguments, _) => {
                let owned = arguments
                    .iter()
                    .enumerate()
                    .filter(|&(position, _)| !is_borrowed(borrowed, *callee, position));
                wanted.extend(
                    owned.map(|(_, &argument)| (argument, matches!(callee, Callee::Direct(_)))),
                );
            }
            Exit::Jump(target, arguments) => {
                function.conts[*target]
                    .params
                    .iter()
                    .zip(arguments)
                    .for_each(|(&param, &argument)| incoming[param].push(argument));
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
                .chain(holder[var].filter(|_| with_holder));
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
