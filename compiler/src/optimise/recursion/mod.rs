//! Passes that make the calls of a function to itself fewer and cheaper.
//!
//! A `tail` call becomes a loop, and `accumulate` and `holes` make loops of some other calls. Those
//! that remain are `unroll`ed, and get a `guard`. Last, `rotate` shortens each turn of a loop.

mod accumulate;
mod guard;
mod holes;
mod rotate;
mod tail;
mod unroll;

pub use rotate::rotate_loops;
pub use tail::loop_tail_calls;

use super::simplify::{Signatures, simplify};
use crate::cps::*;
use rustc_hash::FxHashSet;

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
        let fills_holes = is_grounded && step(function, |it| holes::build_first(id, it));
        simplify(function, &mut program.constants, &no_methods);
        if !fills_holes {
            step(function, |it| unroll::unroll(id, it));
        }
        step(function, |it| guard::guard_calls(id, it, &before_loops));
        simplify(function, &mut program.constants, &no_methods);
    }
}
