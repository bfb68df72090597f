//! Says which calls could go round for ever, and what fails to shrink along them.

use super::closure::{Call, Calls, Change, Graph, Spin};
use super::measures::Measure;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::typed::*;

/// Of a cycle's calls.
const MAX_LABELS: usize = 8;

const FUNCTIONS: &str = "Each time round, an argument must become a part of what it was, or an Int must step towards a bound that is tested.";
const RECORDS: &str = "A call in a field of the record that is returned is fine, unless it is asked for a field or passed to a function there.";
const PROCESSES: &str = "Each time round, a process must take a handle on a channel that it keeps, wait for a service, or shrink an argument.";
const WRAPPING: &str = "Ints wrap round, so the test must rule that out: `i < n` lets `i + 1` go on, but `i <= n` holds for ever if `n` is the greatest Int, and a longer step can pass the bound.";

fn name(program: &Program, definition: Definition) -> String {
    format!("`{}`", definition.name(program).0)
}

fn culprit(spin: &Spin) -> Definition {
    match *spin {
        Spin::Cycle(ref calls, _) => calls[0].caller,
        Spin::Race(it, _) | Spin::TooIntricate(it) => it,
    }
}

pub fn own(program: &Program, calls: &Calls, spin: &Spin) -> Diagnostic {
    let start = culprit(spin);
    let (code, claim) = match start {
        Definition::Function(_) => (Code::MayNotEnd, "may never end"),
        Definition::Process(_) => (
            Code::MaySpin,
            "may go on for ever without waiting for the outside",
        ),
    };
    let fault = Diagnostic::error(code, format!("{} {claim}", name(program, start)));
    match spin {
        Spin::Race(_, span) => fault
            .label(*span, "this is run again for each member that is lost")
            .help(
                "It adds new members on the way, which may be lost in turn. Give it a `lost` arm.",
            ),
        Spin::TooIntricate(_) => fault
            .label(
                start.span(program),
                "its calls can be combined in too many ways to check",
            )
            .help("Pass fewer arguments round, or keep each in its place."),
        Spin::Cycle(cycle, graph) => {
            let mut shown: Vec<&Call> = Vec::new();
            for call in cycle {
                shown.extend(shown.iter().all(|it| it.span != call.span).then_some(call));
            }
            let label = |fault: Diagnostic, (step, call): (usize, &&Call)| {
                let callee = if call.callee == call.caller {
                    "itself".to_owned()
                } else {
                    name(program, call.callee)
                };
                let number = if shown.len() > 1 {
                    format!("{}. ", step + 1)
                } else {
                    String::new()
                };
                fault.label(
                    call.span,
                    format!("{number}{} calls {callee}", name(program, call.caller)),
                )
            };
            let fault = shown.iter().take(MAX_LABELS).enumerate().fold(fault, label);
            fault.help(format!(
                "{} {}",
                what_fails(program, calls, start, graph),
                rule(program, start, cycle)
            ))
        }
    }
}

fn rule(program: &Program, start: Definition, cycle: &[&Call]) -> &'static str {
    let is_record = |ty| matches!(program.types[ty], TypeKind::Declared(id, _) if program.declarations[id].kind == DeclarationKind::Codata);
    match start {
        _ if cycle.iter().any(|it| it.may_wrap) => WRAPPING,
        Definition::Function(id) if is_record(program.functions[id].result) => RECORDS,
        Definition::Function(_) => FUNCTIONS,
        Definition::Process(_) => PROCESSES,
    }
}

fn what_fails(program: &Program, calls: &Calls, start: Definition, graph: &Graph) -> String {
    let measures = &calls.measures[&start];
    let change = |at: usize| {
        graph
            .iter()
            .find(|it| (it.0, it.1) == (at, at))
            .map(|it| it.2)
    };
    let mut parts = Vec::new();
    for (slot, name) in calls.names[&start]
        .iter()
        .enumerate()
        .filter(|it| !it.1.is_empty())
    {
        let mut own = (0..measures.len())
            .filter(|&at| measures[at].involves(slot))
            .peekable();
        let is_number = own
            .peek()
            .is_some_and(|&at| !matches!(measures[at], Measure::Data(..)));
        parts.push(match (own.all(|at| change(at).is_some()), is_number) {
            (true, true) => format!("{name} stays the same"),
            (true, false) => format!("{name} may stay as large"),
            (false, true) => format!("{name} is not known to near a bound"),
            (false, false) => format!("{name} is not known to shrink"),
        });
    }
    if let Definition::Process(id) = start {
        for (position, &channel) in program.processes[id].phrases[0]
            .body
            .channels
            .iter()
            .enumerate()
        {
            let at = measures
                .iter()
                .position(|&it| it == Measure::Channel(position));
            let Binding { name, ty, .. } = &program.channels[channel];
            parts.push(match at.and_then(change) {
                Some(Change::NONE) => format!("no handle is taken on `{name}`"),
                Some(_) => format!("this process picks the handles on `{name}`"),
                None if matches!(program.types[*ty], TypeKind::Pool(_)) => {
                    format!("`{name}` may get members that it did not have")
                }
                None => format!("`{name}` is replaced by another channel"),
            });
        }
    }
    match parts.is_empty() {
        true => "It has no argument that could shrink.".to_owned(),
        false => format!("Round this cycle, {}.", parts.join("; ")),
    }
}

/// `used` is what the program names, at `span`.
pub fn of_library(program: &Program, spin: &Spin, (used, span): (Definition, Span)) -> Diagnostic {
    let (used, looping) = (name(program, used), name(program, culprit(spin)));
    let cause = match culprit(spin) {
        Definition::Function(_) => "may search for ever",
        Definition::Process(_) => "may go on for ever if this program serves the other end itself",
    };
    let place = if used == looping {
        "It".to_owned()
    } else {
        format!("Its helper {looping}")
    };
    Diagnostic::error(
        Code::PartialLibrary,
        format!("the library's {used} may never end"),
    )
    .label(span, "used here")
    .help(format!(
        "{place} {cause}. A program that must be total has to do without it."
    ))
}
