//! Gets what can still be had from a statement that does not parse: its other faults, its names,
//! the sound members of a group, and for an editor the sound lines of a definition.

mod items;
mod names;

pub use items::report_faults;

use super::ast::{Broken, Group, Statement, StatementKind};
use super::token::{Block, Kind, Token};
use super::{build, grammar, nesting};
use crate::source::Span;

/// What stands for a statement that does not parse, so that the rest of the file can be checked.
pub fn stand_ins(tokens: &[Token], text: &str) -> Vec<Statement> {
    let span = extent(tokens);
    let statement = |kind| Statement { kind, span };
    if let Some(include) = names::sound_start_of_include(tokens, text) {
        let mut rest = broken(tokens, text);
        rest.names.retain(|name| name.text != include.module.text);
        let kinds = [StatementKind::Include(include), StatementKind::Broken(rest)];
        return kinds.map(statement).into();
    }
    vec![statement(match tokens[0].kind {
        Kind::Defn => StatementKind::Group(group(&tokens[1..], text)),
        _ => StatementKind::Broken(broken(tokens, text)),
    })]
}

fn broken(tokens: &[Token], text: &str) -> Broken {
    let remains = nesting::check(tokens)
        .ok()
        .and_then(|()| items::remains(tokens, text));
    Broken {
        names: names::defined_names(tokens, text),
        remains: remains.map(Box::new),
    }
}

/// Cuts what follows `defn` at each definition, so that a fault spoils only the one that holds it.
fn group(tokens: &[Token], text: &str) -> Group {
    let mut lists: [Vec<Vec<Token>>; 2] = Default::default();
    let (mut list, mut depth, mut is_whole) = (0, 0, true);
    for &token in tokens {
        depth -= i32::from(token.kind.closes());
        let pieces = &mut lists[list];
        match token.kind {
            Kind::Open(Block::Group | Block::Helpers)
            | Kind::Close(Block::Group | Block::Helpers)
                if depth == 0 => {}
            Kind::Where if depth == 0 => list = 1,
            kind => {
                // A line too far left ends the group, and cuts off the members below it.
                is_whole &= depth > 0;
                match pieces.last_mut() {
                    Some(piece) if depth > 1 || !kind.starts_statement() => piece.push(token),
                    _ => pieces.push(vec![token]),
                }
            }
        }
        depth += i32::from(token.kind.opens());
    }
    let parse = |tokens: &[Token], may_be_group: bool| {
        let is_allowed = is_whole && (may_be_group || tokens[0].kind != Kind::Defn);
        let sound = is_allowed.then(|| sound(tokens, text)).flatten();
        sound.unwrap_or_else(|| Statement {
            kind: StatementKind::Broken(broken(tokens, text)),
            span: extent(tokens),
        })
    };
    Group {
        members: lists[0].iter().map(|it| parse(it, false)).collect(),
        helpers: lists[1].iter().map(|it| parse(it, true)).collect(),
    }
}

/// A statement of a group, unless it is at fault.
fn sound(tokens: &[Token], text: &str) -> Option<Statement> {
    let was_left_open = |token: &Token| token.kind == Kind::RightParen && token.is_implied();
    if tokens[0].kind == Kind::Include || tokens.iter().any(was_left_open) {
        return None;
    }
    nesting::check(tokens).ok()?;
    build::statement(&grammar::parse(tokens).ok()?, text).ok()
}

fn extent(tokens: &[Token]) -> Span {
    tokens[0].span.to(tokens[tokens.len() - 1].span)
}
