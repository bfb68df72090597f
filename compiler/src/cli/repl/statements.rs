//! The statements that an entry stands for. All their spans lie in what was typed.

use crate::source::Span;
use crate::syntax::Entry;
use crate::syntax::ast::*;

/// The name of the last value that was shown.
pub const IT: &str = "it";
/// No program can spell it, so an entry that redefines a name can still use the earlier one.
const HIDDEN: &str = "this entry";

/// The commands, if they are more than `let`s.
pub fn process_in(entry: &Entry) -> Option<&Block> {
    let binds = |command: &Command| matches!(command.kind, CommandKind::Let(..));
    match entry {
        Entry::Commands(block) if !block.commands.iter().all(binds) => Some(block),
        _ => None,
    }
}

pub fn of_entry(entry: Entry) -> Vec<Statement> {
    if let Some(block) = process_in(&entry) {
        return vec![process(HIDDEN, block.clone())];
    }
    match entry {
        Entry::Definitions(file) => file.statements,
        Entry::Expression(value) => vec![binding(variable(&name(IT, value.span)), value)],
        Entry::Commands(block) => {
            let bindings = block.commands.into_iter().filter_map(|it| match it.kind {
                CommandKind::Let(pattern, value) => Some(binding(pattern, value)),
                _ => None,
            });
            bindings.collect()
        }
    }
}

/// The `run` that starts the process of an entry with these commands.
pub fn starter(block: &Block) -> Statement {
    let callee = name(HIDDEN, block.span).into();
    process("run", call(callee, Vec::new(), channels_of(block)))
}

/// A call of a process with as many channels as it takes.
pub fn call_with_channels(callee: &Path, values: &[Expr], [inputs, outputs]: [usize; 2]) -> Block {
    let span = callee.name.span;
    let numbered =
        |side, count| Vec::from_iter((1..=count).map(|it| name(&format!("{side} {it}"), span)));
    let channels = Channels {
        inputs: numbered("input", inputs),
        outputs: numbered("output", outputs),
        span,
    };
    call(callee.clone(), values.to_vec(), channels)
}

fn call(callee: Path, values: Vec<Expr>, channels: Channels) -> Block {
    let span = callee.name.span;
    let kind = CommandKind::Call(callee, values, channels);
    let commands = vec![Command { kind, span }];
    Block { commands, span }
}

/// The channels that a call names are for the outside world to serve.
fn channels_of(block: &Block) -> Channels {
    match block.only_call() {
        Some(CommandKind::Call(.., channels) | CommandKind::Use(.., channels)) => channels.clone(),
        _ => Channels {
            inputs: Vec::new(),
            outputs: Vec::new(),
            span: block.span,
        },
    }
}

fn process(called: &str, body: Block) -> Statement {
    let span = body.span;
    let phrase = ProcessPhrase {
        patterns: Vec::new(),
        channels: channels_of(&body),
        guard: None,
        body,
        span,
    };
    let kind = StatementKind::Process(Process {
        name: name(called, span),
        signature: None,
        phrases: vec![phrase],
    });
    Statement { kind, span }
}

/// A constant for each variable of the pattern, which takes its part of one hidden tuple.
fn binding(pattern: Pattern, value: Expr) -> Statement {
    let span = value.span;
    let mut names = Vec::new();
    variables(&pattern, &mut names);
    let (all, parts) = match &names[..] {
        [only] => (read(only), variable(only)),
        _ => {
            let kind = ExprKind::Tuple(names.iter().map(read).collect());
            let all = Expr { kind, span };
            let kind = PatternKind::Tuple(names.iter().map(variable).collect());
            (all, Pattern { kind, span })
        }
    };
    let hidden = name(HIDDEN, Span::at(span.file, span.end));
    let part = |it: &Name| constant(it, parts.clone(), read(&hidden), read(it));
    let kind = StatementKind::Group(Group {
        members: names.iter().map(part).collect(),
        helpers: vec![constant(&hidden, pattern, value, all)],
    });
    Statement { kind, span }
}

/// `fun name = -> let pattern = value in result`.
fn constant(name: &Name, pattern: Pattern, value: Expr, result: Expr) -> Statement {
    let span = value.span;
    let kind = ExprKind::Let(vec![Local::Binding(pattern, value.into())], result.into());
    let phrase = Phrase {
        patterns: Vec::new(),
        guard: None,
        body: Expr { kind, span },
        span,
    };
    let kind = StatementKind::Function(Function {
        name: name.clone(),
        signature: None,
        phrases: vec![phrase],
    });
    Statement { kind, span }
}

fn variables(pattern: &Pattern, found: &mut Vec<Name>) {
    let parts: Vec<&Pattern> = match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Literal(_) => Vec::new(),
        PatternKind::Variable(name) | PatternKind::Named(name, _) => {
            // The checker reports a repeated one, and once is enough.
            if found.iter().all(|it| it.text != name.text) {
                found.push(name.clone());
            }
            match &pattern.kind {
                PatternKind::Named(_, whole) => vec![whole],
                _ => Vec::new(),
            }
        }
        PatternKind::Constructor(_, fields) => fields.iter().flatten().collect(),
        PatternKind::Tuple(parts) | PatternKind::List(parts) => parts.iter().collect(),
        PatternKind::Cons(items, rest) => items.iter().chain([&**rest]).collect(),
        PatternKind::Record(fields) => fields.iter().map(|(_, field)| field).collect(),
        PatternKind::Bracketed(inner) => vec![inner],
    };
    parts.into_iter().for_each(|part| variables(part, found));
}

fn name(text: &str, span: Span) -> Name {
    let text = text.to_owned();
    Name { text, span }
}

fn read(name: &Name) -> Expr {
    let (kind, span) = (ExprKind::Name(name.clone().into()), name.span);
    Expr { kind, span }
}

fn variable(name: &Name) -> Pattern {
    let (kind, span) = (PatternKind::Variable(name.clone()), name.span);
    Pattern { kind, span }
}
