//! Reads a field or a length before an update, where the program reads it after.
//!
//! In `(set(i, x, first(pair)), second(pair))` the pair would outlive the update, and hold a second
//! count of the array. Once all its fields have been read, it is taken apart in time.

use crate::cps::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// Where an object is first known to be of some kind. A read of it can go there.
#[derive(Clone, Copy)]
struct Place {
    cont: ContId,
    step: usize,
    /// How many updates come before, in the order of the code.
    updates: usize,
}

/// An object and its layout, or an array.
type Subject = (Atom, Option<LayoutId>);

pub fn read_before_updates(function: &mut Function, updaters: &FxHashSet<FunctionId>) {
    let graph = Graph::new(function);
    let mut places = FxHashMap::<Subject, Vec<Place>>::default();
    let (mut moves, mut updates) = (Vec::new(), 0);
    for &cont in &graph.order {
        let code = &function.conts[cont];
        for (step, statement) in code.statements.iter().enumerate() {
            let Statement::Let(var, op) = statement else {
                continue;
            };
            let here = Place {
                cont,
                step,
                updates,
            };
            let (subject, is_read) = match *op {
                Op::Field(layout, object, _) => (Some((object, Some(layout))), true),
                Op::Array(ArrayOp::Length, _, ref operands) => (Some((operands[0], None)), true),
                _ => (op.updated().map(|array| (array, None)), false),
            };
            updates += usize::from(op.updated().is_some());
            let Some(subject) = subject.filter(|(object, _)| object.var().is_some()) else {
                continue;
            };
            let known = places.entry(subject).or_default();
            match known.last().filter(|it| graph.dominates(it.cont, cont)) {
                Some(&first) if is_read && first.updates < updates => moves.push((*var, first)),
                Some(_) => {}
                None => known.push(here),
            }
        }
        if let Exit::Call(callee, arguments, _) = &code.exit
            && !matches!(callee, Callee::Direct(id) if !updaters.contains(id))
        {
            // Where types are mixed, what is an array on one path may be anything at the call.
            let step = code.statements.len();
            for &argument in arguments.iter().filter(|_| !function.mixes_types) {
                let known = places.entry((argument, None)).or_default();
                if known
                    .last()
                    .is_none_or(|it| !graph.dominates(it.cont, cont))
                {
                    known.push(Place {
                        cont,
                        step,
                        updates,
                    });
                }
            }
            updates += 1;
        }
    }
    carry_out(function, moves);
}

fn carry_out(function: &mut Function, moves: Vec<(Var, Place)>) {
    let destinations: FxHashMap<Var, Place> = moves.into_iter().collect();
    let destination = |statement: &Statement| match statement {
        Statement::Let(var, _) => destinations.get(var),
        _ => None,
    };
    let mut arrivals = FxHashMap::<(ContId, usize), Vec<Statement>>::default();
    for statement in function.statements() {
        if let Some(place) = destination(statement) {
            fired("read");
            arrivals
                .entry((place.cont, place.step))
                .or_default()
                .push(statement.clone());
        }
    }
    for (id, cont) in &mut function.conts {
        let statements = std::mem::take(&mut cont.statements).into_iter().map(Some);
        for (step, statement) in statements.chain([None]).enumerate() {
            cont.statements
                .extend(arrivals.remove(&(id, step)).unwrap_or_default());
            cont.statements
                .extend(statement.filter(|it| destination(it).is_none()));
        }
    }
}
