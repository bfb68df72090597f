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

/// Makes the arms that leave a region take as parameters what the region binds, so that it can be
/// copied. That cannot be done if those variables are used after the arms have met again.
/// Returns the new continuations that jump to those arms.
pub fn detach(
    function: &mut Function,
    graph: &Graph,
    users: &SecondaryMap<Var, Vec<ContId>>,
    region: &[ContId],
) -> Option<Vec<ContId>> {
    let (mut bound, mut arms) = (Vec::new(), Vec::new());
    for &id in region {
        function.conts[id].for_each_bound(|&var| bound.push((id, var)));
        let targets = function.conts[id].exit.targets().into_iter();
        arms.extend(
            targets
                .filter(|it| !region.contains(it))
                .map(|arm| (id, arm)),
        );
    }
    let mut users_under = FxHashMap::<ContId, FxHashSet<ContId>>::default();
    let all_users = bound.iter().flat_map(|&(_, var)| &users[var]);
    for &user in all_users.filter(|user| !region.contains(user)) {
        let &(_, arm) = arms.iter().find(|&&(_, arm)| graph.dominates(arm, user))?;
        users_under.entry(arm).or_default().insert(user);
    }
    let landings = arms.into_iter().map(|(from, arm)| {
        let in_scope = bound
            .iter()
            .filter(|&&(home, _)| graph.dominates(home, from));
        let passed: Vec<Var> = in_scope.map(|&(_, var)| var).collect();
        let own = function.new_vars(&function.reprs(&atoms(&passed)));
        let renamed: FxHashMap<Var, Atom> = passed.iter().copied().zip(atoms(&own)).collect();
        for &user in users_under.get(&arm).into_iter().flatten() {
            function.conts[user].substitute(|var| renamed.get(&var).copied());
        }
        function.conts[arm].params = own;
        let landing = function.new_cont(Vec::new(), Exit::Jump(arm, atoms(&passed)));
        retarget(&mut function.conts[from], arm, landing);
        landing
    });
    Some(landings.collect())
}

pub fn retarget(cont: &mut Cont, old: ContId, new: ContId) {
    cont.exit
        .for_each_target_mut(|target| *target = if *target == old { new } else { *target });
}

/// Copies a region that has been detached, and returns the copies in the same order.
pub fn region(function: &mut Function, region: &[ContId]) -> Vec<ContId> {
    let copies = region
        .iter()
        .map(|&id| function.conts.push(function.conts[id].clone()));
    let copies: Vec<ContId> = copies.collect();
    let mut renamed = FxHashMap::default();
    for &id in &copies {
        function.conts[id].for_each_bound_mut(|var| {
            let fresh = function.vars.push(function.vars[*var]);
            function.places[fresh] = function.places[*var];
            renamed.insert(std::mem::replace(var, fresh), Atom::Var(fresh));
        });
    }
    for &id in &copies {
        let cont = &mut function.conts[id];
        cont.substitute(|var| renamed.get(&var).copied());
        for (&old, &new) in region.iter().zip(&copies) {
            retarget(cont, old, new);
        }
    }
    copies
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
