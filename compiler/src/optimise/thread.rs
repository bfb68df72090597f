//! Case of case: a jump that brings a known value to a switch gets its own copy of that switch,
//! which folding then removes. So an inlined function's `True` or `Just(x)` is never built.

use super::copy;
use crate::cps::{Atom, ContId, Exit, Function, Graph, Op, Statement, Var};
use cranelift_entity::SecondaryMap;

pub fn thread_jumps(function: &mut Function) -> bool {
    let graph = Graph::new(function);
    let users = copy::users(function, &graph);
    let mut is_built = SecondaryMap::<Var, bool>::new();
    for &id in &graph.order {
        for statement in &function.conts[id].statements {
            if let Statement::Let(var, Op::Construct(..)) = statement {
                is_built[*var] = true;
            }
        }
    }
    let mut changed = false;
    for &join in &graph.order {
        let cont = &function.conts[join];
        let Exit::Switch(switch) = &cont.exit else {
            continue;
        };
        let Some(position) = cont
            .params
            .iter()
            .position(|&param| Atom::Var(param) == switch.on)
        else {
            continue;
        };
        let brings_known_value = |&from: &ContId| match &function.conts[from].exit {
            Exit::Jump(target, arguments) if *target == join => {
                arguments[position].var().is_none_or(|var| is_built[var])
            }
            _ => false,
        };
        let known: Vec<ContId> = graph.predecessors[join]
            .iter()
            .copied()
            .filter(brings_known_value)
            .collect();
        if known.is_empty() || !cont.statements.is_empty() || graph.is_loop_header(join) {
            continue;
        }
        if copy::detach_switch(function, &graph, &users, join) {
            known
                .into_iter()
                .for_each(|from| copy::absorb_target(function, from));
            changed = true;
        }
    }
    changed
}
