//! Copying code, with fresh variables for those that it binds.

use crate::cps::{Atom, Cont, ContId, Exit, Function, FunctionId, Graph, Repr, Var, atoms};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

/// Replaces the jump that ends `from` with a copy of its target, whose variables must not be used
/// anywhere else.
pub fn absorb_target(function: &mut Function, from: ContId) {
    let Exit::Jump(target, arguments) = std::mem::take(&mut function.conts[from].exit) else {
        unreachable!("only a jump has a target to absorb")
    };
    let mut copy = function.conts[target].clone();
    let mut renamed: FxHashMap<Var, Atom> = std::mem::take(&mut copy.params)
        .into_iter()
        .zip(arguments)
        .collect();
    copy.for_each_bound_mut(|var| {
        let fresh = function.vars.push(function.vars[*var]);
        function.places[fresh] = function.places[*var];
        renamed.insert(std::mem::replace(var, fresh), Atom::Var(fresh));
    });
    copy.substitute(|var| renamed.get(&var).copied());
    if let Exit::Switch(_) = copy.exit {
        // The arms of a switch are its own.
        copy.exit.for_each_target_mut(|arm| {
            let mut arm_copy = function.conts[*arm].clone();
            arm_copy.substitute(|var| renamed.get(&var).copied());
            *arm = function.conts.push(arm_copy);
        });
    }
    let from = &mut function.conts[from];
    from.statements.append(&mut copy.statements);
    (from.exit, from.place) = (copy.exit, copy.place.or(from.place));
}

/// Makes calls that all go on to `then` jump to one copy of `callee`.
pub fn replace_calls(
    caller: &mut Function,
    calls: &[ContId],
    callee: &Function,
    then: Option<ContId>,
) {
    let entry = body(caller, callee, then);
    for &call in calls {
        caller.conts[call].exit.jump_instead(entry);
    }
}

/// Gives each call of `id` its own copy of `callee`.
pub fn replace_each_call(caller: &mut Function, id: FunctionId, callee: &Function) {
    for (call, then) in caller.calls_of(id).collect::<Vec<_>>() {
        replace_calls(caller, &[call], callee, then);
    }
}

/// Copies the body of `callee` into `caller`, and returns its entry. It ends by jumping to `then`,
/// or without that as the caller does.
pub fn body(caller: &mut Function, callee: &Function, then: Option<ContId>) -> ContId {
    caller.mixes_types |= callee.mixes_types;
    let first = caller.conts.len();
    let moved = |cont: ContId| ContId::new(first + cont.index());
    let mut renamed = FxHashMap::default();
    let mut fresh = |vars: &mut PrimaryMap<Var, Repr>, var: Var| {
        *renamed
            .entry(var)
            .or_insert_with(|| vars.push(callee.vars[var]))
    };
    for original in callee.conts.values() {
        let mut cont: Cont = original.clone();
        cont.for_each_bound_mut(|var| *var = fresh(&mut caller.vars, *var));
        cont.for_each_atom_mut(|atom| {
            *atom = atom
                .var()
                .map_or(*atom, |var| Atom::Var(fresh(&mut caller.vars, var)))
        });
        cont.exit
            .for_each_target_mut(|target| *target = moved(*target));
        caller.conts.push(cont);
    }
    for (var, copy) in renamed {
        caller.places[copy] = callee.places[var];
    }
    if let Some(then) = then {
        for cont in callee.conts.keys().map(moved) {
            redirect_return(caller, cont, callee.results(), then);
        }
    }
    moved(callee.entry)
}

/// Makes a continuation that returns, or makes a tail call, go on to `then` instead.
pub fn redirect_return(function: &mut Function, cont: ContId, results: &[Repr], then: ContId) {
    function.conts[cont].exit = match std::mem::take(&mut function.conts[cont].exit) {
        Exit::Return(values) => Exit::Jump(then, values),
        Exit::Call(callee, arguments, None) => {
            let values = function.new_vars(results);
            let exit = Exit::Jump(then, atoms(&values));
            Exit::Call(callee, arguments, Some(function.new_cont(values, exit)))
        }
        other => other,
    };
}

/// The continuations that leave the function, by returning or by a tail call.
pub fn endings(function: &Function) -> impl Iterator<Item = ContId> {
    let ends = |&id: &ContId| {
        matches!(
            function.conts[id].exit,
            Exit::Return(_) | Exit::Call(_, _, None)
        )
    };
    function.conts.keys().filter(ends)
}

/// The continuations that read each variable.
pub fn users(function: &Function, graph: &Graph) -> SecondaryMap<Var, Vec<ContId>> {
    let mut users = SecondaryMap::<Var, Vec<ContId>>::new();
    for &id in &graph.order {
        function.conts[id]
            .for_each_atom(|atom| atom.var().into_iter().for_each(|var| users[var].push(id)));
    }
    users
}

/// Makes the arms of a switch take as parameters what its continuation binds, so that the latter
/// can be absorbed. That cannot be done if those variables are used after the arms have met again.
pub fn detach_switch(
    function: &mut Function,
    graph: &Graph,
    users: &SecondaryMap<Var, Vec<ContId>>,
    id: ContId,
) -> bool {
    let mut bound = Vec::new();
    function.conts[id].for_each_bound(|&var| bound.push(var));
    let arms = function.conts[id].exit.targets();
    let mut users_under = FxHashMap::<ContId, FxHashSet<ContId>>::default();
    for &user in bound
        .iter()
        .flat_map(|&var| &users[var])
        .filter(|&&user| user != id)
    {
        let Some(&arm) = arms.iter().find(|&&arm| graph.dominates(arm, user)) else {
            return false;
        };
        users_under.entry(arm).or_default().insert(user);
    }
    let mut exit = std::mem::take(&mut function.conts[id].exit);
    exit.for_each_target_mut(|arm| {
        let own = function.new_vars(&function.reprs(&atoms(&bound)));
        let renamed: FxHashMap<Var, Atom> = bound.iter().copied().zip(atoms(&own)).collect();
        for &user in users_under.get(arm).into_iter().flatten() {
            function.conts[user].substitute(|var| renamed.get(&var).copied());
        }
        function.conts[*arm].params = own;
        *arm = function.new_cont(Vec::new(), Exit::Jump(*arm, atoms(&bound)));
    });
    function.conts[id].exit = exit;
    true
}

/// A copy with a continuation after each call, so that every result is returned.
pub fn without_tail_calls(function: &Function) -> Function {
    let mut function = function.clone();
    let results = function.results().to_vec();
    for ending in endings(&function).collect::<Vec<_>>() {
        if let Exit::Call(callee, arguments, None) = function.conts[ending].exit.clone() {
            let values = function.new_vars(&results);
            let exit = Exit::Return(atoms(&values));
            let then = function.new_cont(values, exit);
            function.conts[ending].exit = Exit::Call(callee, arguments, Some(then));
        }
    }
    function
}
