//! Lets a loop go on borrowing a parameter although some of its turns bring one that it owns.
//!
//! An interpreter loops into a branch of its term, and now and then into a closure's body. It would
//! have to count every term because of those few. Instead a second parameter, the *keeper*, holds
//! the count of the last owned one, and the first only ever borrows.

use super::origin::{Origin, Origins};
use crate::cps::*;

/// Only for a recursive function, most of whose calls end before any turn brings something new.
pub fn add_keepers(function: &mut Function, borrowed: &[bool]) {
    let origins = Origins::new(function, borrowed);
    let (graph, parts) = (&origins.graph, Parts::new(function));
    for &header in graph
        .order
        .iter()
        .filter(|&&cont| graph.is_loop_header(cont))
    {
        for (position, param) in function.conts[header]
            .params
            .clone()
            .into_iter()
            .enumerate()
        {
            let passed: Vec<(ContId, Atom)> = graph.predecessors[header]
                .iter()
                .map(|&from| (from, function.conts[from].exit.arguments()[position]))
                .collect();
            let stays_within =
                |argument: Atom| argument == Atom::Var(param) || parts.is_part_of(argument, param);
            let starts_lent = passed.iter().all(|&(from, argument)| {
                graph.is_back_edge(from, header) || origins.is_lent(argument)
            });
            let is_keeper = function.keepers.iter().any(|&(_, keeper)| keeper == param);
            if function.vars[param] != Repr::Pointer
                || origins.of(param) != Origin::Fresh
                || is_keeper
                || !starts_lent
                || !passed.iter().any(|&(_, argument)| stays_within(argument))
            {
                continue;
            }
            fired("keeper");
            let keeper = function.vars.push(Repr::Pointer);
            function.conts[header].params.push(keeper);
            function.keepers.push((param, keeper));
            for (from, argument) in passed {
                let kept = match graph.is_back_edge(from, header) {
                    false => Atom::Immediate(0),
                    true if stays_within(argument) => Atom::Var(keeper),
                    true => argument,
                };
                function.conts[from].exit.pass_also(kept);
            }
            hold_to_the_end(function, graph, header, keeper);
        }
    }
}

/// Where the keeper goes, what is still needed of it gets its own count. So it goes as late as it can.
fn hold_to_the_end(function: &mut Function, graph: &Graph, header: ContId, keeper: Var) {
    for &id in graph
        .order
        .iter()
        .filter(|&&id| graph.dominates(header, id))
    {
        let cont = &mut function.conts[id];
        let leaves = match cont.exit {
            Exit::Jump(target, _) => target == header || !graph.dominates(header, target),
            Exit::Return(_) | Exit::Call(_, _, None) => true,
            _ => false,
        };
        if leaves {
            cont.statements.push(Statement::Hold(Atom::Var(keeper)));
        }
    }
}
