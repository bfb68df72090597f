//! Which variables are still needed where.

use super::{Atom, ContId, Function, Graph, Var};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Ordered, so that the code that is generated from one is the same on every run.
pub type VarSet = BTreeSet<Var>;

pub struct Liveness {
    /// What each continuation needs from before it, which excludes its parameters.
    pub live_in: SecondaryMap<ContId, VarSet>,
}

impl Liveness {
    /// Follows only the variables that are `wanted`.
    pub fn new(function: &Function, graph: &Graph, wanted: impl Fn(Var) -> bool) -> Liveness {
        let mut home = SecondaryMap::<Var, Option<ContId>>::new();
        let mut live_in = SecondaryMap::<ContId, VarSet>::new();
        for &cont in &graph.order {
            function.conts[cont].for_each_bound(|&var| home[var] = Some(cont));
            function.conts[cont].for_each_atom(|atom| {
                let Some(var) = atom
                    .var()
                    .filter(|&var| wanted(var) && home[var] != Some(cont))
                else {
                    return;
                };
                let mut pending = vec![cont];
                while let Some(cont) = pending.pop() {
                    if home[var] != Some(cont) && live_in[cont].insert(var) {
                        pending.extend(&graph.predecessors[cont]);
                    }
                }
            });
        }
        Liveness { live_in }
    }

    /// For each variable that a continuation reads or passes on, the last step that needs it.
    /// Statements count from 0, the exit comes next, and the step after that is the successors'.
    pub fn last_uses(&self, function: &Function, cont: ContId) -> FxHashMap<Var, usize> {
        let cont = &function.conts[cont];
        let mut last = FxHashMap::default();
        let mut note = |step: usize, atom: &Atom| last.extend(atom.var().map(|var| (var, step)));
        for (step, statement) in cont.statements.iter().enumerate() {
            statement.for_each_atom(|atom| note(step, atom));
        }
        let exit = cont.statements.len();
        cont.exit.for_each_atom(|atom| note(exit, atom));
        cont.exit.for_each_target(|&target| {
            last.extend(self.live_in[target].iter().map(|&var| (var, exit + 1)))
        });
        last
    }
}
