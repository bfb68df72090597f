//! Copies a function for the callers that still need what they pass it.
//!
//! A function owns a parameter in order to rebuild it in place. That fails when the caller holds on
//! to the value, and only costs counts at every step. The copy borrows it instead.

use super::borrow::Borrowed;
use super::keep;
use super::origin::Origins;
use crate::cps::*;
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

const MAX_COPIED_SIZE: usize = 600;
const MAX_COPIES: usize = 3;

pub fn copy_for_lenders(
    program: &mut Program,
    mentions: &Mentions,
    updaters: &FxHashSet<FunctionId>,
    borrowed: &mut Borrowed,
) {
    let mut lendable = SecondaryMap::<FunctionId, Vec<usize>>::new();
    for id in mentions.reachable() {
        let function = &program.functions[id];
        if !function.is_process() && function.size() <= MAX_COPIED_SIZE {
            lendable[id] = params_looked_into(function)
                .filter(|&position| !borrowed[id][position])
                .collect();
        }
    }
    // Copies are made of functions as they were, so the calls are changed only at the end.
    let mut copies = FxHashMap::<FunctionId, Vec<FunctionId>>::default();
    let mut changes = Vec::new();
    let mut pending: Vec<_> = mentions.reachable().map(|id| (id, id)).collect();
    while let Some((caller, original)) = pending.pop() {
        // What a loop keeps it can lend, so that comes first. But it could not update that in place.
        let function = &mut program.functions[caller];
        if function.calls(original)
            && borrowed[caller].contains(&true)
            && !updaters.contains(&original)
        {
            step(function, |it| keep::add_keepers(it, &borrowed[caller]));
        }
        for (cont, callee, lent) in
            lending_calls(&program.functions[caller], &borrowed[caller], &lendable)
        {
            let mut wanted = borrowed[callee].clone();
            lent.into_iter()
                .for_each(|position| wanted[position] = true);
            let copies = copies.entry(callee).or_default();
            if copies.len() < MAX_COPIES && copies.iter().all(|&copy| borrowed[copy] != wanted) {
                let copy = program.functions.push(program.functions[callee].clone());
                borrowed[copy] = wanted.clone();
                copies.push(copy);
                pending.push((copy, callee));
            }
            changes.extend(
                copies
                    .iter()
                    .find(|&&copy| borrowed[copy] == wanted)
                    .map(|&copy| (caller, cont, copy)),
            );
        }
    }
    for (caller, cont, copy) in changes {
        step(&mut program.functions[caller], |caller| {
            if let Exit::Call(callee, ..) = &mut caller.conts[cont].exit {
                fired("borrowing_copy");
                *callee = Callee::Direct(copy);
            }
        });
    }
}

/// One that is only stored needs its count anyway.
fn params_looked_into(function: &Function) -> impl Iterator<Item = usize> {
    let incoming = function.incoming();
    let mut pending: Vec<Atom> = function
        .statements()
        .filter_map(|statement| match statement {
            Statement::Let(_, op) => op.holder(),
            _ => None,
        })
        .collect();
    let mut is_read = SecondaryMap::<Var, bool>::new();
    while let Some(atom) = pending.pop() {
        if let Some(var) = atom
            .var()
            .filter(|&var| !std::mem::replace(&mut is_read[var], true))
        {
            pending.extend(&incoming[var]);
        }
    }
    (0..function.params().len()).filter(move |&position| is_read[function.params()[position]])
}

/// Each call that could lend some of those parameters, with its callee and their positions.
fn lending_calls(
    function: &Function,
    borrowed: &[bool],
    lendable: &SecondaryMap<FunctionId, Vec<usize>>,
) -> Vec<(ContId, FunctionId, Vec<usize>)> {
    let mut origins = None;
    let mut calls = Vec::new();
    for (id, cont) in &function.conts {
        let Exit::Call(Callee::Direct(callee), ref arguments, then) = cont.exit else {
            continue;
        };
        let mut is_held = |argument: Atom| match argument {
            Atom::Var(var) => {
                let origins = origins.get_or_insert_with(|| Origins::new(function, borrowed));
                let outlives_call = |holder| {
                    then.is_some_and(|then| origins.liveness.live_in[then].contains(holder))
                };
                origins.is_lent(argument) || origins.lineage(var).any(outlives_call)
            }
            constant => matches!(constant, Atom::Static(_)),
        };
        let lent: Vec<usize> = lendable[callee]
            .iter()
            .copied()
            .filter(|&position| is_held(arguments[position]))
            .collect();
        if !lent.is_empty() {
            calls.push((id, callee, lent));
        }
    }
    calls
}
