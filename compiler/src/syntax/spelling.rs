//! How names are spelt, and where a text has one, for renaming.

use super::token::{Kind, Token};
use super::{Row, lexer};
use crate::source::{FileId, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    Lower,
    Upper,
    Operator(Row),
    Reserved,
}

/// `None` unless the text is exactly one word or operator.
pub fn spelling(text: &str) -> Option<Spelling> {
    let tokens = lexer::lex(FileId::from_u32(0), text, &mut Vec::new()).tokens;
    match tokens
        .first()
        .filter(|it| it.span.range() == (0..text.len()))?
        .kind
    {
        Kind::Lower => Some(Spelling::Lower),
        Kind::Upper => Some(Spelling::Upper),
        Kind::Operator => Some(Spelling::Operator(Row::of(text))),
        kind => kind.is_keyword().then_some(Spelling::Reserved),
    }
}

/// The tokens that are this name, and any text that holds it and could not be cut into tokens.
pub fn mentions(file: FileId, text: &str, name: &str) -> Vec<Span> {
    let mentions = |token: &Token| match (token.kind, &text[token.span.range()]) {
        (Kind::Invalid, unread) => unread.contains(name),
        (_, spelt) => spelt == name,
    };
    let tokens = lexer::lex(file, text, &mut Vec::new()).tokens;
    tokens
        .into_iter()
        .filter(mentions)
        .map(|it| it.span)
        .collect()
}
