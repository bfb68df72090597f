//! Removes the variables that make no difference.

use crate::cps::{Atom, ContId, Exit, Function, Graph, Op, Statement, Var, fired};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

/// Replaces each parameter that is always given the same value with that value.
pub fn trivial_params(function: &mut Function) -> bool {
    let graph = Graph::new(function);
    let mut replaced = FxHashMap::<Var, Atom>::default();
    for &id in &graph.order {
        for (position, &param) in function.conts[id].params.iter().enumerate() {
            let mut values =
                graph.predecessors[id]
                    .iter()
                    .map(|&from| match &function.conts[from].exit {
                        Exit::Jump(_, arguments) => Some(resolve(&replaced, arguments[position])),
                        _ => None,
                    });
            let mut others = values
                .by_ref()
                .filter(|&value| value != Some(Atom::Var(param)));
            if let Some(Some(first)) = others.next()
                && others.all(|value| value == Some(first))
            {
                fired("constant_param");
                replaced.insert(param, first);
            }
        }
    }
    for &id in &graph.order {
        function.conts[id].substitute(|var| Some(resolve(&replaced, Atom::Var(var))));
    }
    !replaced.is_empty()
}

fn resolve(replaced: &FxHashMap<Var, Atom>, mut atom: Atom) -> Atom {
    while let Some(&next) = atom.var().and_then(|var| replaced.get(&var)) {
        atom = next;
    }
    atom
}

/// Removes the pure bindings and the parameters that no effect or result depends on.
pub fn dead_code(function: &mut Function) {
    sink_results(function);
    let needed = needed_vars(function);
    let mut kept = SecondaryMap::<ContId, Vec<bool>>::new();
    for cont in function.conts.values() {
        if let Exit::Jump(target, _) = cont.exit {
            kept[target] = function.conts[target]
                .params
                .iter()
                .map(|&param| needed[param])
                .collect();
        }
    }
    let is_dead = |statement: &Statement| match statement {
        Statement::Let(var, op) => op.is_pure() && !needed[*var],
        _ => false,
    };
    for (id, cont) in &mut function.conts {
        let dead = cont
            .statements
            .extract_if(.., |statement| is_dead(statement));
        dead.for_each(|_| fired("dead_binding"));
        if kept[id].contains(&false) {
            fired("dead_param");
        }
        retain(&mut cont.params, &kept[id]);
        if let Exit::Jump(target, arguments) = &mut cont.exit {
            retain(arguments, &kept[*target]);
        }
    }
}

fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| kept.next().is_none_or(|&keep| keep));
}

fn needed_vars(function: &Function) -> SecondaryMap<Var, bool> {
    let mut pending = Vec::new();
    let mut depends_on = SecondaryMap::<Var, Vec<Var>>::new();
    for cont in function.conts.values() {
        for statement in &cont.statements {
            match statement {
                Statement::Let(var, op) if op.is_pure() => {
                    op.for_each_atom(|atom| depends_on[*var].extend(atom.var()))
                }
                _ => statement.for_each_atom(|atom| pending.extend(atom.var())),
            }
        }
        match &cont.exit {
            Exit::Jump(target, arguments) => {
                let params = &function.conts[*target].params;
                params
                    .iter()
                    .zip(arguments)
                    .for_each(|(&param, argument)| depends_on[param].extend(argument.var()));
            }
            exit => exit.for_each_atom(|atom| pending.extend(atom.var())),
        }
    }
    let mut needed = SecondaryMap::new();
    while let Some(var) = pending.pop() {
        if !std::mem::replace(&mut needed[var], true) {
            pending.extend(&depends_on[var]);
        }
    }
    needed
}

/// An object that is only ever returned is built where that happens, not on the paths around it.
fn sink_results(function: &mut Function) {
    let mut built = FxHashMap::<Var, (ContId, Op)>::default();
    for (id, cont) in &function.conts {
        for statement in &cont.statements {
            statement.for_each_atom(|atom| _ = atom.var().map(|var| built.remove(&var)));
            if let Statement::Let(var, op @ Op::Construct(..)) = statement {
                built.insert(*var, (id, op.clone()));
            }
        }
        if !matches!(&cont.exit, Exit::Return(results) if results.len() == 1) {
            cont.exit
                .for_each_atom(|atom| _ = atom.var().map(|var| built.remove(&var)));
        }
    }
    for id in function.conts.keys() {
        if let Exit::Return(results) = &function.conts[id].exit
            && let [Atom::Var(var)] = results[..]
            && let Some((_, op)) = built.get(&var).filter(|&&(home, _)| home != id)
        {
            fired("late_result");
            let object = function.bind(id, function.vars[var], op.clone());
            function.conts[id].exit = Exit::Return(vec![object]);
        }
    }
}
