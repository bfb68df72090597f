//! Case of case: a jump that brings a known value to a switch gets its own copy of that switch,
//! which folding then removes. So an inlined function's `True` or `Just(x)` is never built.

use super::copy;
use crate::cps::{Atom, ContId, Exit, Function, Graph, Op, Statement, Var, atoms};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

pub fn thread_jumps(function: &mut Function) -> bool {
    let graph = Graph::new(function);
    let mut users = SecondaryMap::<Var, Vec<ContId>>::new();
    let mut is_built = SecondaryMap::<Var, bool>::new();
    for &id in &graph.order {
        function.conts[id]
            .for_each_atom(|atom| atom.var().into_iter().for_each(|var| users[var].push(id)));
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
        if pass_params_to_arms(function, &graph, &users, join) {
            known
                .into_iter()
                .for_each(|from| copy::absorb_target(function, from));
            changed = true;
        }
    }
    changed
}

/// Makes the arms of a switch receive its parameters as their own, so that it can be copied.
/// That cannot be done if the parameters are still used after the arms have met again.
fn pass_params_to_arms(
    function: &mut Function,
    graph: &Graph,
    users: &SecondaryMap<Var, Vec<ContId>>,
    join: ContId,
) -> bool {
    let params = function.conts[join].params.clone();
    let arms = function.conts[join].exit.targets();
    let mut users_under = FxHashMap::<ContId, Vec<ContId>>::default();
    for &user in params
        .iter()
        .flat_map(|&param| &users[param])
        .filter(|&&user| user != join)
    {
        let Some(&arm) = arms.iter().find(|&&arm| graph.dominates(arm, user)) else {
            return false;
        };
        users_under.entry(arm).or_default().push(user);
    }
    let mut exit = std::mem::take(&mut function.conts[join].exit);
    exit.for_each_target_mut(|arm| {
        let own: Vec<Var> = params
            .iter()
            .map(|&param| function.vars.push(function.vars[param]))
            .collect();
        for &user in users_under.get(arm).into_iter().flatten() {
            function.conts[user].substitute(|var| {
                Some(Atom::Var(
                    own[params.iter().position(|&param| param == var)?],
                ))
            });
        }
        function.conts[*arm].params = own;
        *arm = function.new_cont(Vec::new(), Exit::Jump(*arm, atoms(&params)));
    });
    function.conts[join].exit = exit;
    true
}
