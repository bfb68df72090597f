//! Makes the calls of a function to itself fewer and cheaper.
//!
//! A tail call becomes a loop. So does a call whose result only goes into new objects that are
//! returned, such as `x : f(xs)`: the objects are built first, with a hole for the next turn to
//! fill (Leijen and Lorenzen, "Tail Recursion Modulo Context"). Likewise a sum, as in
//! `f(l) + f(r)`, is carried along. The calls that remain are unrolled, or else skip the base cases.

use super::{copy, inline, simplify};
use crate::cps::*;
use rustc_hash::FxHashSet;

/// A function up to this size is copied into itself; a third copy would only spill registers.
const UNROLLABLE: usize = 24;
const UNROLLINGS: usize = 2;
/// With more calls than this, copying something to each makes too much code.
const MAX_CALLS: usize = 4;

/// Turns tail calls of the function to itself into jumps, and returns how many there were.
pub fn loop_tail_calls(id: FunctionId, function: &mut Function) -> usize {
    let calls: Vec<ContId> = self_calls(id, function)
        .filter(|(_, then)| then.is_none())
        .map(|(call, _)| call)
        .collect();
    if !calls.is_empty() {
        let header = new_entry(function);
        for &call in &calls {
            if let Exit::Call(_, arguments, _) = std::mem::take(&mut function.conts[call].exit) {
                function.conts[call].exit = Exit::Jump(header, arguments);
            }
        }
    }
    calls.len()
}

fn self_calls(
    id: FunctionId,
    function: &Function,
) -> impl Iterator<Item = (ContId, Option<ContId>)> {
    function
        .conts
        .iter()
        .filter_map(move |(cont, code)| match code.exit {
            Exit::Call(Callee::Direct(callee), _, then) if callee == id => Some((cont, then)),
            _ => None,
        })
}

/// Puts a jump before the entry, which can then be a loop's header. Returns the old entry.
fn new_entry(function: &mut Function) -> ContId {
    let header = function.entry;
    let params = function.new_vars(&function.param_reprs());
    let exit = Exit::Jump(header, atoms(&params));
    function.entry = function.new_cont(params, exit);
    header
}

pub fn shorten_all(program: &mut Program) {
    // Functions whose tail calls are sure to end: they lead neither to a method nor round a cycle.
    let mut grounded = FxHashSet::default();
    let mentions = Mentions::new(program);
    for id in mentions.groups().into_iter().flatten() {
        let function = &mut program.functions[id];
        let is_grounded = function.conts.values().all(|cont| match cont.exit {
            Exit::Call(Callee::Direct(callee), _, None) => grounded.contains(&callee),
            Exit::Call(Callee::Method(_), _, None) => false,
            _ => true,
        });
        if is_grounded {
            grounded.insert(id);
        }
        if function.is_process() || !function.calls(id) {
            continue;
        }
        let guard = base_cases(id, function);
        let context = if is_grounded {
            loop_through_contexts(id, function)
        } else {
            None
        };
        if context != Some(Context::Objects) && function.size() <= UNROLLABLE {
            let body = function.clone();
            (0..UNROLLINGS).for_each(|_| replace_self_calls(id, function, &body));
        } else if let Some(guard) = guard {
            replace_self_calls(id, function, &guard);
        }
        simplify(function, &mut program.constants, &mentions.methods);
    }
}

fn replace_self_calls(id: FunctionId, function: &mut Function, body: &Function) {
    let calls: Vec<_> = self_calls(id, function).collect();
    if calls.len() <= MAX_CALLS {
        calls
            .into_iter()
            .for_each(|(call, then)| inline::replace_calls(function, &[call], body, then));
    }
}

/// A function that tests for the quick cases of this one, and calls it for the others.
fn base_cases(id: FunctionId, function: &Function) -> Option<Function> {
    let is_base_case = |arm: ContId| {
        let arm = &function.conts[arm];
        let builds =
            |statement: &Statement| matches!(statement, Statement::Let(_, Op::Construct(..)));
        arm.is_short() && matches!(arm.exit, Exit::Return(_)) && !arm.statements.iter().any(builds)
    };
    let entry = &function.conts[function.entry];
    if !entry.is_short()
        || !matches!(entry.exit, Exit::Switch(_))
        || !entry.exit.targets().into_iter().any(is_base_case)
    {
        return None;
    }
    let mut guard = function.clone();
    for arm in entry
        .exit
        .targets()
        .into_iter()
        .filter(|&arm| !is_base_case(arm))
    {
        guard.conts[arm] = Cont {
            exit: Exit::Call(Callee::Direct(id), atoms(function.params()), None),
            ..Cont::default()
        };
    }
    super::tidy::tidy(&mut guard);
    Some(guard)
}

/// What a function does with the result of calling itself before it returns.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Objects,
    Combine(Arithmetic),
}

/// The context that `then` is, if its parameter passes through one kind of step, once each, and out.
fn context_of(function: &Function, then: ContId) -> Option<Context> {
    let Cont {
        params,
        statements,
        exit: Exit::Return(results),
    } = &function.conts[then]
    else {
        return None;
    };
    let [mut carried] = atoms(params)[..] else {
        return None;
    };
    let mut context = None;
    let mut passed = Vec::new();
    for statement in statements {
        let Statement::Let(var, op) = statement else {
            return None;
        };
        let (mut uses, mut uses_earlier) = (0, false);
        op.for_each_atom(|&atom| {
            uses += usize::from(atom == carried);
            uses_earlier |= passed.contains(&atom);
        });
        let step = match *op {
            _ if !op.is_pure() || uses > 1 || uses_earlier => return None,
            _ if uses == 0 => continue,
            Op::Construct(..) if function.repr(carried) == Repr::Pointer => Context::Objects,
            Op::Arithmetic(op @ (Arithmetic::Add | Arithmetic::Multiply), ..)
                if function.vars[*var] == Repr::Word =>
            {
                Context::Combine(op)
            }
            _ => return None,
        };
        if context.replace(step).is_some_and(|earlier| earlier != step) {
            return None;
        }
        passed.push(std::mem::replace(&mut carried, Atom::Var(*var)));
    }
    context.filter(|_| results[..] == [carried])
}

fn loop_through_contexts(id: FunctionId, function: &mut Function) -> Option<Context> {
    let calls: Vec<(ContId, ContId)> = self_calls(id, function)
        .filter_map(|(call, then)| Some((call, then?)))
        .collect();
    let context = calls
        .iter()
        .find_map(|&(_, then)| context_of(function, then))?;
    let (looped, others): (Vec<_>, Vec<_>) = calls
        .into_iter()
        .partition(|&(_, then)| context_of(function, then) == Some(context));
    let is_ending = |&(cont, code): &(ContId, &Cont)| {
        matches!(code.exit, Exit::Return(_) | Exit::Call(_, _, None))
            && looped.iter().all(|&(_, then)| then != cont)
    };
    let endings: Vec<ContId> = function
        .conts
        .iter()
        .filter(is_ending)
        .map(|(cont, _)| cont)
        .collect();
    // Recursion that never ends should exhaust the stack, not spin: `1 + f(n)` stays a call.
    if endings.is_empty() || context != Context::Objects && others.is_empty() {
        return None;
    }

    let header = new_entry(function);
    let carrier = function.vars.push(Repr::Word);
    function.conts[header].params.push(carrier);
    let carrier = Atom::Var(carrier);
    let start = match context {
        Context::Objects => function.bind(function.entry, Repr::Word, Op::NewHole),
        Context::Combine(op) => Atom::Word((op == Arithmetic::Multiply).into()),
    };
    if let Exit::Jump(_, arguments) = &mut function.conts[function.entry].exit {
        arguments.push(start);
    }

    let results = function.results().to_vec();
    let last = function.vars.push(results[0]);
    let finish = function.new_cont(vec![last], Exit::Unreachable);
    let result = match context {
        Context::Objects => {
            function.conts[finish]
                .statements
                .push(Statement::Fill(carrier, Atom::Var(last)));
            function.bind(finish, Repr::Pointer, Op::Filled(start))
        }
        Context::Combine(op) => function.bind(
            finish,
            Repr::Word,
            Op::Arithmetic(op, carrier, Atom::Var(last)),
        ),
    };
    function.conts[finish].exit = Exit::Return(vec![result]);
    endings
        .into_iter()
        .for_each(|cont| copy::redirect_return(function, cont, &results, finish));

    for (call, then) in looped {
        let next = apply_context_first(function, call, then, context, carrier);
        if let Exit::Call(_, mut arguments, _) = std::mem::take(&mut function.conts[call].exit) {
            arguments.push(next);
            function.conts[call].exit = Exit::Jump(header, arguments);
        }
    }
    super::tidy::tidy(function);
    Some(context)
}

/// Moves the code of `then` before the call, and returns what the next turn of the loop carries.
fn apply_context_first(
    function: &mut Function,
    call: ContId,
    then: ContId,
    context: Context,
    carrier: Atom,
) -> Atom {
    let mut code = std::mem::take(&mut function.conts[then]);
    let result = Atom::Var(code.params[0]);
    let hole = code
        .statements
        .iter()
        .find_map(|statement| match statement {
            Statement::Let(var, Op::Construct(layout, fields)) => Some(Op::Hole(
                *layout,
                Atom::Var(*var),
                fields.iter().position(|&field| field == result)?,
            )),
            _ => None,
        });
    let stand_in = if context == Context::Objects {
        Atom::Placeholder
    } else {
        carrier
    };
    code.substitute(|var| (Atom::Var(var) == result).then_some(stand_in));
    let Exit::Return(whole) = code.exit else {
        unreachable!("a context ends by returning")
    };
    function.conts[call].statements.append(&mut code.statements);
    let Some(hole) = hole else { return whole[0] };
    // The address is taken while the object is still ours, right after it is built.
    let next = function.vars.push(Repr::Word);
    let statements = &mut function.conts[call].statements;
    let is_holder = |statement: &Statement| matches!((statement, &hole), (Statement::Let(var, _), Op::Hole(_, holder, _)) if Atom::Var(*var) == *holder);
    let position = statements
        .iter()
        .position(is_holder)
        .map_or(statements.len(), |position| position + 1);
    statements.insert(position, Statement::Let(next, hole));
    statements.push(Statement::Fill(carrier, whole[0]));
    Atom::Var(next)
}
