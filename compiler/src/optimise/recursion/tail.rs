//! Turns the tail calls of a function to itself into a loop.

use crate::cps::*;

/// Returns how many there were.
pub fn loop_tail_calls(id: FunctionId, function: &mut Function) -> usize {
    let calls: Vec<ContId> = function
        .calls_of(id)
        .filter(|(_, then)| then.is_none())
        .map(|(call, _)| call)
        .collect();
    if !calls.is_empty() {
        step(function, |function| {
            fired("loop");
            let header = new_entry(function);
            for &call in &calls {
                function.conts[call].exit.jump_instead(header);
            }
        });
    }
    calls.len()
}

/// Puts a jump before the entry, which can then be a loop's header. Returns the old entry.
pub fn new_entry(function: &mut Function) -> ContId {
    let header = function.entry;
    let params = function.new_vars(&function.param_reprs());
    let exit = Exit::Jump(header, atoms(&params));
    function.entry = function.new_cont(params, exit);
    header
}
