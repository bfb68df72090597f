//! Decides whether the outside world can supply what `run` asks for.

use super::handles::{self, Side};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::modules::is_in_library;
use crate::remote;
use crate::source::Span;
use crate::typed::{Program, Type, TypeKind};

const SERVICES: &str = "The inputs of `run` may be `Console`, `IntConsole`, `CharConsole`, \
    `Timer`, `Files`, `Network`, `Commands`, `System` and `Remote`, and its outputs `StringTerminal`, `IntTerminal` and `CharTerminal`.";

/// Reports each argument and channel of `run` that is no service. That is only a warning for a
/// check, since another file may call this `run` like any other process.
pub fn judge(program: &mut Program, severity: Severity) -> Vec<Diagnostic> {
    let Some(run) = program.run else {
        return Vec::new();
    };
    let run = &program.processes[run];
    let (signature, phrase) = (run.signature.clone(), &run.phrases[0]);
    let mut faults = Vec::new();
    if let Some(argument) = phrase.patterns.first() {
        let fault = Diagnostic::error(Code::NotAService, "`run` cannot take arguments")
            .label(argument.span, "nothing supplies this")
            .help("To read the command line, send `ConsoleArguments` on a `Console`.");
        faults.push(fault);
    }
    let ends = phrase.body.channels.clone();
    for (channel, (ty, side)) in ends.into_iter().zip(super::channels(&signature)) {
        let mut strands = super::strands(&program.types, ty).into_iter();
        if let Some((label, help)) = strands.find_map(|ty| objection(program, ty, side)) {
            let channel = &program.channels[channel];
            let message = format!("channel `{}` of `run` leads to no service", channel.name);
            let fault = Diagnostic::error(Code::NotAService, message);
            faults.push(fault.label(channel.span, label).help(help));
        }
        let span = program.channels[channel].span;
        let strands = super::strands(&program.types, ty).into_iter();
        faults.extend(strands.filter_map(|ty| remote::judge(program, ty, span)));
    }
    let weigh = |fault| Diagnostic { severity, ..fault };
    faults.into_iter().map(weigh).collect()
}

/// For building a file that has no `run`. `start` is the start of that file.
pub fn missing_run(program: &Program, start: Span) -> Diagnostic {
    let message = "this file is a library: it has no process called `run`";
    let fault = Diagnostic::error(Code::NoRun, message);
    let processes = program.processes.values().map(|it| (&it.name, it.span));
    let functions = program.functions.values().map(|it| (&it.name, it.span));
    let mut definitions = processes.chain(functions);
    match definitions
        .find(|(name, span)| span.file == start.file && ["main", "run"].contains(&&name[..]))
    {
        Some((_, span)) => fault
            .label(span, "the program does not start here")
            .help("A program starts at a process called `run`: write `proc run`."),
        None => fault
            .label(start, "")
            .help("A program starts at `proc run`; to check a library, use `camplc check`."),
    }
}

/// A label and a help, if `ty` cannot be served on that side.
fn objection(program: &mut Program, ty: Type, side: Side) -> Option<(String, &'static str)> {
    let name = match program.types[ty] {
        TypeKind::TopBot => return None,
        TypeKind::Declared(id, _) => program.declarations[id].name.clone(),
        TypeKind::Variable(variable) if is_in_library(&program.variables[variable]) => {
            let name = &program.variables[variable];
            let help = "A service of the library needs an `include` of the module of its name.";
            return Some((format!("`{name}` is a type variable here"), help));
        }
        TypeKind::Variable(_) => {
            return Some(("nothing decides the type of this".into(), SERVICES));
        }
        _ => return Some(("a service starts with a handle".into(), SERVICES)),
    };
    match handles::service_side(program, ty) {
        Some(served) if served == side => None,
        Some(Side::Input) => Some((
            format!("`{name}` is served as an input, and this is an output"),
            "Move it to the left of `=>`.",
        )),
        Some(Side::Output) => Some((
            format!("`{name}` is served as an output, and this is an input"),
            "Move it to the right of `=>`.",
        )),
        None => Some((
            format!("no handle of `{name}` has the name and type of a service's"),
            SERVICES,
        )),
    }
}
