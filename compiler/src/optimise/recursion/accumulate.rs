//! Gives a function that adds up, or multiplies, the results of calling itself a running total.
//!
//! `f(l) + x + f(r)` becomes `f(r, f(l, total) + x)`. The last call is then a tail call, and no
//! partial result has to be kept across the others. Ints wrap, so their order makes no difference.

use crate::cps::*;
use crate::optimise::simplify::tidy;
use crate::optimise::toolkit::copy;
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// A returned value, of which the results of some calls in a row are terms.
struct Sum {
    op: Arithmetic,
    /// Each call with its continuation, the last call first.
    calls: Vec<(ContId, ContId)>,
}

/// Adds the total as a last parameter, which the function's callers start off.
pub fn pass_total(program: &mut Program, mentions: &Mentions, id: FunctionId) {
    let Some(nothing) = step(&mut program.functions[id], |it| keep_total(id, it)) else {
        return;
    };
    let others = mentions.callers(id).filter(|&caller| caller != id);
    for caller in others.collect::<FxHashSet<_>>() {
        start_total(&mut program.functions[caller], id, nothing);
    }
}

fn start_total(caller: &mut Function, id: FunctionId, nothing: Atom) {
    for (call, _) in caller.calls_of(id).collect::<Vec<_>>() {
        caller.conts[call].exit.pass_also(nothing);
    }
}

/// Returns what the total starts from, or `None` if the function is left as it is.
fn keep_total(id: FunctionId, function: &mut Function) -> Option<Atom> {
    let mut sums = find_sums(id, function);
    let op = sums.first()?.op;
    sums.retain(|sum| sum.op == op);
    let endings: Vec<ContId> = copy::endings(function)
        .filter(|&ending| sums.iter().all(|sum| sum.calls[0].1 != ending))
        .collect();
    // Recursion that never ends should exhaust the stack, not spin: `1 + f(n)` stays a call.
    let still_recurses = function.calls_of(id).count() > sums.len();
    if endings.is_empty() || !(still_recurses || walks_down_an_argument(function, &sums)) {
        return None;
    }

    match op {
        Arithmetic::Add => fired("sum"),
        _ => fired("product"),
    }
    let nothing = Atom::Word((op == Arithmetic::Multiply).into());
    start_total(function, id, nothing);
    let [total, term] = [(); 2].map(|()| function.vars.push(Repr::Word));
    function.conts[function.entry].params.push(total);
    let finish = function.new_cont(vec![term], Exit::Unreachable);
    let result = Op::Arithmetic(op, Atom::Var(total), Atom::Var(term));
    let result = function.bind(finish, Repr::Word, result);
    function.conts[finish].exit = Exit::Return(vec![result]);
    for ending in endings {
        copy::redirect_return(function, ending, &[Repr::Word], finish);
    }
    for sum in sums {
        thread_total(function, &sum, Atom::Var(total), nothing);
    }
    tidy(function);
    Some(nothing)
}

fn find_sums(id: FunctionId, function: &Function) -> Vec<Sum> {
    let mut uses = SecondaryMap::<Var, usize>::new();
    let mut called_from = FxHashMap::default();
    for (here, cont) in &function.conts {
        cont.for_each_atom(|atom| atom.var().into_iter().for_each(|var| uses[var] += 1));
        if let Exit::Call(callee, _, Some(then)) = cont.exit {
            called_from.insert(then, (here, callee));
        }
    }
    let operations: FxHashMap<Var, (Arithmetic, [Atom; 2])> = function
        .statements()
        .filter_map(|statement| match *statement {
            Statement::Let(
                var,
                Op::Arithmetic(op @ (Arithmetic::Add | Arithmetic::Multiply), a, b),
            ) if function.vars[var] == Repr::Word => Some((var, (op, [a, b]))),
            _ => None,
        })
        .collect();

    let sum_in = |last: ContId| {
        let cont = &function.conts[last];
        let Exit::Return(results) = &cont.exit else {
            return None;
        };
        let [whole] = results[..] else { return None };
        let &(op, _) = operations.get(&whole.var()?)?;
        let (mut pending, mut terms) = (vec![whole], FxHashSet::default());
        while let Some(atom) = pending.pop() {
            let Some(var) = atom.var().filter(|&var| uses[var] == 1) else {
                continue;
            };
            match operations.get(&var) {
                Some(&(inner, operands)) if inner == op => pending.extend(operands),
                _ => _ = terms.insert(var),
            }
        }
        let in_a_row = std::iter::successors(Some(last), |then| Some(called_from.get(then)?.0));
        let calls: Vec<(ContId, ContId)> = in_a_row
            .filter_map(|then| {
                let &(call, callee) = called_from.get(&then)?;
                (callee == Callee::Direct(id) && terms.contains(&function.conts[then].params[0]))
                    .then_some((call, then))
            })
            .collect();
        (calls.first()?.1 == last && cont.is_pure()).then_some(Sum { op, calls })
    };
    function.conts.keys().filter_map(sum_in).collect()
}

/// Whether each sum's last call is given a part of the same parameter, so that the calls must end.
fn walks_down_an_argument(function: &Function, sums: &[Sum]) -> bool {
    let parts = Parts::new(function);
    function
        .params()
        .iter()
        .enumerate()
        .any(|(position, &param)| {
            sums.iter().all(|sum| {
                parts.is_part_of(
                    function.conts[sum.calls[0].0].exit.arguments()[position],
                    param,
                )
            })
        })
}

/// Has each call add to the total of the one before, and makes the last a tail call.
fn thread_total(function: &mut Function, sum: &Sum, mut total: Atom, nothing: Atom) {
    let start_from = |function: &mut Function, call: ContId, total: Atom| {
        if let Exit::Call(_, arguments, _) = &mut function.conts[call].exit {
            arguments.pop();
            arguments.push(total);
        }
    };
    let earlier = sum.calls[1..].iter().rev();
    let results: FxHashSet<Var> = earlier
        .clone()
        .map(|&(_, then)| function.conts[then].params[0])
        .collect();
    for cont in function.conts.values_mut().filter(|_| !results.is_empty()) {
        cont.substitute(|var| results.contains(&var).then_some(nothing));
    }
    for &(call, then) in earlier {
        fired("earlier_call");
        let result = function.conts[then].params[0];
        start_from(
            function,
            call,
            std::mem::replace(&mut total, Atom::Var(result)),
        );
    }
    let (call, then) = sum.calls[0];
    let mut rest = std::mem::take(&mut function.conts[then]);
    let result = rest.params[0];
    rest.substitute(|var| (var == result).then_some(total));
    function.conts[call].statements.append(&mut rest.statements);
    rest.exit
        .for_each_atom(|&whole| start_from(function, call, whole));
    if let Exit::Call(_, _, then) = &mut function.conts[call].exit {
        *then = None;
    }
}
