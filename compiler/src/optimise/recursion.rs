//! Makes the calls of a function to itself fewer and cheaper.
//!
//! A tail call becomes a loop, and `accumulate` and `holes` make loops of some other calls. Those
//! that remain are unrolled, and get a `guard`.

use super::fold::Signatures;
use super::{accumulate, guard, holes, inline, simplify};
use crate::cps::*;
use rustc_hash::FxHashSet;

/// A function is copied into itself up to this size.
const UNROLLED_SIZE: usize = 80;
/// Each level keeps something across the innermost call, and only four registers survive a call.
const MAX_UNROLLINGS: usize = 3;

/// Turns tail calls of the function to itself into jumps, and returns how many there were.
pub fn loop_tail_calls(id: FunctionId, function: &mut Function) -> usize {
    let calls: Vec<ContId> = calls_of(id, function)
        .filter(|(_, then)| then.is_none())
        .map(|(call, _)| call)
        .collect();
    if !calls.is_empty() {
        let header = new_entry(function);
        for &call in &calls {
            if let Exit::Call(_, arguments, _) = std::mem::take(&mut function.conts[call].exit) {
                function.conts[call].exit = Exit::Jump(header, arguments);
            }
        }
    }
    calls.len()
}

pub fn calls_of(
    id: FunctionId,
    function: &Function,
) -> impl Iterator<Item = (ContId, Option<ContId>)> {
    function
        .conts
        .iter()
        .filter_map(move |(cont, code)| match code.exit {
            Exit::Call(Callee::Direct(callee), _, then) if callee == id => Some((cont, then)),
            _ => None,
        })
}

/// Puts a jump before the entry, which can then be a loop's header. Returns the old entry.
pub fn new_entry(function: &mut Function) -> ContId {
    let header = function.entry;
    let params = function.new_vars(&function.param_reprs());
    let exit = Exit::Jump(header, atoms(&params));
    function.entry = function.new_cont(params, exit);
    header
}

pub fn shorten_all(program: &mut Program) {
    // Functions whose tail calls are sure to end: they lead neither to a method nor round a cycle.
    let mut grounded = FxHashSet::default();
    let mentions = Mentions::new(program);
    // A new direct call would be one that `mentions` does not know of.
    let no_methods = Signatures::default();
    for id in mentions.groups().into_iter().flatten() {
        let function = &program.functions[id];
        let is_grounded = function.conts.values().all(|cont| match cont.exit {
            Exit::Call(Callee::Direct(callee), _, None) => grounded.contains(&callee),
            Exit::Call(Callee::Method(_), _, None) => false,
            _ => true,
        });
        if is_grounded {
            grounded.insert(id);
        }
        if function.is_process() || !function.calls(id) {
            continue;
        }
        if is_grounded && !mentions.methods.contains(&id) {
            accumulate::pass_total(program, &mentions, id);
        }
        let function = &mut program.functions[id];
        let before_loops = function.clone();
        loop_tail_calls(id, function);
        let fills_holes = is_grounded && holes::build_first(id, function);
        simplify(function, &mut program.constants, &no_methods);
        if !fills_holes {
            unroll(id, function);
        }
        if let Some(guard) = guard::of(id, &before_loops, calls_of(id, function).count()) {
            replace_self_calls(id, function, &guard);
        }
        simplify(function, &mut program.constants, &no_methods);
    }
}

fn unroll(id: FunctionId, function: &mut Function) {
    let body = function.clone();
    for _ in 0..MAX_UNROLLINGS {
        if function.size() + calls_of(id, function).count() * body.size() <= UNROLLED_SIZE {
            replace_self_calls(id, function, &body);
        }
    }
}

fn replace_self_calls(id: FunctionId, function: &mut Function, body: &Function) {
    let calls: Vec<_> = calls_of(id, function).collect();
    for (call, then) in calls {
        inline::replace_calls(function, &[call], body, then);
    }
}
