//! Keeps in the stack frame those variables for which there would never be a register.
//!
//! Cranelift's time grows with the values that are live, times the blocks that they are live in. In
//! a table of a thousand calls, that is a million. A variable that is stored where it is bound, and
//! loaded where it is used, is live nowhere in between.

use super::emitter::Emitter;
use crate::cps::{Atom, Function, Graph, Op, Statement, Var};
use cranelift_codegen::ir::StackSlot;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Twice the registers that a machine has, so that Cranelift still chooses what to keep in them.
const MAX_LIVE: usize = 64;

pub type Shelf = FxHashMap<Var, StackSlot>;

pub fn shelve(out: &mut Emitter, function: &Function, graph: &Graph) -> Shelf {
    let vars = [
        crowded_out(function, graph),
        partial_results(function, graph),
    ]
    .concat();
    vars.into_iter()
        .map(|var| (var, out.stack_slot()))
        .collect()
}

/// Goes through the code in order. Wherever too many are live, the one needed longest gives way.
fn crowded_out(function: &Function, graph: &Graph) -> Vec<Var> {
    let (mut bindings, mut last_use) = (Vec::new(), SecondaryMap::<Var, usize>::new());
    let mut time = 0;
    for cont in graph.order.iter().map(|&id| &function.conts[id]) {
        let mut used_at =
            |time, atom: &Atom| atom.var().into_iter().for_each(|it| last_use[it] = time);
        bindings.extend(cont.params.iter().map(|&var| (time, var)));
        for statement in &cont.statements {
            time += 1;
            statement.for_each_atom(|atom| used_at(time, atom));
            statement.for_each_bound(|&var| bindings.push((time, var)));
        }
        time += 1;
        cont.exit.for_each_atom(|atom| used_at(time, atom));
    }
    let (mut live, mut shelf) = (BTreeSet::new(), Vec::new());
    for (time, var) in bindings {
        live.insert((last_use[var], var));
        while live.first().is_some_and(|&(end, _)| end <= time) {
            live.pop_first();
        }
        if live.len() > MAX_LIVE {
            shelf.extend(live.pop_last().map(|(_, var)| var));
        }
    }
    shelf
}

/// Cranelift puts off arithmetic until its result is needed, and so would keep all the terms of a
/// long sum. Storing a partial result now and then makes it needed.
fn partial_results(function: &Function, graph: &Graph) -> Vec<Var> {
    let (mut depths, mut shelf) = (SecondaryMap::<Var, usize>::new(), Vec::new());
    for statement in graph
        .order
        .iter()
        .flat_map(|&id| &function.conts[id].statements)
    {
        if let Statement::Let(var, op @ (Op::Arithmetic(..) | Op::Unary(..) | Op::Checked(..))) =
            statement
        {
            let mut depth = 0;
            op.for_each_atom(|atom| depth = depth.max(atom.var().map_or(0, |it| depths[it])));
            depths[*var] = (depth + 1) % MAX_LIVE;
            shelf.extend((depths[*var] == 0).then_some(*var));
        }
    }
    shelf
}
