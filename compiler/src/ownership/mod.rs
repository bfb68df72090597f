//! Reference counting, after Perceus (Reinking, Xie, de Moura and Leijen).
//!
//! A variable holds a count only while nothing that it was reached from is still in use. So
//! walking a structure that someone else holds costs nothing, and an object is given up at its last
//! use, when the fields that are still needed take over its counts and its cell can be reused.

mod borrow;
mod count;
mod early;
mod keep;
mod lend;
mod methods;
mod origin;
mod reuse;
mod search;
mod updates;

use crate::cps::{Mentions, Program, step, verify};

pub fn count_references(program: &mut Program) {
    methods::add_borrowing_versions(program);
    let mentions = Mentions::new(program);
    let updaters = updates::updaters(program, &mentions);
    for id in mentions.reachable().filter(|id| updaters.contains(id)) {
        step(&mut program.functions[id], |it| {
            early::read_before_updates(it, &updaters)
        });
    }
    for id in mentions.reachable() {
        if !program.functions[id].is_process() {
            step(&mut program.functions[id], search::hold_roots);
        }
    }
    let mut borrowed = borrow::infer(program, &mentions, !updaters.is_empty());
    lend::copy_for_lenders(program, &mentions, &updaters, &mut borrowed);
    for id in Mentions::new(program).reachable() {
        step(&mut program.functions[id], |function| {
            count::insert(id, function, &program.constants, &borrowed);
            reuse::drop_unused_loads(function);
            let conts = function.conts.values_mut();
            conts.for_each(reuse::forgo_unused_cells);
        });
    }
    verify(program, "counting references");
}
