//! Makes one turn of a small loop over an array do the work of several.
//!
//! The later turns then know what the first has found: the length, that the array is unshared, and
//! the item that it stored. And they share one look for an interrupt.

use crate::cps::*;
use crate::optimise::toolkit::copy;

/// With more, the checks that remain are already a small part of the work.
const MAX_TURNS: usize = 4;
const WIDENED_SIZE: usize = 220;
/// Each loop that is widened has the whole function looked at again.
const MAX_FUNCTION_SIZE: usize = 600;

/// Returns whether there were any.
pub fn widen_loops(function: &mut Function) -> bool {
    if function.is_process() || !function.statements().any(uses_item) {
        return false;
    }
    let graph = Graph::new(function);
    let headers = graph.order.iter().filter(|&&it| graph.is_loop_header(it));
    let widened = headers.filter(|&&header| widen(function, header).is_some());
    widened.count() > 0
}

fn uses_item(statement: &Statement) -> bool {
    use ArrayOp::*;
    matches!(
        statement,
        Statement::Let(_, Op::Array(Get | Set | Place, ..))
    )
}

fn widen(function: &mut Function, header: ContId) -> Option<()> {
    if function.size() > MAX_FUNCTION_SIZE {
        return None;
    }
    let graph = Graph::new(function);
    let mut body = innermost_loop(&graph, header)?;
    let conts = || body.iter().map(|&id| &function.conts[id]);
    let size: usize = conts().map(|cont| 1 + cont.statements.len()).sum();
    let turns = MAX_TURNS.min(WIDENED_SIZE / size);
    if turns < 2 || conts().any(is_slow) || !conts().flat_map(|it| &it.statements).any(uses_item) {
        return None;
    }
    let users = copy::users(function, &graph);
    body.extend(copy::detach(function, &graph, &users, &body)?);
    fired("turns");
    measure_once(function, &graph, &body);
    let mut bodies: Vec<_> = (1..turns).map(|_| copy::region(function, &body)).collect();
    bodies.push(body);
    for (turn, body) in bodies.iter().enumerate() {
        let next = bodies[(turn + 1) % turns][0];
        for &id in body {
            copy::retarget(&mut function.conts[id], body[0], next);
        }
    }
    Some(())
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

/// The continuations of a loop, its header first, unless it has another inside.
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
    Some(body)
}
