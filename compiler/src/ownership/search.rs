//! Holds on to the root of a structure while a loop searches it.
//!
//! At the root's last use, the loop would own each node in turn, and give up all that it passes by. What
//! is searched is mostly shared, so that would be counting up and down at each step for nothing.

use crate::cps::*;
use indexmap::IndexSet;

/// A search is a few tests.
const MAX_CONTS: usize = 12;

pub fn hold_roots(function: &mut Function) {
    let (graph, parts) = (Graph::new(function), Parts::new(function));
    let incoming = function.incoming();
    for &header in graph.order.iter().filter(|&&it| graph.is_loop_header(it)) {
        let jumps = graph.predecessors[header].iter().copied();
        let (turns, entries): (Vec<_>, Vec<_>) =
            jumps.partition(|&it| graph.is_back_edge(it, header));
        let (Some(exits), &[entry]) = (
            exits_of_search(function, &graph, header, &turns),
            &entries[..],
        ) else {
            continue;
        };
        let passed =
            |from: ContId, position: usize| function.conts[from].exit.arguments()[position];
        let roots =
            function.conts[header]
                .params
                .iter()
                .enumerate()
                .filter_map(|(position, &param)| {
                    let descends = turns
                        .iter()
                        .all(|&turn| parts.is_part_of(passed(turn, position), param));
                    let root = passed(entry, position).var().filter(|_| descends);
                    root.filter(|&root| !goes_on_from(&incoming[root], &parts, param))
                });
        for root in roots.collect::<Vec<_>>() {
            fired("root");
            for &exit in &exits {
                let statements = &mut function.conts[exit].statements;
                let is_read = |it: &&Statement| matches!(it, Statement::Let(_, Op::Field(..)));
                let after_reads = statements.iter().take_while(is_read).count();
                statements.insert(after_reads, Statement::Hold(Atom::Var(root)));
            }
        }
    }
}

/// Whether a loop around the search takes what follows its find for the next root, as a `filter` does.
/// Together they go through all of a list.
fn goes_on_from(next_roots: &[Atom], parts: &Parts, found: Var) -> bool {
    next_roots.iter().any(|&it| parts.is_part_of(it, found))
}

/// Where a loop is left, if it only looks, and can stop early. One that goes through all of a list does
/// better to free that as it goes.
fn exits_of_search(
    function: &Function,
    graph: &Graph,
    header: ContId,
    turns: &[ContId],
) -> Option<Vec<ContId>> {
    let mut body: IndexSet<ContId> = [header].iter().chain(turns).copied().collect();
    for index in 1..=MAX_CONTS {
        let earlier = body.get_index(index).map(|&cont| &graph.predecessors[cont]);
        body.extend(earlier.into_iter().flatten());
    }
    let only_looks = |&cont: &ContId| {
        let Cont {
            statements, exit, ..
        } = &function.conts[cont];
        let looks = |it: &Statement| matches!(it, Statement::Let(_, op) if op.updated().is_none() && !matches!(op, Op::Construct(..)));
        statements.iter().all(looks) && matches!(exit, Exit::Jump(..) | Exit::Switch(_))
    };
    let targets = body
        .iter()
        .flat_map(|&cont| function.conts[cont].exit.targets());
    let exits: Vec<_> = targets.filter(|target| !body.contains(target)).collect();
    (body.len() <= MAX_CONTS && exits.len() > 1 && body.iter().all(only_looks)).then_some(exits)
}
