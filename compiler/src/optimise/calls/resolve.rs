//! Calls a method directly where only a few records can turn up, after a switch on which it is.
//! The method can then be inlined, so that a `map` runs without calls.

use super::flow::Flow;
use crate::cps::*;
use cranelift_entity::EntityRef;

/// Each may be inlined, and they are tested for in turn.
const MAX_CANDIDATES: usize = 4;

type Candidates = Vec<(LayoutId, FunctionId)>;

pub fn method_calls(program: &mut Program) {
    let mentions = Mentions::new(program);
    let calls: Vec<(FunctionId, ContId)> = mentions
        .reachable()
        .flat_map(|id| {
            let conts = program.functions[id].conts.iter();
            conts.filter_map(move |(cont, code)| {
                matches!(code.exit, Exit::Call(Callee::Method(_), ..)).then_some((id, cont))
            })
        })
        .collect();
    let Some(flow) = calls.first().and_then(|_| Flow::new(program, &mentions)) else {
        return;
    };
    let resolved: Vec<_> = calls
        .into_iter()
        .filter_map(|(id, cont)| Some((id, cont, candidates(program, &flow, id, cont)?)))
        .collect();
    for (id, cont, candidates) in resolved {
        step(&mut program.functions[id], |function| {
            choose_among(function, cont, candidates)
        });
    }
}

/// `None` if the call is to stay as it is.
fn candidates(program: &Program, flow: &Flow, id: FunctionId, cont: ContId) -> Option<Candidates> {
    let function = &program.functions[id];
    let Exit::Call(Callee::Method(index), ref arguments, then) = function.conts[cont].exit else {
        return None;
    };
    let (params, results) = (function.reprs(arguments), function.results_for(then));
    let mut candidates = Vec::new();
    for record in flow.records_in(id, arguments[0].var()?) {
        let Some(method) = program.constants.layouts[record].method(index) else {
            continue;
        };
        let code = &program.functions[method];
        if code.is_missing_method() {
            return None;
        }
        // One that does not fit is of another type.
        if code.param_reprs() == params && code.results() == results {
            candidates.push((record, method));
        }
    }
    (1..=MAX_CANDIDATES)
        .contains(&candidates.len())
        .then_some(candidates)
}

fn choose_among(function: &mut Function, cont: ContId, candidates: Candidates) {
    let Exit::Call(_, arguments, then) = std::mem::take(&mut function.conts[cont].exit) else {
        unreachable!("only a call has candidates")
    };
    let results = function.results_for(then);
    let passed = function.reprs(&arguments[1..]);
    function.mixes_types |= results.contains(&Repr::Pointer) || passed.contains(&Repr::Pointer);
    match candidates.len() {
        1 => fired("one_record"),
        _ => fired("few_records"),
    }
    let mut cases = Vec::new();
    for (record, method) in candidates {
        let then = then.map(|join| {
            let values = function.new_vars(&results);
            let exit = Exit::Jump(join, atoms(&values));
            function.new_cont(values, exit)
        });
        let call = Exit::Call(Callee::Direct(method), arguments.clone(), then);
        cases.push((record.index() as i64, function.new_cont(Vec::new(), call)));
    }
    function.conts[cont].exit = Exit::Switch(Switch {
        on: arguments[0],
        domain: Domain::Record,
        cases,
        default: None,
    });
}
