//! Gets what can still be had from a statement that does not parse: its other faults, and its names.

use super::ast::{Include, Name, Statement, StatementKind};
use super::grammar::{self, Stuck};
use super::mistake::Scene;
use super::token::{Block, Kind, Token};
use crate::diagnostic::{Code, Diagnostic};

/// Each further fault costs another parse of the statement.
const MAX_FAULTS_IN_STATEMENT: usize = 10;

/// Reports a fault, drops the item of a block that holds it, and looks for the next.
pub fn report_faults(tokens: &[Token], mut stuck: Stuck, text: &str, out: &mut Vec<Diagnostic>) {
    let mut tokens = tokens.to_vec();
    for round in 0..MAX_FAULTS_IN_STATEMENT {
        let scene = Scene::new(&tokens, &stuck, text);
        let (fault, item) = (scene.explain(), scene.item.clone());
        // Once a line is in the wrong block, so are those after it.
        let is_lost = fault.code == Code::Indentation;
        if round == 0 || !is_lost {
            out.push(fault);
        }
        if is_lost || item.is_empty() || scene.misreads_block() {
            return;
        }
        tokens.drain(item);
        match grammar::parse(&tokens) {
            Ok(_) => return,
            Err(next) => stuck = next,
        }
    }
}

/// What stands for a statement that does not parse, so that the rest of the file can be checked.
pub fn stand_ins(tokens: &[Token], text: &str) -> Vec<Statement> {
    let span = tokens[0].span.to(tokens[tokens.len() - 1].span);
    let mut names = defined_names(tokens, text);
    let include = sound_start_of_include(tokens, text);
    names.retain(|name| {
        include
            .as_ref()
            .is_none_or(|it| it.module.text != name.text)
    });
    let kinds = include
        .map(StatementKind::Include)
        .into_iter()
        .chain([StatementKind::Broken(names)]);
    kinds.map(|kind| Statement { kind, span }).collect()
}

fn sound_start_of_include(tokens: &[Token], text: &str) -> Option<Include> {
    let name = |token: &Token| Name {
        text: text[token.span.range()].to_owned(),
        span: token.span,
    };
    let kinds: Vec<_> = tokens.iter().take(4).map(|token| token.kind).collect();
    let (path, module) = match kinds[..] {
        [Kind::Include, Kind::Upper, ref rest @ ..] if rest.first() != Some(&Kind::Dot) => {
            (None, name(&tokens[1]))
        }
        [Kind::Include, Kind::String, Kind::Colon, Kind::Upper] => {
            let Name { text, span } = name(&tokens[1]);
            (
                Some(Name {
                    text: super::literal::unquote(&text, span).ok()?,
                    span,
                }),
                name(&tokens[3]),
            )
        }
        _ => return None,
    };
    Some(Include {
        path,
        module,
        functions: Vec::new(),
        processes: Vec::new(),
    })
}

fn defined_names(tokens: &[Token], text: &str) -> Vec<Name> {
    use Kind::*;
    let mut names = Vec::new();
    let mut open = Vec::new();
    // How many more tokens may be a name that the statement defines.
    let mut window = 0;
    let mut in_type_definition = false;
    for token in tokens {
        let is_local = open.len() > 3 || open.contains(&Open(Block::Locals));
        match token.kind {
            _ if is_local => {}
            Include => window = usize::MAX,
            kind if kind.starts_statement() => {
                (window, in_type_definition) = (3, kind.starts_type_definition());
            }
            // A line that lacks its keyword, or has another language's.
            Upper if in_type_definition => {}
            Lower | Upper if open.is_empty() && token.starts_line => {
                (window, in_type_definition) = (2, text[token.span.range()].ends_with("type"));
            }
            Colons | Equals => window = 0,
            _ => {}
        }
        let symbol = match token.kind {
            Upper if in_type_definition || window > 0 => Some(&text[token.span.range()]),
            Lower | Operator | Minus if window > 0 => Some(&text[token.span.range()]),
            Par if window > 0 => Some("+"),
            Tensor if window > 0 => Some("*"),
            // The rest of the line was skipped, with whatever it defines.
            Invalid if token.starts_line || window > 0 => text[token.span.range()]
                .split(|next| !super::lexer::is_name_character(next))
                .find(|word| !word.is_empty() && Kind::keyword(word).is_none()),
            _ => None,
        };
        names.extend(symbol.map(|symbol| Name {
            text: symbol.to_owned(),
            span: token.span,
        }));
        window = window.saturating_sub(1);
        if token.kind.opens() {
            open.push(token.kind);
        } else if token.kind.closes() {
            open.pop();
        }
    }
    names
}
