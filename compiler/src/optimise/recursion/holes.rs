//! Makes a loop of a call whose result only goes into new objects that are returned, such as
//! `x : f(xs)`. The objects are built first, with a hole for the next turn to fill (Leijen and
//! Lorenzen, "Tail Recursion Modulo Context").

use super::tail::new_entry;
use crate::cps::*;
use crate::optimise::simplify::tidy;
use crate::optimise::toolkit::copy;

/// Returns whether the function had any such call.
pub fn build_first(id: FunctionId, function: &mut Function) -> bool {
    let looped: Vec<(ContId, ContId)> = function
        .calls_of(id)
        .filter_map(|(call, then)| Some((call, then?)))
        .filter(|&(_, then)| only_wraps_result(function, then))
        .collect();
    let endings: Vec<ContId> = copy::endings(function)
        .filter(|&ending| looped.iter().all(|&(_, then)| then != ending))
        .collect();
    // Recursion that cannot end should exhaust the stack, not the heap.
    if looped.is_empty() || endings.is_empty() {
        return false;
    }

    let header = new_entry(function);
    let hole = function.vars.push(Repr::Word);
    function.conts[header].params.push(hole);
    let first_hole = function.bind(function.entry, Repr::Word, Op::NewHole);
    function.conts[function.entry].exit.pass_also(first_hole);

    let last = function.vars.push(Repr::Pointer);
    let finish = function.new_cont(vec![last], Exit::Unreachable);
    let fill = Statement::Fill(Atom::Var(hole), Atom::Var(last));
    function.conts[finish].statements.push(fill);
    let result = function.bind(finish, Repr::Pointer, Op::Filled(first_hole));
    function.conts[finish].exit = Exit::Return(vec![result]);
    for ending in endings {
        copy::redirect_return(function, ending, &[Repr::Pointer], finish);
    }

    for (call, then) in looped {
        let next_hole = wrap_before_call(function, call, then, Atom::Var(hole));
        fired("loop");
        function.conts[call].exit.pass_also(next_hole);
        function.conts[call].exit.jump_instead(header);
    }
    tidy(function);
    step(function, |function| build_parents_first(id, function));
    true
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
        if callee != id || users[params[0]].len() != 1 {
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

/// Whether the parameter of `then` goes into one new object after another, and the last is returned.
fn only_wraps_result(function: &Function, then: ContId) -> bool {
    let cont = &function.conts[then];
    let (&[result], Exit::Return(results)) = (&cont.params[..], &cont.exit) else {
        return false;
    };
    let mut outermost = Atom::Var(result);
    let mut wrapped = Vec::new();
    for statement in &cont.statements {
        let Statement::Let(var, op) = statement else {
            return false;
        };
        let looks_inside = wrapped.iter().any(|&inner| uses(op, inner) > 0);
        match (op, uses(op, outermost)) {
            _ if !op.is_pure() || looks_inside => return false,
            (_, 0) => {}
            (Op::Construct(..), 1) => {
                wrapped.push(std::mem::replace(&mut outermost, Atom::Var(*var)))
            }
            _ => return false,
        }
    }
    function.vars[result] == Repr::Pointer && !wrapped.is_empty() && results[..] == [outermost]
}

/// Moves the code of `then` before the call, where it fills `hole`. Returns the hole that it leaves.
fn wrap_before_call(function: &mut Function, call: ContId, then: ContId, hole: Atom) -> Atom {
    let Cont {
        params,
        statements,
        exit: Exit::Return(results),
    } = std::mem::take(&mut function.conts[then])
    else {
        unreachable!("what only wraps a result returns it")
    };
    let next_hole = function.vars.push(Repr::Word);
    for mut statement in statements {
        let mut address = None;
        if let Statement::Let(object, Op::Construct(layout, fields)) = &mut statement
            && let Some(index) = fields
                .iter()
                .position(|field| field.var() == Some(params[0]))
        {
            fields[index] = Atom::Placeholder;
            // The address is taken while the object is still ours, right after it is built.
            address = Some(Statement::Let(
                next_hole,
                Op::Hole(*layout, Atom::Var(*object), index),
            ));
        }
        function.conts[call]
            .statements
            .extend([statement].into_iter().chain(address));
    }
    function.conts[call]
        .statements
        .push(Statement::Fill(hole, results[0]));
    Atom::Var(next_hole)
}
