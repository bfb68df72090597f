//! "Expected this, but found that", in the user's terms.

use super::Scene;
use crate::diagnostic::Diagnostic;
use crate::syntax::grammar::Rule::{self, *};
use crate::syntax::token::Kind;

const EXPRESSION: &str = "an expression";
const PATTERN: &str = "a pattern";
const COMMAND: &str = "a command";
const TYPE: &str = "a type";
const NAME: &str = "a name";
const CAPITAL: &str = "a name with a capital letter";
const DEFINITION: &str = "a definition";
const LINE_END: &str = "the end of the line";

impl Scene<'_> {
    pub(super) fn unexpected(&self) -> Diagnostic {
        let wanted = self.wanted();
        let wanted = match wanted.split_last() {
            Some((last, [])) => last.clone(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
            None => LINE_END.to_owned(),
        };
        if self.is_at_end() {
            let last = shorten(&self.text[self.span(0).range()]);
            return self.fault(
                format!("expected {wanted} after {last}"),
                "nothing follows this",
            );
        }
        self.fault(
            format!("expected {wanted}, but found {}", shorten(self.spelt(0))),
            "",
        )
    }

    /// Leaves out what could only make the last thing longer, unless nothing else is left.
    fn wanted(&self) -> Vec<String> {
        let mut wanted: Vec<String> = Vec::new();
        for description in self.expected.iter().filter_map(|&rule| describe(rule)) {
            if !wanted.contains(&description) {
                wanted.push(description);
            }
        }
        let has = |what: &str| wanted.iter().any(|it| it == what);
        let takes_phrase = [EXPRESSION, PATTERN, COMMAND, TYPE].into_iter().any(has);
        if takes_phrase {
            wanted.retain(|it| ![NAME, CAPITAL, "`(`", "`:`", "`neg`"].contains(&it.as_str()));
        }
        let optional: &[&str] = match self.expects(OPERATOR) || self.expects(ARROW) {
            true => &["`:`", "`(`", LINE_END],
            false if self.expects(COLON) && !self.expects_only_colon() => &["`:`", LINE_END],
            false => &[LINE_END],
        };
        wanted.retain(|it| !optional.contains(&it.as_str()));
        if self.block.is_none()
            && self.token(0).is_some_and(|it| it.starts_line)
            && self.expects(EOI)
        {
            return vec![DEFINITION.to_owned()];
        }
        wanted
    }

    /// As after the name in a phrase of a `fold`, which a module's name may also start.
    pub(super) fn expects_only_colon(&self) -> bool {
        self.expects(COLON) && self.expected.iter().all(|it| matches!(it, COLON | DOT))
    }

    pub(super) fn expects_value(&self) -> bool {
        self.expects_any(&[EXPRESSION, PATTERN, NAME])
    }

    pub(super) fn expects_expression(&self) -> bool {
        self.expects_any(&[EXPRESSION])
    }

    pub(super) fn expects_type(&self) -> bool {
        self.expects_any(&[TYPE])
    }

    pub(super) fn expects_command(&self) -> bool {
        self.expects_any(&[COMMAND])
    }

    pub(super) fn expects_definition(&self) -> bool {
        self.expects(EOI) || self.expects_any(&[DEFINITION])
    }

    fn expects_any(&self, wanted: &[&str]) -> bool {
        self.expected
            .iter()
            .filter_map(|&rule| describe(rule))
            .any(|it| wanted.contains(&&*it))
    }
}

fn shorten(token: &str) -> String {
    match token.contains('\n') || token.len() > 40 {
        true if token.starts_with('"') => "a string".to_owned(),
        true => format!(
            "`{}…`",
            token
                .chars()
                .take_while(|&it| it != '\n')
                .take(20)
                .collect::<String>()
        ),
        false => format!("`{token}`"),
    }
}

fn describe(rule: Rule) -> Option<String> {
    let words = match rule {
        expression | if_arm | switch_arm | switch_command_arm | call | member | operator_call
        | record | list | negation | store | if_expression | let_expression | case_expression
        | switch_expression | fold | unfold | grouped | lambda | BACKSLASH | on_if_arm
        | on_switch_arm | FOLD | UNFOLD | STORE => EXPRESSION,
        pattern | phrase | process_phrase | case_arm | case_command_arm | on_case_arm
        | unfold_arm | binding | UNDERSCORE => PATTERN,
        block | on_block | plug_phrase | process_call | PUT | GET | HPUT | HCASE | SPLIT | FORK
        | HALT | CLOSE_CHANNEL | PLUG | RACE | USE | ADD | CANCEL | POOL | WATCH => COMMAND,
        any_type | function_type | process_type | STORE_TYPE => TYPE,
        type_definition | INCLUDE | ALIAS | DEFN | FUN | PROC => DEFINITION,
        LOWER | path | channels | runner => NAME,
        TO => "`to`",
        UPPER => CAPITAL,
        SEMICOLON | CLOSE | EOI => LINE_END,
        _ => return token_of(rule).map(|kind| format!("`{}`", kind.spelling())),
    };
    Some(words.to_owned())
}

/// The signs and words that are worth naming when they are missing.
fn token_of(rule: Rule) -> Option<Kind> {
    Some(match rule {
        LEFT_PAREN => Kind::LeftParen,
        RIGHT_PAREN => Kind::RightParen,
        RIGHT_SQUARE => Kind::RightSquare,
        COMMA => Kind::Comma,
        COLON => Kind::Colon,
        COLONS => Kind::Colons,
        ASSIGN => Kind::Assign,
        EQUALS => Kind::Equals,
        ARROW => Kind::Arrow,
        FAT_ARROW => Kind::FatArrow,
        BAR => Kind::Bar,
        JOIN => Kind::Join,
        AS => Kind::As,
        DO => Kind::Do,
        ELSE => Kind::Else,
        IN => Kind::In,
        INTO => Kind::Into,
        OF => Kind::Of,
        ON => Kind::On,
        THEN => Kind::Then,
        WITH => Kind::With,
        _ => return None,
    })
}
