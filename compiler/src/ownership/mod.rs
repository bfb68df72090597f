//! Reference counting, after Perceus (Reinking, Xie, de Moura and Leijen).
//!
//! A variable holds a count only while nothing that it was reached from is still in use. So
//! walking a structure that someone else holds costs nothing, and an object is given up at its last
//! use, when the fields that are still needed take over its counts and its cell can be reused.

mod borrow;
mod count;
mod early;
mod escapes;
mod keep;
mod lend;
mod methods;
mod origin;
mod reuse;
mod search;
mod stakes;
mod updates;

use crate::cps::{Mentions, Program, Statement, step, verify};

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
    let mentions = Mentions::new(program);
    let may_stop = (program.constants.can_lose).then(|| escapes::MayStop::find(program, &mentions));
    for id in mentions.reachable() {
        step(&mut program.functions[id], |function| {
            count::insert(
                id,
                function,
                &program.constants,
                &borrowed,
                may_stop.as_ref(),
            );
            reuse::drop_unused_loads(function);
            let conts = function.conts.values_mut();
            conts.for_each(reuse::forgo_unused_cells);
        });
    }
    if may_stop.is_some() {
        for stakes::Stakes {
            place: (id, cont, step),
            ends,
        } in stakes::find(program, &mentions)
        {
            if let Statement::Escape(escape) =
                &mut program.functions[id].conts[cont].statements[step]
            {
                escape.ends = ends;
            }
        }
    }
    verify(program, "counting references");
}
