//! Finds the tests of a file, and gives a program a `run` that is some of them.
//!
//! A test is a top-level definition whose name is `test` and more, as in `testSorting`. A function
//! takes no arguments. A process is what `run` could be.

use crate::abi::{Primitive, Slot};
use crate::diagnostic::Severity;
use crate::services;
use crate::source::{FileId, Span};
use crate::typed::*;

pub struct Test {
    pub name: String,
    pub span: Span,
    pub kind: Kind,
    definition: Definition,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Function,
    Process,
    /// It has such a name, and this keeps it from being one.
    Unfit(&'static str),
}

/// What an executable is to run in place of `run`.
#[derive(Clone, Copy)]
pub enum Entry {
    /// The function whose position among the tests is the program's argument.
    Functions,
    /// By its position.
    Process(usize),
}

pub fn is_test_name(name: &str) -> bool {
    name.strip_prefix("test")
        .is_some_and(|rest| rest.starts_with(|it: char| !it.is_lowercase() && it != '\''))
}

/// In the order of the file.
pub fn find(program: &mut Program, file: FileId) -> Vec<Test> {
    let mut tests = Vec::new();
    for definition in program.definitions() {
        let (name, span) = definition.name(program);
        if span.file == file && is_test_name(name) && !definition.is_nested(program) {
            tests.push(Test {
                name: name.to_owned(),
                span,
                kind: kind_of(program, definition),
                definition,
            });
        }
    }
    tests.sort_by_key(|it| it.span.start);
    tests
}

fn kind_of(program: &mut Program, definition: Definition) -> Kind {
    match definition {
        Definition::Function(id) if !program.functions[id].parameters.is_empty() => {
            Kind::Unfit("it takes arguments")
        }
        Definition::Function(id) => match &program.types[program.functions[id].result] {
            TypeKind::Bool | TypeKind::Variable(_) => Kind::Function,
            _ if is_checks(program, program.functions[id].result) => Kind::Function,
            _ => Kind::Unfit("it gives neither a `Bool` nor the `()` of checks"),
        },
        Definition::Process(id) => {
            let run = program.run.replace(id);
            let objections = services::judge(program, Severity::Error);
            program.run = run;
            if objections.is_empty() {
                Kind::Process
            } else {
                Kind::Unfit("it has arguments, or channels that are no services")
            }
        }
    }
}

/// `()`, or lists and tuples of that.
fn is_checks(program: &Program, ty: Type) -> bool {
    let kind = &program.types[ty];
    matches!(kind, TypeKind::Tuple(_) | TypeKind::List(_))
        && kind.parts().into_iter().all(|it| is_checks(program, it))
}

pub fn enter(program: &mut Program, file: FileId, entry: Entry) {
    let tests = find(program, file);
    program.run = Some(match entry {
        Entry::Process(position) => match tests[position].definition {
            Definition::Process(id) => id,
            Definition::Function(_) => unreachable!("that test was found to be a process"),
        },
        Entry::Functions => dispatcher(
            Builder {
                program,
                span: Span::at(file, 0),
            },
            &tests,
        ),
    });
}

fn dispatcher(mut build: Builder, tests: &[Test]) -> ProcessId {
    let (start, string) = (build.span, build.slot_type(Slot::String));
    let mut rows = Vec::new();
    for (position, test) in tests.iter().enumerate() {
        if let (Kind::Function, Definition::Function(id)) = (test.kind, test.definition) {
            build.span = test.span;
            let block = call(&mut build, id);
            rows.push(build.arm(
                PatternKind::Literal(Literal::String(position.to_string())),
                string,
                block,
            ));
        }
    }
    build.span = start;
    rows.push(build.arm(
        PatternKind::Wildcard,
        string,
        build.block(LastKind::Fail("there is no such test".to_owned())),
    ));
    let first = build.int(1);
    let argument = build.primitive(Primitive::Argument, vec![first]);
    let body = ProcessBody {
        channels: Vec::new(),
        block: build.block(LastKind::Case(argument, rows)),
    };
    build.program.processes.push(Process {
        name: "tests".to_owned(),
        span: start,
        nested: false,
        service: false,
        generics: Vec::new(),
        signature: ProcessType::default(),
        phrases: vec![Phrase::new(Vec::new(), body)],
    })
}

fn call(build: &mut Builder, id: FunctionId) -> Block {
    let unit = build.slot_type(Slot::Unit);
    let function = &build.program.functions[id];
    let bindings: Vec<_> = function.generics.iter().map(|&it| (it, unit)).collect();
    let ty = build.program.types.substitute(function.result, &bindings);
    let result = build.expr(
        ExprKind::Call(
            Instance {
                id,
                type_arguments: vec![unit; bindings.len()],
            },
            Vec::new(),
        ),
        ty,
    );
    let passed = build.block(LastKind::Stop);
    match build.program.types[ty] {
        TypeKind::Bool => build.branch(
            result,
            passed,
            build.block(LastKind::Fail("expected True, but got False".to_owned())),
        ),
        _ => build.after(
            [StepKind::Let(
                build.pattern(PatternKind::Wildcard, ty),
                result,
            )],
            passed,
        ),
    }
}
