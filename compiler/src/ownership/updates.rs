//! Finds the code that may update packed data in place.
//!
//! Elsewhere a count too many costs one new cell. Here it costs a copy of a whole array, and makes
//! a loop of updates quadratic, so the other passes give up what would risk one.

use crate::cps::*;
use rustc_hash::FxHashSet;

/// The functions that make an update, or call one that may.
pub fn updaters(program: &Program, mentions: &Mentions) -> FxHashSet<FunctionId> {
    let having = |test: fn(&Cont) -> bool| {
        let has = move |&id: &FunctionId| program.functions[id].conts.values().any(test);
        mentions.reachable().filter(has)
    };
    let mut pending: Vec<_> = having(makes_update).collect();
    let mut method_callers = Some(having(|it| {
        matches!(it.exit, Exit::Call(Callee::Method(_), ..))
    }));
    let mut updaters = FxHashSet::default();
    while let Some(id) = pending.pop() {
        if updaters.insert(id) {
            pending.extend(mentions.callers(id));
            pending.extend(
                method_callers
                    .take_if(|_| mentions.methods.contains(&id))
                    .into_iter()
                    .flatten(),
            );
        }
    }
    updaters
}

fn makes_update(cont: &Cont) -> bool {
    let mut statements = cont.statements.iter();
    statements.any(|it| matches!(it, Statement::Let(_, op) if op.updated().is_some()))
}
