//! Lines that start at the wrong column.

use super::Scene;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::grammar::Rule;
use crate::syntax::token::{Block, Kind, Token};

const COLUMNS: &str =
    "the items of a block start at one column, and a tab counts to the next multiple of 8";

/// Finding where a block opens takes time, and nobody misjudges a column by more blocks than this.
const MAX_CANDIDATES: usize = 8;

/// `unindented` is the first phrase of the definition before, if that is level with its keyword.
pub fn misplaced_definition(keyword: Token, unindented: Option<Token>) -> Diagnostic {
    if let Some(first) = unindented {
        return fault(first, "this line is not indented enough")
            .label(
                keyword.span,
                "so this definition is read as a part of the same block",
            )
            .help("Indent what follows the `=` further than the definition itself.");
    }
    fault(
        keyword,
        "this definition is indented as part of the one before",
    )
    .help("Start it further left than the phrases above it; a local definition needs `let … in`.")
}

fn fault(line: Token, message: &str) -> Diagnostic {
    Diagnostic::error(Code::Indentation, message)
        .label(line.span, format!("this starts at column {}", line.column))
}

impl Scene<'_> {
    pub(super) fn indentation(&self) -> Option<Diagnostic> {
        if self.is_at_end()
            && let Some(fault) = self.continuation_too_far_left()
        {
            return Some(fault);
        }
        let end = (self.at + 1).min(self.tokens.len());
        let start = self.tokens[..end]
            .iter()
            .rposition(|token| token.starts_line)?;
        let is_new_item = start > 0 && self.tokens[start - 1].kind == Kind::Semicolon;
        let before = &self.tokens[..start - usize::from(is_new_item)];
        self.left_of_its_block(before, start)
            .or_else(|| self.lacks_do(before, start, is_new_item))
            .or_else(|| self.right_of_its_block(start, is_new_item))
    }

    /// The line is a second command where there is room for one.
    fn lacks_do(&self, before: &[Token], start: usize, is_new_item: bool) -> Option<Diagnostic> {
        let takes_one = !self.is_in(Block::Commands) || self.expects(Rule::ELSE);
        let is_second = (start == self.at || is_new_item)
            && before.last().is_some_and(|last| last.kind.ends_value())
            && !self.expects_command();
        let is_in_process =
            self.definition() == Some(Kind::Proc) && self.block.is_some() && !self.is_in_plug();
        (takes_one && is_second && is_in_process && self.looks_like_command(start)).then(|| {
            let label = "only one command may follow `->`, `then` or `else`";
            Diagnostic::error(Code::Indentation, "a second command needs a `do` block")
                .label(self.tokens[start].span, label)
                .help("Write `do` before the first command, and line the commands up under it.")
        })
    }

    /// The line goes on with the item above it, and was meant to start one.
    fn right_of_its_block(&self, start: usize, is_new_item: bool) -> Option<Diagnostic> {
        use Kind::*;
        const TOO_FAR: &str = "this line is indented too far";
        let line = self.tokens[start];
        let (is_command, has_head) = (self.looks_like_command(start), self.line_has_head(start));
        let has_ended = start == self.at && self.expects(Rule::SEMICOLON);
        let is_item = if !self.is_in(Block::Commands) {
            (has_ended || matches!(self.kind(0), Arrow | Colons))
                && (has_head || (self.is_in_plug() && is_command))
        } else if self.kind(0) == Arrow && has_head {
            return Some(fault(line, TOO_FAR).help(
                "It is read as one of the commands above it. Line it up with the other phrases.",
            ));
        } else {
            has_ended && (is_command || matches!(line.kind, If | Case | Switch | Let))
        };
        let (_, open) = self.block?;
        (is_item && !is_new_item && start > self.item.start)
            .then(|| self.misaligned(line, open, TOO_FAR))
    }

    /// Whether the item is a call among the phrases of a `plug`.
    fn is_in_plug(&self) -> bool {
        self.is_in(Block::Branches) && self.item_tokens().iter().all(|it| it.kind != Kind::Arrow)
    }

    /// The line closed a block that it was meant to belong to.
    fn left_of_its_block(&self, before: &[Token], start: usize) -> Option<Diagnostic> {
        let line = self.tokens[start];
        let is_close = |token: &&Token| matches!(token.kind, Kind::Close(_)) && token.is_implied();
        let closed = before.iter().rev().take_while(is_close).count();
        let is_continued = matches!(
            line.kind,
            Kind::Then | Kind::Else | Kind::In | Kind::Where | Kind::And | Kind::On
        );
        let is_continued = is_continued && !self.looks_like_command(start);
        if is_continued || line.kind.starts_statement() || line.kind.closes() {
            return None;
        }
        // A fault far into the line is the line's own, unless it is a command outside any `do`.
        let is_command = self.looks_like_command(start);
        let has_head = self.line_has_head(start);
        let fits = |block| match block {
            Block::Commands => is_command && !self.is_in(Block::Commands),
            Block::Branches if is_command && !has_head => self.at == start,
            Block::Members => self.at == start && has_head && line.kind == Kind::Upper,
            Block::Arms | Block::Branches => {
                let is_in_phrases = self.is_in(Block::Phrases)
                    && self.expects(Rule::BAR)
                    && !self
                        .line(start)
                        .take_while(|&it| it != Kind::Arrow)
                        .any(|it| it == Kind::FatArrow);
                has_head && (self.at == start || self.is_in(Block::Commands) || is_in_phrases)
            }
            Block::Phrases => self.at == start && self.head_end(start) == Some(Kind::Arrow),
            _ => false,
        };
        let misfits =
            self.at == start && self.tokens[start - usize::from(start > 0)].kind != Kind::Semicolon;
        let closes = (before.len() - closed..before.len()).map(|close| self.opening_of(close));
        let candidates = closes.filter(|&open| match self.tokens[open].kind {
            Kind::Open(Block::Commands) if misfits && is_command => true,
            // A command that names no channel belongs in the `on` block above it.
            Kind::Open(Block::Commands)
                if open > 2
                    && self.tokens[open - 3].kind == Kind::On
                    && self.tokens[open - 1].kind == Kind::Do
                    && self.is_at_end()
                    && (self.expects(Rule::ON) || self.kind(-1).starts_command()) =>
            {
                true
            }
            Kind::Open(block) => fits(block),
            _ => false,
        });
        let Some(open) = candidates
            .take(MAX_CANDIDATES)
            .min_by_key(|&open| self.tokens[open + 1].column.abs_diff(line.column))
        else {
            let is_operator =
                matches!(line.kind, Kind::Operator | Kind::Colon) && !self.is_foreign_comment();
            return (is_operator && self.at == start).then(|| continues_the_line_above(line));
        };
        if self.tokens[open + 1].is_implied() {
            let opener = self.tokens[open - 1];
            return Some(
                fault(line, "this line is not indented enough")
                    .label(opener.span, "so the block that this opens is empty")
                    .help("Indent the block further than the line that opens it."),
            );
        }
        Some(self.misaligned(line, open, "this line is not indented enough"))
    }

    /// The item ended early because its next line does not start right of the block's column.
    fn continuation_too_far_left(&self) -> Option<Diagnostic> {
        let start = self.at
            + self.tokens[self.at..]
                .iter()
                .position(|token| !token.is_implied())?;
        let line = self.tokens[start];
        let is_wanted = match line.kind {
            Kind::Then => self.expects(Rule::THEN),
            Kind::Else => self.expects(Rule::ELSE),
            Kind::In => self.expects(Rule::IN),
            Kind::Arrow => self.expects(Rule::ARROW),
            Kind::On if !self.looks_like_command(start) => self.expects(Rule::ON),
            kind if kind.starts_statement() => false,
            _ => {
                let is_cut = matches!(
                    self.kind(-1),
                    Kind::Arrow | Kind::Then | Kind::Else | Kind::In | Kind::Operator
                );
                let is_body = self.expects_command() || !self.looks_like_command(start);
                is_cut && is_body && !self.line_has_head(start)
            }
        };
        (line.starts_line && is_wanted).then(|| continues_the_line_above(line))
    }

    fn misaligned(&self, line: Token, open: usize, message: &str) -> Diagnostic {
        let first = self.tokens[open + 1];
        fault(line, message)
            .label(
                first.span,
                format!("its block starts at column {}", first.column),
            )
            .help(format!("Line it up: {COLUMNS}."))
    }

    fn opening_of(&self, close: usize) -> usize {
        let mut depth = 0;
        let opening = self.tokens[..=close].iter().rposition(|token| {
            depth += i32::from(token.kind.closes()) - i32::from(token.kind.opens());
            depth == 0
        });
        opening.unwrap_or_default()
    }

    /// The kinds of the tokens of a line, up to the first block that it opens or closes.
    fn line(&self, start: usize) -> impl Iterator<Item = Kind> {
        let goes_on = |token: &&Token| !token.starts_line && !token.is_implied();
        let rest = self.tokens[start + 1..].iter().take_while(goes_on);
        std::iter::once(&self.tokens[start])
            .chain(rest)
            .map(|token| token.kind)
    }

    /// Whether the line starts like a phrase, an arm or the members of a type.
    fn line_has_head(&self, start: usize) -> bool {
        self.head_end(start).is_some()
    }

    fn head_end(&self, start: usize) -> Option<Kind> {
        let mut head = self
            .line(start)
            .take_while(|&kind| kind != Kind::AssignPhrase && !kind.is_keyword());
        head.find(|kind| matches!(kind, Kind::Arrow | Kind::Colons))
    }

    fn looks_like_command(&self, start: usize) -> bool {
        match self.tokens[start].kind {
            Kind::On => self.line(start).any(|kind| kind == Kind::Do),
            Kind::Lower | Kind::Upper => {
                !self.line_has_head(start)
                    && self
                        .line(start)
                        .any(|kind| matches!(kind, Kind::Join | Kind::FatArrow))
                    && matches!(
                        self.line(start).nth(1),
                        Some(Kind::LeftParen | Kind::Dot | Kind::Join)
                    )
            }
            Kind::If | Kind::Case | Kind::Switch | Kind::Let => {
                self.definition() == Some(Kind::Proc)
            }
            kind => kind.starts_command(),
        }
    }
}

fn continues_the_line_above(line: Token) -> Diagnostic {
    fault(
        line,
        "this line is not indented enough to continue the one above",
    )
    .help("Start it further right than the phrase or command that it continues.")
}
