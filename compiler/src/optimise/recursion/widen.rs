//! Makes one turn of a small loop over numbers or an array do the work of several.
//!
//! The later turns then know what the first has found: the length, that the array is unshared, and
//! the item that it stored. And they share one look for an interrupt.

use super::interior::Interior;
use crate::cps::*;
use crate::optimise::toolkit::copy;

/// With more, the checks that remain are already a small part of the work.
const MAX_TURNS: usize = 4;
const WIDENED_SIZE: usize = 220;
/// A loop without an array has only the look for an interrupt to save.
const WIDENED_SIZE_OF_ARITHMETIC: usize = 80;
/// Each loop that is widened has the whole function looked at again.
const MAX_FUNCTION_SIZE: usize = 600;

/// Returns whether there were any.
pub fn widen_loops(function: &mut Function) -> bool {
    if function.is_process() {
        return false;
    }
    let graph = Graph::new(function);
    let headers = graph.order.iter().filter(|&&it| graph.is_loop_header(it));
    let turns = |header| {
        Some((
            header,
            turns_for(function, &innermost_loop(&graph, header)?),
        ))
    };
    let loops = Vec::from_iter(
        headers
            .filter_map(|&it| turns(it))
            .filter(|&(_, turns)| turns > 1),
    );
    let widened = loops
        .into_iter()
        .filter_map(|(header, turns)| widen(function, header, turns));
    widened.count() > 0
}

fn turns_for(function: &Function, body: &[ContId]) -> usize {
    use ArrayOp::*;
    let conts = || body.iter().map(|&id| &function.conts[id]);
    let has = |is_wanted: fn(&Op) -> bool| {
        let mut statements = conts().flat_map(|it| &it.statements);
        statements.any(|it| matches!(it, Statement::Let(_, op) if is_wanted(op)))
    };
    let room = match conts().any(is_slow) {
        true => 0,
        _ if has(|op| matches!(op, Op::Array(Get | Set | Place, ..))) => WIDENED_SIZE,
        // A loop along a list waits for its cells, and does its checks meanwhile.
        _ if has(|op| matches!(op, Op::Field(..) | Op::Array(..))) => 0,
        _ => WIDENED_SIZE_OF_ARITHMETIC,
    };
    let size: usize = conts().map(|cont| 1 + cont.statements.len()).sum();
    MAX_TURNS.min(room / size)
}

fn widen(function: &mut Function, header: ContId, turns: usize) -> Option<()> {
    if function.size() > MAX_FUNCTION_SIZE {
        return None;
    }
    let graph = Graph::new(function);
    let mut body = innermost_loop(&graph, header)?;
    let interior = Interior::of(function, &body);
    let users = copy::users(function, &graph);
    body.extend(copy::detach(function, &graph, &users, &body)?);
    fired("turns");
    measure_once(function, &graph, &body);
    let mut bodies: Vec<_> = (1..turns).map(|_| copy::region(function, &body)).collect();
    match interior {
        Some(interior) => {
            let [edge, first] = [(); 2].map(|_| copy::region(function, &body));
            bodies.insert(0, first);
            bodies.iter().for_each(|it| interior.clear(function, it));
            interior.choose(function, header, turns, [bodies[0][0], edge[0]]);
            chain(function, &[edge], header);
        }
        None => bodies.insert(0, body),
    }
    chain(function, &bodies, header);
    Some(())
}

/// Has each copy of a loop go on with the next, and the last with the header.
fn chain(function: &mut Function, bodies: &[Vec<ContId>], header: ContId) {
    for (turn, body) in bodies.iter().enumerate() {
        let next = bodies.get(turn + 1).map_or(header, |next| next[0]);
        for &id in body {
            copy::retarget(&mut function.conts[id], body[0], next);
        }
    }
}

/// Takes before the loop the length of each array that stays the same in it.
fn measure_once(function: &mut Function, graph: &Graph, body: &[ContId]) {
    let entries = graph.predecessors[body[0]].iter();
    let entries: Vec<_> = entries.filter(|it| !body.contains(it)).collect();
    // Where types are mixed, only a test in the loop may tell that it is an array.
    let (&[&entry], false) = (&entries[..], function.mixes_types) else {
        return;
    };
    let (mut bound, mut lengths) = (Vec::new(), Vec::new());
    for cont in body.iter().map(|&id| &function.conts[id]) {
        cont.for_each_bound(|&var| bound.push(Atom::Var(var)));
        lengths.extend(
            cont.statements
                .iter()
                .filter_map(|statement| match statement {
                    Statement::Let(_, op @ Op::Array(ArrayOp::Length, _, array)) => {
                        Some((array[0], op.clone()))
                    }
                    _ => None,
                }),
        );
    }
    for (_, length) in lengths
        .into_iter()
        .filter(|(array, _)| !bound.contains(array))
    {
        function.bind(entry, Repr::Word, length);
    }
}

/// Beside a call or an allocation, the checks cost little.
fn is_slow(cont: &Cont) -> bool {
    let is_slow = |statement: &Statement| match statement {
        Statement::Let(_, op) => matches!(op, Op::Primitive(..) | Op::Construct(..) | Op::NewHole),
        _ => true,
    };
    matches!(cont.exit, Exit::Call(..)) || cont.statements.iter().any(is_slow)
}

/// The continuations of a loop in their order, unless it has another inside.
fn innermost_loop(graph: &Graph, header: ContId) -> Option<Vec<ContId>> {
    let mut body = vec![header];
    let mut pending = graph.predecessors[header].to_vec();
    pending.retain(|&from| graph.is_back_edge(from, header));
    while let Some(id) = pending.pop() {
        if body.contains(&id) {
            continue;
        } else if graph.is_loop_header(id) {
            return None;
        }
        body.push(id);
        pending.extend(&graph.predecessors[id]);
    }
    body.sort_by_key(|&it| graph.rank(it));
    Some(body)
}
