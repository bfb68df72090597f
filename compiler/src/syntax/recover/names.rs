//! Guesses from its tokens alone what a statement was meant to bring into scope.

use crate::syntax::ast::{Include, Name};
use crate::syntax::lexer::is_name_character;
use crate::syntax::literal::unquote;
use crate::syntax::token::{Block, Kind, Token};

pub fn sound_start_of_include(tokens: &[Token], text: &str) -> Option<Include> {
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
                    text: unquote(&text, span).ok()?,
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
        opens: false,
        functions: Vec::new(),
        processes: Vec::new(),
    })
}

pub fn defined_names(tokens: &[Token], text: &str) -> Vec<Name> {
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
                .split(|next| !is_name_character(next))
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
