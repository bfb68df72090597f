//! Which variables are still needed where.

use super::{Atom, Cont, ContId, Function, Graph, Var, VarSet};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

pub struct Liveness {
    /// What each continuation needs from before it, which excludes its parameters.
    pub live_in: SecondaryMap<ContId, VarSet>,
}

impl Liveness {
    /// Follows only the variables that are `wanted`.
    pub fn new(function: &Function, graph: &Graph, wanted: impl Fn(Var) -> bool) -> Liveness {
        let mut liveness = Liveness {
            live_in: SecondaryMap::new(),
        };
        // Each round takes what a loop's header needs round one more level of loops.
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            for &id in graph.order.iter().rev() {
                let cont = &function.conts[id];
                let mut live = liveness.live_out(cont);
                cont.for_each_atom(|atom| live.extend(atom.var().filter(|&var| wanted(var))));
                cont.for_each_bound(|&var| _ = live.remove(var));
                is_settled &= !graph.is_loop_header(id) || live == liveness.live_in[id];
                liveness.live_in[id] = live;
            }
        }
        liveness
    }

    fn live_out(&self, cont: &Cont) -> VarSet {
        let mut live = VarSet::default();
        cont.exit
            .for_each_target(|&target| live = live.union(&self.live_in[target]));
        live
    }

    pub fn within(&self, cont: &Cont) -> Needs {
        let mut last_use = FxHashMap::default();
        let mut note = |step, atom: &Atom| last_use.extend(atom.var().map(|var| (var, step)));
        for (step, statement) in cont.statements.iter().enumerate() {
            statement.for_each_atom(|atom| note(step, atom));
        }
        cont.exit
            .for_each_atom(|atom| note(cont.statements.len(), atom));
        Needs {
            last_use,
            afterwards: self.live_out(cont),
        }
    }
}

/// What is needed at each step of one continuation. Statements count from 0, and the exit is next.
#[derive(Default)]
pub struct Needs {
    last_use: FxHashMap<Var, usize>,
    pub afterwards: VarSet,
}

impl Needs {
    /// Whether this step or a later one needs the variable.
    pub fn from(&self, step: usize, var: Var) -> bool {
        self.afterwards.contains(var) || self.last_use.get(&var).is_some_and(|&last| last >= step)
    }
}
