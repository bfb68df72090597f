//! Makes a loop of a call whose result only goes into new objects that are returned, such as
//! `x : f(xs)`. The objects are built first, with a hole for the next turn to fill (Leijen and
//! Lorenzen, "Tail Recursion Modulo Context"). Each of several results can have a hole of its own.

use super::tail::new_entry;
use crate::cps::*;
use crate::optimise::simplify::tidy;
use crate::optimise::toolkit::copy;
use rustc_hash::FxHashMap;

/// Returns whether the function had any such call.
pub fn build_first(id: FunctionId, function: &mut Function) -> bool {
    let looped: Vec<(ContId, ContId)> = function
        .calls_of(id)
        .filter_map(|(call, then)| Some((call, then?)))
        .filter(|&(_, then)| only_wraps_results(function, then))
        .collect();
    let endings: Vec<ContId> = copy::endings(function)
        .filter(|&ending| looped.iter().all(|&(_, then)| then != ending))
        .collect();
    // Recursion that cannot end should exhaust the stack, not the heap.
    if looped.is_empty() || endings.is_empty() {
        return false;
    }

    let results = function.results().to_vec();
    let is_wrapped =
        |&position: &usize| looped.iter().any(|&(_, it)| wraps(function, it, position));
    let wrapped: Vec<usize> = (0..results.len()).filter(is_wrapped).collect();
    let header = new_entry(function);
    let last = function.new_vars(&results);
    let finish = function.new_cont(last.clone(), Exit::Unreachable);
    let (mut whole, mut holes) = (atoms(&last), Vec::new());
    for position in wrapped {
        let (first_hole, hole) = add_hole(function, header);
        let fill = Statement::Fill(hole, whole[position]);
        function.conts[finish].statements.push(fill);
        whole[position] = function.bind(finish, Repr::Pointer, Op::Filled(first_hole));
        holes.push((position, hole));
    }
    function.conts[finish].exit = Exit::Return(whole);
    for ending in endings {
        copy::redirect_return(function, ending, &results, finish);
    }

    for (call, then) in looped {
        match results.len() {
            1 => fired("loop"),
            _ => fired("several_results"),
        }
        wrap_before_call(function, call, then, &holes);
        function.conts[call].exit.jump_instead(header);
    }
    tidy(function);
    step(function, |function| build_parents_first(id, function));
    true
}

/// Gives the loop at the start of a function a hole to carry. Returns the first one, and the parameter.
pub fn add_hole(function: &mut Function, header: ContId) -> (Atom, Atom) {
    let hole = function.vars.push(Repr::Word);
    function.conts[header].params.push(hole);
    let first_hole = function.bind(function.entry, Repr::Word, Op::NewHole);
    function.conts[function.entry].exit.pass_also(first_hole);
    (first_hole, Atom::Var(hole))
}

/// Builds those objects before the earlier calls that make their other fields, too. A tree then
/// lies in memory in the order in which any walk reaches its nodes.
fn build_parents_first(id: FunctionId, function: &mut Function) {
    let graph = Graph::new(function);
    let users = copy::users(function, &graph);
    for &call in graph.order.iter().rev() {
        let Exit::Call(Callee::Direct(callee), _, Some(then)) = function.conts[call].exit else {
            continue;
        };
        let Cont {
            params, statements, ..
        } = &mut function.conts[then];
        if callee != id || params.len() != 1 || users[params[0]].len() != 1 {
            continue;
        }
        let child = Atom::Var(params[0]);
        let can_go_first = |statement: &Statement| match statement {
            Statement::Let(_, op) => op.is_pure() && uses(op, child) == 0,
            _ => false,
        };
        let position = statements
            .iter()
            .take_while(|statement| can_go_first(statement))
            .count();
        if let Some(&mut Statement::Let(parent, Op::Construct(layout, ref mut fields))) =
            statements.get_mut(position)
            && fields.contains(&Atom::Placeholder)
            && let Some(index) = fields.iter().position(|&field| field == child)
        {
            fired("parent_first");
            fields[index] = Atom::Placeholder;
            let hole = function.vars.push(Repr::Word);
            let fill = [
                Statement::Let(hole, Op::Hole(layout, Atom::Var(parent), index)),
                Statement::Fill(Atom::Var(hole), child),
            ];
            let early: Vec<Statement> = statements.splice(..=position, fill).collect();
            function.conts[call].statements.extend(early);
        }
    }
}

fn uses(op: &Op, atom: Atom) -> usize {
    let mut count = 0;
    op.for_each_atom(|&operand| count += usize::from(operand == atom));
    count
}

/// Whether each parameter of `then` is returned in its place, as it is or inside one new object
/// after another, and some are inside one.
fn only_wraps_results(function: &Function, then: ContId) -> bool {
    let cont = &function.conts[then];
    let Exit::Return(results) = &cont.exit else {
        return false;
    };
    let (mut outermost, mut wrapped) = (atoms(&cont.params), Vec::new());
    for statement in &cont.statements {
        let Statement::Let(var, op) = statement else {
            return false;
        };
        let looks_inside = wrapped.iter().any(|&inner| uses(op, inner) > 0);
        let mut taken = outermost.iter_mut().filter(|result| uses(op, **result) > 0);
        match (op, taken.next(), taken.next()) {
            _ if !op.is_pure() || looks_inside => return false,
            (_, None, _) => {}
            (Op::Construct(..), Some(result), None)
                if uses(op, *result) == 1 && function.repr(*result) == Repr::Pointer =>
            {
                wrapped.push(std::mem::replace(result, Atom::Var(*var)))
            }
            _ => return false,
        }
    }
    !wrapped.is_empty() && *results == outermost
}

fn wraps(function: &Function, then: ContId, position: usize) -> bool {
    let Cont { params, exit, .. } = &function.conts[then];
    matches!(exit, Exit::Return(results) if results[position] != Atom::Var(params[position]))
}

/// Moves the code of `then` before the call, where it fills the holes of the results at these
/// positions. The call is passed the holes that it leaves.
fn wrap_before_call(function: &mut Function, call: ContId, then: ContId, holes: &[(usize, Atom)]) {
    let Cont {
        params,
        statements,
        exit: Exit::Return(results),
        ..
    } = std::mem::take(&mut function.conts[then])
    else {
        unreachable!("what only wraps a result returns it")
    };
    let mut next_holes = FxHashMap::default();
    for mut statement in statements {
        let mut address = None;
        if let Statement::Let(object, Op::Construct(layout, fields)) = &mut statement
            && let Some(index) = fields.iter().position(|it| atoms(&params).contains(it))
        {
            let result = std::mem::replace(&mut fields[index], Atom::Placeholder);
            address = Some((result, Op::Hole(*layout, Atom::Var(*object), index)));
        }
        function.conts[call].statements.push(statement);
        // The address is taken while the object is still ours, right after it is built.
        next_holes.extend(address.map(|(it, op)| (it, function.bind(call, Repr::Word, op))));
    }
    for &(position, hole) in holes {
        let next = next_holes.get(&Atom::Var(params[position]));
        let fill = next.map(|_| Statement::Fill(hole, results[position]));
        function.conts[call].statements.extend(fill);
        function.conts[call].exit.pass_also(*next.unwrap_or(&hole));
    }
}
