//! What is typed at a prompt. The grammar knows only statements, so an expression or a command gets
//! the tokens of a definition in front. Those have no extent, and every span lies in what was typed.

use super::ast::{self, StatementKind};
use super::token::{Kind, Token};
use super::{build, concrete_statement, grammar, layout, lexer, nesting};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Span};

/// For an expression, for commands, and for a binding without its `let`.
const LEAD_INS: [&str; 3] = [
    "fun f = ->",
    "proc p = | => -> do",
    "proc p = | => -> do let",
];

pub enum Entry {
    /// None, if there are only comments.
    Definitions(ast::File),
    Expression(ast::Expr),
    Commands(ast::Block),
}

/// Whether further lines may belong to an entry.
#[derive(Clone, Copy)]
pub enum Progress {
    /// It is complete, or no further line can mend it.
    Ended,
    Unfinished,
    /// It is complete, but ends in a block of lines in this column, which may have more.
    InBlock(u32),
}

/// `None` after a syntax error.
pub fn parse_entry(file: FileId, text: &str, diagnostics: &mut Vec<Diagnostic>) -> Option<Entry> {
    let mut faults = Vec::new();
    let tokens = lexer::lex(file, text, &mut faults).tokens;
    if is_definitions(&tokens) {
        let known = diagnostics.len();
        let definitions = super::parse(file, text, diagnostics);
        return (diagnostics.len() == known).then_some(Entry::Definitions(definitions));
    }
    if faults.is_empty() {
        let mut failures = Vec::new();
        for lead_in in LEAD_INS {
            match body(&led_in(lead_in, &tokens), text) {
                Ok(entry) => return Some(entry),
                Err(faults) => failures.push(faults),
            }
        }
        // The reading that got furthest is the one that was meant. Of equals, the last is taken.
        let is_command = tokens[0].kind == Kind::Let || tokens[0].kind.starts_command();
        failures.swap(usize::from(is_command), LEAD_INS.len() - 1);
        let reach = |faults: &Vec<Diagnostic>| faults.first()?.span();
        faults = failures.into_iter().max_by_key(reach).unwrap_or_default();
    }
    diagnostics.extend(faults);
    None
}

pub fn progress(text: &str) -> Progress {
    let mut faults = Vec::new();
    let tokens = lexer::lex(FileId::from_u32(0), text, &mut faults).tokens;
    if let Some(fault) = faults.first() {
        // A string or a comment may go on in the next line, but no character can.
        let is_character = |it: Span| text[it.range()].starts_with('\'');
        return match fault.code {
            Code::Unclosed if !fault.span().is_some_and(is_character) => Progress::Unfinished,
            _ => Progress::Ended,
        };
    }
    let readings = match is_definitions(&tokens) {
        true => vec![tokens],
        false => Vec::from(LEAD_INS.map(|it| led_in(it, &tokens))),
    };
    let progresses: Vec<_> = readings.iter().filter_map(|it| progress_of(it)).collect();
    let complete = progresses
        .iter()
        .find(|it| !matches!(it, Progress::Unfinished));
    *complete.or(progresses.first()).unwrap_or(&Progress::Ended)
}

/// `None` if the tokens are at fault before their end.
fn progress_of(tokens: &[Token]) -> Option<Progress> {
    let count = |is: fn(Kind) -> bool| tokens.iter().filter(|it| is(it.kind)).count();
    if count(Kind::opens) > count(Kind::closes) {
        return Some(Progress::Unfinished);
    }
    let chunk = layout::lay_out(tokens, &mut Vec::new()).pop();
    let tokens = chunk.filter(|it| !it.broken)?.tokens;
    nesting::check(&tokens).ok()?;
    let written = tokens.iter().rposition(|it| !it.is_implied())? + 1;
    let awaits_block = tokens.get(written).is_some_and(|it| it.kind.opens());
    match grammar::parse(&tokens) {
        Err(stuck) => (stuck.at >= written).then_some(Progress::Unfinished),
        Ok(_) if awaits_block => Some(Progress::Unfinished),
        Ok(_) => Some(open_column(&tokens[..written]).map_or(Progress::Ended, Progress::InBlock)),
    }
}

/// The column of the outermost block that starts on a line of its own, and is not closed.
fn open_column(tokens: &[Token]) -> Option<u32> {
    let mut open = Vec::new();
    for (token, next) in tokens.iter().zip(&tokens[1..]) {
        if token.kind.opens() {
            open.push((token.is_implied() && next.starts_line).then_some(next.column));
        }
        if next.kind.closes() {
            open.pop();
        }
    }
    open.into_iter().flatten().next()
}

fn is_definitions(tokens: &[Token]) -> bool {
    tokens.first().is_none_or(|it| it.kind.starts_statement())
}

/// The lead-in stands left of every column, so it sets no margin.
fn led_in(lead_in: &str, typed: &[Token]) -> Vec<Token> {
    let Span { file, start, .. } = typed[0].span;
    let lead_in = lexer::lex(file, lead_in, &mut Vec::new()).tokens;
    let unwritten = lead_in.into_iter().map(|token| Token {
        span: Span::at(file, start),
        column: 0,
        ..token
    });
    let first = Token {
        starts_line: false,
        ..typed[0]
    };
    unwritten
        .chain([first])
        .chain(typed[1..].iter().copied())
        .collect()
}

/// The body of the one phrase that the tokens define.
fn body(tokens: &[Token], text: &str) -> Result<Entry, Vec<Diagnostic>> {
    let mut faults = Vec::new();
    let chunks = layout::lay_out(tokens, &mut faults);
    let Some(node) = concrete_statement(&chunks[0], text, &mut faults) else {
        return Err(faults);
    };
    let (entry, surplus) = match build::statement(&node, text)?.kind {
        StatementKind::Function(mut it) => {
            let second = it.phrases.get(1).map(|it| it.span);
            (Entry::Expression(it.phrases.remove(0).body), second)
        }
        StatementKind::Process(mut it) => {
            let second = it.phrases.get(1).map(|it| it.span);
            (Entry::Commands(it.phrases.remove(0).body), second)
        }
        _ => unreachable!("a lead-in starts a function or a process"),
    };
    match surplus.or(chunks.get(1).map(|it| it.tokens[0].span)) {
        None => Ok(entry),
        Some(span) => Err(vec![
            Diagnostic::error(Code::Syntax, "expected the end of the entry")
                .label(span, "")
                .help("Enter this on its own."),
        ]),
    }
}
