//! Case of case: a jump that brings a known value to a switch gets its own copy of that switch,
//! which folding then removes. So an inlined function's `True` or `Just(x)` is never built.
//!
//! So does a jump that brings a part of something to be looked at, which then needs no count.
//! And so does one that brings the verdict of a comparison, which then branches by itself.

use crate::cps::{Atom, Cont, ContId, Exit, Function, Graph, Op, Parts, Repr, Statement, fired};
use crate::optimise::toolkit::{Objects, copy};

/// The copy of a switch stays if the value is not known, so it has to be small.
const MAX_COPIED_CASES: usize = 3;

pub fn thread_jumps(function: &mut Function) -> bool {
    let (graph, objects) = (Graph::new(function), Objects::new(function));
    let (users, parts) = (copy::users(function, &graph), Parts::new(function));
    let mut changed = false;
    for &join in &graph.order {
        let cont = &function.conts[join];
        let Exit::Switch(switch) = &cont.exit else {
            continue;
        };
        let decider = match cont.statements[..] {
            [] => switch.on,
            [Statement::Let(verdict, Op::Compare(_, operand, Atom::Word(_)))]
                if Atom::Var(verdict) == switch.on =>
            {
                operand
            }
            _ => continue,
        };
        let Some(position) = cont
            .params
            .iter()
            .position(|&param| Atom::Var(param) == decider)
        else {
            continue;
        };
        let (param, compares) = (cont.params[position], decider != switch.on);
        let takes_parts = function.vars[param] == Repr::Pointer
            && !objects.escapes(param)
            && switch.cases.len() <= MAX_COPIED_CASES;
        let gains = |&from: &ContId| match &function.conts[from].exit {
            Exit::Jump(target, arguments) if *target == join => {
                objects.is_known(arguments[position])
                    || takes_parts && parts.is_part(arguments[position])
                    || !compares && has_just_compared(&function.conts[from], arguments[position])
            }
            _ => false,
        };
        let jumps: Vec<ContId> = graph.predecessors[join]
            .iter()
            .copied()
            .filter(gains)
            .collect();
        if jumps.is_empty() || graph.is_loop_header(join) {
            continue;
        }
        if copy::detach(function, &graph, &users, &[join]).is_some() {
            for from in jumps {
                match objects.is_known(function.conts[from].exit.arguments()[position]) {
                    true if compares => fired("known_comparison"),
                    true => fired("known_value"),
                    false if takes_parts => fired("part"),
                    false => fired("verdict"),
                }
                copy::absorb_target(function, from);
            }
            changed = true;
        }
    }
    changed
}

fn has_just_compared(cont: &Cont, verdict: Atom) -> bool {
    matches!(cont.statements.last(), Some(&Statement::Let(var, Op::Compare(..))) if Atom::Var(var) == verdict)
}
