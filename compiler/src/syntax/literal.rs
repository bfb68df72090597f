//! The values of literals.

use super::ast::Literal;
use super::token::Kind;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

/// `text` is one whole token, and `negated` says that a minus sign precedes it.
pub fn value(kind: Kind, text: &str, span: Span, negated: bool) -> Result<Literal, Diagnostic> {
    let signed = || {
        if negated {
            format!("-{text}")
        } else {
            text.to_owned()
        }
    };
    let fault = |message: &str| Diagnostic::error(Code::BadLiteral, message).label(span, "");
    match kind {
        Kind::Int => signed().parse().map(Literal::Int).map_err(|_| {
            fault("this number does not fit in an Int").help(format!(
                "An Int lies between {} and {}.",
                i64::MIN,
                i64::MAX
            ))
        }),
        Kind::Double => match signed().parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Literal::Double(number)),
            _ => Err(fault("this number does not fit in a Double")
                .help("The largest Double is about 1.8e308.")),
        },
        Kind::Char => match unquote(text, span)?.chars().collect::<Vec<_>>()[..] {
            [character] => Ok(Literal::Char(character)),
            _ => Err(
                fault("single quotes hold exactly one character").help(format!(
                    "A string takes double quotes: `\"{}\"`.",
                    &text[1..text.len() - 1]
                )),
            ),
        },
        _ => unquote(text, span).map(Literal::String),
    }
}

pub fn unquote(text: &str, span: Span) -> Result<String, Diagnostic> {
    let mut value = String::new();
    let mut rest = &text[1..text.len() - 1];
    while let Some((plain, escaped)) = rest.split_once('\\') {
        value.push_str(plain);
        let Some((character, length)) = escape(escaped) else {
            let start = span.end - 2 - escaped.len() as u32;
            let letter = escaped.chars().next().unwrap_or_default();
            let message = match letter {
                'u' => "`\\u` needs the number of a Unicode character, in braces".to_owned(),
                _ => format!("`\\{}` is not an escape", letter.escape_debug()),
            };
            return Err(Diagnostic::error(Code::BadLiteral, message)
                .label(
                    Span {
                        start,
                        end: start + 1 + letter.len_utf8() as u32,
                        ..span
                    },
                    "",
                )
                .help(r#"The escapes are \t \n \r \f \\ \' \" and, in hexadecimal, \u{1F600}."#));
        };
        value.push(character);
        rest = &escaped[length..];
    }
    Ok(value + rest)
}

/// The character that the text after a backslash stands for, and how much of that text it takes.
fn escape(text: &str) -> Option<(char, usize)> {
    let character = match text.chars().next()? {
        't' => '\t',
        'n' => '\n',
        'r' => '\r',
        'f' => '\x0C',
        same @ ('\\' | '\'' | '"') => same,
        _ => {
            let (digits, _) = text.strip_prefix("u{")?.split_once('}')?;
            let number = u32::from_str_radix(digits, 16)
                .ok()
                .filter(|_| !digits.starts_with('+'));
            return Some((char::from_u32(number?)?, digits.len() + 3));
        }
    };
    Some((character, 1))
}
