//! Reference counting, after Perceus (Reinking, Xie, de Moura and Leijen).
//!
//! A variable holds a count only while nothing that it was reached from is still in use. So
//! walking a structure that someone else holds costs nothing, and an object is given up at its last
//! use, when the fields that are still needed take over its counts and its cell can be reused.

mod borrow;
mod count;
mod keep;
mod lend;
mod methods;
mod origin;
mod reuse;

use crate::cps::{Function, Mentions, Op, Program, Statement, Var, verify};
use rustc_hash::FxHashSet;

pub fn count_references(program: &mut Program) {
    methods::add_borrowing_versions(program);
    let mentions = Mentions::new(program);
    let mut borrowed = borrow::infer(program, &mentions);
    lend::copy_for_lenders(program, &mentions, &mut borrowed);
    for id in Mentions::new(program).reachable() {
        count::insert(
            id,
            &mut program.functions[id],
            &program.constants,
            &borrowed,
        );
        drop_unused_loads(&mut program.functions[id]);
        program.functions[id]
            .conts
            .values_mut()
            .for_each(reuse::forgo_unused_cells);
    }
    verify(program, "counting references");
}

/// A field that stays where it is in a reused cell need not be read at all.
fn drop_unused_loads(function: &mut Function) {
    let mut used = FxHashSet::<Var>::default();
    function
        .conts
        .values()
        .for_each(|cont| cont.for_each_atom(|atom| used.extend(atom.var())));
    for cont in function.conts.values_mut() {
        cont.statements.retain(|statement| !matches!(statement, Statement::Let(var, Op::Field(..)) if !used.contains(var)));
    }
}
