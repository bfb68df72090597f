//! Characters that start no token.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

pub fn stray_character(character: char, span: Span) -> Diagnostic {
    if let Some((name, plain)) = typographic(character) {
        return Diagnostic::error(
            Code::TypographicCharacter,
            format!("`{character}` is {name}"),
        )
        .label(span, format!("write {plain} instead"))
        .help(
            "PDFs and word processors swap such characters in; CaMPL uses the plain ASCII ones.",
        );
    }
    let shown = match character {
        '`' => "a backquote".to_owned(),
        _ if character.is_ascii_graphic() => format!("`{character}`"),
        _ if character.escape_debug().len() > 1 => {
            format!("the character U+{:04X}", character as u32)
        }
        _ => format!("`{character}` (U+{:04X})", character as u32),
    };
    let help = match character {
        '#' => "A comment starts with `--`.",
        '`' => "Call a function as `f(a, b)`; `/` divides and `%` gives the remainder.",
        '$' => "Arguments stand in brackets: `f(g(x))`.",
        _ => "It may stand in a string or a comment.",
    };
    Diagnostic::error(Code::StrayCharacter, format!("{shown} has no meaning here"))
        .label(span, "")
        .help(help)
}

/// What a look-alike is called, and what it stands for.
fn typographic(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '“' | '”' | '„' | '‟' | '«' | '»' | '″' => {
            ("a curly quote", "the straight quote `\"`")
        }
        '‘' | '’' | '‚' | '‛' | '′' | '´' => ("a curly quote", "the straight quote `'`"),
        '–' | '—' | '―' => ("a typographic dash", "`-`, or `--` for a comment,"),
        '−' | '‐' | '‑' | '‒' | '\u{AD}' => ("a typographic dash", "`-`"),
        '→' | '⟶' => ("a typographic arrow", "`->`"),
        '⇒' | '⟹' => ("a typographic arrow", "`=>`"),
        '∣' | '│' | '｜' | '¦' => ("a typographic bar", "`|`"),
        '∗' | '×' => ("a typographic sign", "`*`"),
        '÷' => ("a typographic sign", "`/`"),
        '⊗' => ("a typographic sign", "`(*)`"),
        '⊕' | '⅋' => ("a typographic sign", "`(+)`"),
        '≤' => ("a typographic sign", "`<=`"),
        '≥' => ("a typographic sign", "`>=`"),
        '≠' => ("a typographic sign", "`/=`"),
        '∷' => ("a typographic sign", "`::`"),
        _ => return None,
    })
}
