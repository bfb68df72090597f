//! Words for syntax errors: from where the grammar got stuck to what the writer probably meant.

mod brackets;
mod characters;
mod expected;
mod habits;
mod indentation;
mod processes;

pub use brackets::{bracket_closes_nothing, bracket_left_open};
pub use characters::stray_character;
pub use habits::type_definition_shape;
pub use indentation::misplaced_definition;

use super::grammar::{Rule, Stuck};
use super::token::{Block, Kind, Token};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use std::ops::Range;

/// The surroundings of the token at which the grammar got stuck.
pub struct Scene<'a> {
    text: &'a str,
    tokens: &'a [Token],
    at: usize,
    expected: &'a [Rule],
    /// The innermost block around the token, and the position of its opening.
    block: Option<(Block, usize)>,
    /// The item of that block that holds the token; empty at the top level.
    pub item: Range<usize>,
}

impl<'a> Scene<'a> {
    pub fn new(tokens: &'a [Token], stuck: &'a Stuck, text: &'a str) -> Self {
        let mut open = Vec::new();
        for (at, token) in tokens[..stuck.at].iter().enumerate() {
            match (token.kind, open.last_mut()) {
                (Kind::Open(block), _) => open.push((block, at, at + 1)),
                (Kind::Close(_), _) => drop(open.pop()),
                (Kind::Semicolon, Some((_, _, item_start))) => *item_start = at + 1,
                _ => {}
            }
        }
        let item = open
            .last()
            .map_or(0..0, |&(_, _, start)| start..item_end(tokens, start));
        let block = open.last().map(|&(block, at, _)| (block, at));
        Scene {
            text,
            tokens,
            at: stuck.at,
            expected: &stuck.expected,
            block,
            item,
        }
    }

    pub fn explain(&self) -> Diagnostic {
        self.reserved_word()
            .or_else(|| self.indentation())
            .or_else(|| self.process_slip())
            .unwrap_or_else(|| {
                let mut fault = self.unexpected();
                fault.help = self.habit().or_else(|| self.shape().map(str::to_owned));
                fault
            })
    }

    /// Whether the whole block is of the wrong kind, so that its other items tell nothing.
    pub fn misreads_block(&self) -> bool {
        self.at == self.item.start && self.is_in(Block::Locals) && self.kind(0).starts_statement()
    }

    fn reserved_word(&self) -> Option<Diagnostic> {
        use Kind::*;
        // The grammar takes a word that can start a construct, and sticks only at the next token.
        let back = (0..=2).find(|&back| {
            let word = self.kind(-back);
            let is_between = |skip| matches!(self.kind(skip - back), Open(_) | Close(_));
            let after =
                self.kind((1..=2).take_while(|&skip| is_between(skip)).count() as isize + 1 - back);
            let is_named = (word.starts_command()
                && after == LeftParen
                && self.span(0).end == self.span(1).start)
                || matches!(
                    self.kind(-back - 1),
                    Fun | Proc | Get | On | Into | With | Dot
                )
                || matches!(
                    after,
                    Comma | RightParen | RightSquare | Bar | FatArrow | Arrow
                );
            word.is_keyword()
                && is_named
                && !(word == On && self.kind(-back - 1) == Get)
                && match back {
                    0 => self.expects_value(),
                    _ => matches!(word, Store | Fold | Unfold | Case | Switch | Let | If),
                }
        })?;
        let word = self.spelt(-back);
        Some(
            Diagnostic::error(
                Code::ReservedWord,
                format!("`{word}` is reserved, and cannot be a name"),
            )
            .label(self.span(-back), "")
            .help(format!("Choose another name, such as `{word}'`.")),
        )
    }

    fn fault(&self, message: impl Into<String>, label: &str) -> Diagnostic {
        Diagnostic::error(Code::Syntax, message).label(self.span(0), label)
    }

    /// The token at this distance from the one that the grammar is stuck at.
    fn token(&self, offset: isize) -> Option<&'a Token> {
        self.tokens.get(self.at.checked_add_signed(offset)?)
    }

    /// Beyond the ends of the statement, it is as if another began.
    fn kind(&self, offset: isize) -> Kind {
        self.token(offset)
            .map_or(Kind::Semicolon, |token| token.kind)
    }

    /// Where nothing is written, this is the last token that is.
    fn span(&self, offset: isize) -> Span {
        let end = (self.at.saturating_add_signed(offset) + 1).min(self.tokens.len());
        self.tokens[..end]
            .iter()
            .rfind(|token| !token.is_implied())
            .unwrap_or(&self.tokens[0])
            .span
    }

    fn spelt(&self, offset: isize) -> &'a str {
        self.token(offset)
            .map_or("", |token| &self.text[token.span.range()])
    }

    /// Whether the item, or the statement, ends where more was expected.
    pub fn is_at_end(&self) -> bool {
        self.token(0).is_none_or(Token::is_implied)
    }

    fn expects(&self, rule: Rule) -> bool {
        self.expected.contains(&rule)
    }

    fn is_in(&self, block: Block) -> bool {
        self.block.is_some_and(|(inside, _)| inside == block)
    }

    fn item_tokens(&self) -> &'a [Token] {
        &self.tokens[self.item.clone()]
    }

    /// The keyword of the innermost definition that has started.
    fn definition(&self) -> Option<Kind> {
        let mut depth = 0;
        self.tokens[..self.at]
            .iter()
            .rev()
            .map(|token| token.kind)
            .find(|kind| {
                match kind {
                    Kind::Close(Block::Locals) => depth += 1,
                    Kind::Open(Block::Locals) if depth > 0 => depth -= 1,
                    _ => {}
                }
                depth == 0 && kind.starts_statement()
            })
    }

    /// Whether the token lies before the `=` of a definition.
    fn is_in_heading(&self) -> bool {
        let is_landmark =
            |kind: &Kind| kind.starts_statement() || matches!(kind, Kind::Equals | Kind::And);
        let landmark = self.tokens[..self.at]
            .iter()
            .map(|token| token.kind)
            .rfind(is_landmark);
        landmark.is_some_and(|kind| !matches!(kind, Kind::Equals | Kind::Defn))
    }
}

fn item_end(tokens: &[Token], start: usize) -> usize {
    let mut depth = 0;
    let length = tokens[start..].iter().position(|token| {
        match token.kind {
            Kind::Semicolon | Kind::Close(_) if depth == 0 => return true,
            Kind::Open(_) => depth += 1,
            Kind::Close(_) => depth -= 1,
            _ => {}
        }
        false
    });
    length.map_or(tokens.len(), |length| start + length)
}
