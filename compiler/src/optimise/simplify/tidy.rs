//! Takes needless steps out of the control flow.

use super::prune;
use crate::cps::{Atom, Cont, ContId, Exit, Function, Graph, Switch, Var, atoms, fired, step};
use crate::optimise::toolkit::copy;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

/// Returns whether that may have given the other passes something to do.
pub fn tidy(function: &mut Function) -> bool {
    let before = function.size();
    step(function, merge_chains);
    let mut changed = step(function, shortcut_jumps);
    changed |= step(function, prune::trivial_params);
    if changed {
        step(function, merge_chains);
    }
    compact(function);
    step(function, prune::dead_code);
    if step(function, make_tail_calls) {
        compact(function);
        changed = true;
    }
    changed || function.size() < before
}

/// Appends each continuation that only one jump leads to, to that jump's.
fn merge_chains(function: &mut Function) {
    let graph = Graph::new(function);
    let mut replaced = FxHashMap::<Var, Atom>::default();
    for &id in &graph.order {
        let mut cont = std::mem::take(&mut function.conts[id]);
        cont.substitute(|var| replaced.get(&var).copied());
        while let Exit::Jump(target, arguments) = &cont.exit
            && graph.predecessors[*target].len() == 1
        {
            fired("chain");
            let mut next = std::mem::take(&mut function.conts[*target]);
            replaced.extend(next.params.iter().copied().zip(arguments.iter().copied()));
            next.substitute(|var| replaced.get(&var).copied());
            cont.statements.append(&mut next.statements);
            (cont.exit, cont.place) = (next.exit, next.place.or(cont.place));
        }
        function.conts[id] = cont;
    }
}

/// Skips continuations that only jump on, or switch to one place, and copies short endings.
fn shortcut_jumps(function: &mut Function) -> bool {
    let graph = Graph::new(function);
    let mut home = SecondaryMap::<Var, Option<ContId>>::new();
    let mut used_elsewhere = SecondaryMap::<Var, bool>::new();
    for &id in &graph.order {
        let cont = &function.conts[id];
        cont.params.iter().for_each(|&param| home[param] = Some(id));
        cont.for_each_atom(|atom| {
            atom.var()
                .filter(|&var| home[var] != Some(id))
                .into_iter()
                .for_each(|var| used_elsewhere[var] = true);
        });
    }
    let mut changed = false;
    for &id in graph.order.iter().rev() {
        match function.conts[id].exit {
            Exit::Jump(target, _) if !graph.is_loop_header(target) => {
                let Cont {
                    params,
                    statements,
                    exit,
                    ..
                } = &function.conts[target];

                let worthwhile = match exit {
                    Exit::Jump(..) => {
                        statements.is_empty() && !params.iter().any(|&param| used_elsewhere[param])
                    }
                    // This exposes tail calls and known values.
                    Exit::Return(_) | Exit::Unreachable => function.conts[target].is_short(),
                    _ => false,
                };
                if worthwhile {
                    match exit {
                        Exit::Jump(..) => fired("jump_to_jump"),
                        _ => fired("short_ending"),
                    }
                    copy::absorb_target(function, id);
                    changed = true;
                }
            }
            Exit::Switch(ref switch) if let Some(arm) = only_arm(switch) => {
                fired("only_case");
                function.conts[id].exit = Exit::Jump(arm, Vec::new());
                changed = true;
            }
            _ => {}
        }
    }
    changed
}

/// The target of a switch that has only one.
fn only_arm(switch: &Switch) -> Option<ContId> {
    match (&switch.cases[..], switch.default) {
        (&[(_, arm)], None) | ([], Some(arm)) => Some(arm),
        _ => None,
    }
}

fn make_tail_calls(function: &mut Function) -> bool {
    let conts = function.conts.keys();
    conts.filter(|&id| make_tail_call(function, id)).count() > 0
}

fn make_tail_call(function: &mut Function, id: ContId) -> bool {
    let Exit::Call(_, _, Some(then)) = function.conts[id].exit else {
        return false;
    };
    let Cont {
        params,
        statements,
        exit,
        ..
    } = &function.conts[then];
    let only_returns =
        statements.is_empty() && matches!(exit, Exit::Return(values) if *values == atoms(params));
    if only_returns && let Exit::Call(_, _, then) = &mut function.conts[id].exit {
        fired("tail_call");
        *then = None;
    }
    only_returns
}

/// Drops the continuations that cannot be reached, and numbers the rest in order.
fn compact(function: &mut Function) {
    let mut conts = PrimaryMap::with_capacity(function.conts.len());
    let mut renamed = SecondaryMap::with_default(function.entry);
    for id in Graph::new(function).order {
        renamed[id] = conts.push(std::mem::take(&mut function.conts[id]));
    }
    conts.values_mut().for_each(|cont| {
        cont.exit
            .for_each_target_mut(|target| *target = renamed[*target])
    });
    function.entry = renamed[function.entry];
    function.conts = conts;
}
