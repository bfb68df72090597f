//! Splits a recursive function's loop in two: the turns that go on with parts of its arguments,
//! and a copy for all turns after the first that goes on with something else.
//!
//! An interpreter loops into a branch of its term, and now and then into a closure's body. With one
//! loop, it would have to count every term because of the few that it owns.

use super::{copy, tidy};
use crate::cps::*;
use cranelift_entity::EntityRef;

const MAX_SIZE: usize = 300;

pub fn turns_over_arguments(id: FunctionId, function: &mut Function) {
    let entry = &function.conts[function.entry];
    let (&Exit::Jump(header, _), []) = (&entry.exit, &entry.statements[..]) else {
        return;
    };
    if !function.calls(id) || function.size() > MAX_SIZE {
        return;
    }
    let (graph, parts) = (Graph::new(function), Parts::new(function));
    let given = || {
        function
            .params()
            .iter()
            .chain(&function.conts[header].params)
    };
    let is_new = |&argument: &Atom| {
        argument.var().is_some_and(|var| {
            function.vars[var] == Repr::Pointer
                && !given().any(|&whole| var == whole || parts.is_part_of(argument, whole))
        })
    };
    let leaving: Vec<ContId> = graph.predecessors[header]
        .iter()
        .copied()
        .filter(|&from| {
            graph.is_back_edge(from, header)
                && matches!(&function.conts[from].exit, Exit::Jump(_, arguments) if arguments.iter().any(is_new))
        })
        .collect();
    if leaving.is_empty() {
        return;
    }

    let original = function.clone();
    let first = function.conts.len();
    let entry = copy::body(function, &original, None);
    let [params, copied_params] =
        [function.entry, entry].map(|entry| function.conts[entry].params.clone());
    let original_of = |var| {
        Some(Atom::Var(
            params[copied_params.iter().position(|&copy| copy == var)?],
        ))
    };
    for cont in function.conts.values_mut().skip(first) {
        cont.substitute(original_of);
    }
    for from in leaving {
        function.conts[from]
            .exit
            .for_each_target_mut(|target| *target = ContId::new(first + header.index()));
    }
    tidy::tidy(function);
}
