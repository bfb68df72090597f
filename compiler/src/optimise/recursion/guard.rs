//! Most calls of a function that recurses over a tree reach a leaf. Its *guard* deals with those
//! where the call is, and calls the function only for the rest.

use crate::cps::*;
use crate::optimise::simplify::tidy;
use crate::optimise::toolkit::copy;
use rustc_hash::FxHashSet;

/// The most code that a guard has for one case, and that all its copies in a function have together.
const MAX_CASE_SIZE: usize = 14;
const MAX_TOTAL_SIZE: usize = 240;

/// The guard is made from `plain`, which is the function before any call became a loop.
pub fn guard_calls(id: FunctionId, function: &mut Function, plain: &Function) {
    let calls = function.calls_of(id).count();
    if calls > 0
        && let Some(guard) = guard_of(id, plain, calls)
    {
        fired("quick_cases");
        copy::replace_each_call(function, id, &guard);
    }
}

/// `None` if few calls would end in the guard, or there are too many to copy it to.
fn guard_of(id: FunctionId, function: &Function, calls: usize) -> Option<Function> {
    let top = match function.conts[function.entry].exit {
        Exit::Jump(header, _) => header,
        _ => function.entry,
    };
    let Exit::Switch(mut switch) = function.conts[top].exit.clone() else {
        return None;
    };
    let is_quick = |arm: ContId| is_quick(function, arm, top);
    let is_cheap = [function.entry, top]
        .iter()
        .all(|&cont| function.conts[cont].is_short());
    if !is_cheap
        || !branches(id, function)
        || !function.conts[top].exit.targets().into_iter().any(is_quick)
    {
        return None;
    }
    let mut guard = function.clone();
    let mut call = || {
        let call = Exit::Call(Callee::Direct(id), atoms(function.params()), None);
        guard.new_cont(Vec::new(), call)
    };
    if switch.default.is_some_and(is_quick) {
        switch
            .cases
            .iter_mut()
            .filter(|(_, arm)| !is_quick(*arm))
            .for_each(|(_, arm)| *arm = call());
    } else {
        switch.cases.retain(|&(_, arm)| is_quick(arm));
        switch.default = Some(call());
    }
    guard.conts[top].exit = Exit::Switch(switch);
    tidy(&mut guard);
    (calls * guard.size() <= MAX_TOTAL_SIZE).then_some(guard)
}

/// Whether the function can call itself again after a call of itself has returned.
fn branches(id: FunctionId, function: &Function) -> bool {
    let mut pending: Vec<ContId> = function.calls_of(id).filter_map(|(_, then)| then).collect();
    let mut later = FxHashSet::default();
    while let Some(cont) = pending.pop() {
        if later.insert(cont) {
            pending.extend(function.conts[cont].exit.targets());
        }
    }
    function.calls_of(id).any(|(call, _)| later.contains(&call))
}

/// Whether an arm soon returns, without a call and without going back to the top.
fn is_quick(function: &Function, arm: ContId, top: ContId) -> bool {
    let (mut pending, mut seen, mut size) = (vec![arm], FxHashSet::default(), 0);
    while let Some(id) = pending.pop() {
        let cont = &function.conts[id];
        if seen.insert(id) {
            size += 1 + cont.statements.len();
            pending.extend(cont.exit.targets());
        }
        if size > MAX_CASE_SIZE || id == top || matches!(cont.exit, Exit::Call(..)) {
            return false;
        }
    }
    true
}
