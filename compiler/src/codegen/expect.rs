//! What can be told of a function before it runs, to keep its usual path short and straight.

use crate::cps::*;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Expectations {
    /// Arrays that come from an update, and that nothing can have counted since.
    pub unshared: FxHashSet<Var>,
    /// The arms that only stand in for an item beyond the edge of an array, and those that return from a loop over one.
    pub seldom: FxHashSet<ContId>,
}

impl Expectations {
    pub fn new(function: &Function, graph: &Graph) -> Expectations {
        let arms = function.conts.values().filter_map(arm_beyond_edge);
        Expectations {
            unshared: unshared(function, graph),
            seldom: arms
                .filter(|&arm| rejoins_at_once(function, graph, arm))
                .chain(ways_out_of_loops(function, graph))
                .collect(),
        }
    }
}

fn results(function: &Function, is_wanted: impl Fn(&Op) -> bool) -> FxHashSet<Var> {
    let results = function
        .statements()
        .filter_map(|statement| match statement {
            Statement::Let(var, op) if is_wanted(op) => Some(*var),
            _ => None,
        });
    results.collect()
}

/// Not in a process, which may move between two updates, and have what it holds marked as shared.
fn unshared(function: &Function, graph: &Graph) -> FxHashSet<Var> {
    let mut arrays = results(function, |op| {
        matches!(op, Op::Array(ArrayOp::Set, ..)) && !function.is_process()
    });
    if arrays.is_empty() {
        return arrays;
    }
    let liveness = Liveness::new(function, graph, |var| arrays.contains(&var));
    let mut forget = |atom: &Atom| _ = atom.var().map(|var| arrays.remove(&var));
    for cont in function.conts.values() {
        for statement in &cont.statements {
            match statement {
                Statement::Let(_, Op::Array(ArrayOp::Length | ArrayOp::Get | ArrayOp::Set, ..))
                | Statement::Drop(_)
                | Statement::Escape(_) => {}
                _ => statement.for_each_atom(&mut forget),
            }
        }
        // One that is still needed afterwards is only lent, and may be counted under another name.
        let afterwards = liveness.within(cont).afterwards;
        let passed = cont.exit.arguments().iter();
        passed
            .filter(|it| it.var().is_some_and(|var| afterwards.contains(var)))
            .for_each(&mut forget);
    }
    arrays
}

fn arm_beyond_edge(cont: &Cont) -> Option<ContId> {
    match (cont.statements.last()?, &cont.exit) {
        (&Statement::Let(verdict, Op::Compare(Comparison::Within, ..)), Exit::Switch(switch))
            if switch.on == Atom::Var(verdict) =>
        {
            switch.target(0)
        }
        _ => None,
    }
}

/// Otherwise all that follows it would be put out of the way too.
fn rejoins_at_once(function: &Function, graph: &Graph, arm: ContId) -> bool {
    let rejoins = |arm: ContId| matches!(function.conts[arm].exit, Exit::Jump(target, _) if !graph.is_loop_header(target));
    rejoins(arm) || function.conts[arm].exit.targets().into_iter().all(rejoins)
}

/// With these out of the way, a turn runs straight through. Loops over other data often end at once.
fn ways_out_of_loops(function: &Function, graph: &Graph) -> Vec<ContId> {
    if results(function, |op| matches!(op, Op::Array(..))).is_empty() {
        return Vec::new();
    }

    let (mut turns, mut ends) = (FxHashSet::default(), FxHashSet::default());
    let mut ways_out = Vec::new();
    for &cont in graph.order.iter().rev() {
        let exit = &function.conts[cont].exit;
        let targets = exit.targets();
        if targets
            .iter()
            .any(|&it| graph.is_back_edge(cont, it) || turns.contains(&it))
        {
            turns.insert(cont);
            ways_out.extend(targets.into_iter().filter(|it| ends.contains(it)));
        } else if !matches!(exit, Exit::Call(..)) && targets.iter().all(|it| ends.contains(it)) {
            ends.insert(cont);
        }
    }
    ways_out
}
