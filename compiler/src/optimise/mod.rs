//! Simplifies CPS across functions, which Cranelift does not do.
//!
//! | Folder | Its passes |
//! |---|---|
//! | `simplify` | shrink one function, and run again after each of the others |
//! | `calls` | make calls direct, inline and fuse them, remember constants, and return tuples in registers |
//! | `recursion` | turn recursion into loops, and make what remains cheaper |
//! | `processes` | make sending and waiting cheaper |
//! | `branches` | do without some, once references are counted |
//! | `toolkit` | none: it holds what they share |
//!
//! `tests/passes` shows a function before and after each pass.

mod branches;
mod calls;
mod processes;
mod recursion;
mod simplify;
mod toolkit;

use crate::cps::{Mentions, Program, step, verify};

pub fn optimise(program: &mut Program) {
    calls::shorten_all(program);
    verify(program, "inlining");

    recursion::shorten_all(program);
    for id in Mentions::new(program).reachable() {
        let function = &mut program.functions[id];
        step(function, recursion::merge_bounds);
        if step(function, recursion::widen_loops) {
            simplify::only_fold(function, &mut program.constants);
        }
        step(function, recursion::rotate_loops);
        step(function, processes::batch_sends);
        step(function, |function| {
            processes::pack_long_lived_values(function, &mut program.constants)
        });
    }
    verify(program, "optimising");
}

/// The passes that come after `ownership`.
pub fn finish(program: &mut Program) {
    for id in Mentions::new(program).reachable() {
        step(&mut program.functions[id], |function| {
            branches::choose_without_branches(function, program.constants.can_lose)
        });
    }
    verify(program, "selecting");
}
