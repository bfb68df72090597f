//! Passes that make the calls of a function to itself fewer and cheaper.
//!
//! A `tail` call becomes a loop, and `accumulate`, `holes` and `pour` make loops of some other calls.
//! Those that remain are `unroll`ed, and get a `guard`. Last, `widen` and `rotate` shorten the turns
//! of a loop.

mod accumulate;
mod bounds;
mod guard;
mod holes;
mod interior;
mod pen;
mod pieces;
mod pour;
mod rotate;
mod tail;
mod unroll;
mod widen;

pub use bounds::merge_bounds;
pub use rotate::rotate_loops;
pub use tail::loop_tail_calls;
pub use widen::widen_loops;

use super::simplify::{Signatures, simplify};
use crate::cps::*;
use rustc_hash::FxHashSet;

/// The functions whose tail calls are sure to end: they lead neither to a method nor round a cycle.
fn grounded(program: &Program, mentions: &Mentions) -> FxHashSet<FunctionId> {
    let mut grounded = FxHashSet::default();
    for id in mentions.groups().into_iter().flatten() {
        let is_grounded = program.functions[id]
            .conts
            .values()
            .all(|cont| match cont.exit {
                Exit::Call(Callee::Direct(callee), _, None) => {
                    callee == id || grounded.contains(&callee)
                }
                Exit::Call(Callee::Method(_), _, None) => false,
                _ => true,
            });
        if is_grounded {
            grounded.insert(id);
        }
    }
    grounded
}

pub fn shorten_all(program: &mut Program) {
    if !program.constants.appends.is_empty() {
        let grounded = grounded(program, &Mentions::new(program));
        pour::pour_appends(program, &grounded);
        verify(program, "pouring");
    }
    let mentions = Mentions::new(program);
    let grounded = grounded(program, &mentions);
    // A new direct call would be one that `mentions` does not know of.
    let no_methods = Signatures::default();
    for id in mentions.groups().into_iter().flatten() {
        let (function, is_grounded) = (&program.functions[id], grounded.contains(&id));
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
