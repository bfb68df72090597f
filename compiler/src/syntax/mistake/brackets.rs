//! Brackets that do not pair up.

use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::token::{Kind, Token};

fn pair(bracket: Token) -> (char, char) {
    match bracket.kind {
        Kind::LeftParen | Kind::RightParen => ('(', ')'),
        Kind::LeftSquare | Kind::RightSquare => ('[', ']'),
        _ => ('{', '}'),
    }
}

pub fn bracket_left_open(opener: Token) -> Diagnostic {
    let (open, close) = pair(opener);
    Diagnostic::error(
        Code::UnbalancedBracket,
        format!("this `{open}` is never closed"),
    )
    .label(opener.span, format!("it needs a `{close}`"))
}

/// `opener` is the bracket of another kind that is open instead.
pub fn bracket_closes_nothing(closer: Token, opener: Option<Token>) -> Diagnostic {
    let (open, close) = pair(closer);
    let fault =
        |message| Diagnostic::error(Code::UnbalancedBracket, message).label(closer.span, "");
    match opener {
        Some(opener) => fault(format!(
            "expected `{}`, but found `{close}`",
            pair(opener).1
        ))
        .label(opener.span, "this is still open"),
        None => fault(format!("this `{close}` closes nothing")).help(format!(
            "Remove it, or add the `{open}` that it belongs to."
        )),
    }
}
