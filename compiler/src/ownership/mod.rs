//! Reference counting, after Perceus (Reinking, Xie, de Moura and Leijen).
//!
//! A variable holds a count only while nothing that it was reached from is still in use. So
//! walking a structure that someone else holds costs nothing, and an object is given up at its last
//! use, when the fields that are still needed take over its counts and its cell can be reused.

mod borrow;
mod count;
mod origin;
mod reuse;

use crate::cps::{Mentions, Program, verify};

pub fn count_references(program: &mut Program) {
    borrow::add_borrowing_methods(program);
    let mentions = Mentions::new(program);
    let borrowed = borrow::infer(program, &mentions);
    for id in mentions.reachable() {
        count::insert(
            id,
            &mut program.functions[id],
            &program.constants,
            &borrowed,
        );
    }
    verify(program, "counting references");
}
