//! Cuts text into tokens and comments.

use super::mistake::stray_character;
use super::token::{Kind, Token};
use super::words::Word;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Span};
use pest::unicode::{TITLECASE_LETTER, XID_CONTINUE};

const OPERATOR_START: &str = "|&<>!+-*/%^";
const OPERATOR_REST: &str = "@#$_?:~=|&<>!+-*/%^";
const TAB_WIDTH: u32 = 8;

pub struct Lexed {
    pub tokens: Vec<Token>,
    /// A `#!` first line is one too.
    pub comments: Vec<Span>,
}

pub fn lex(file: FileId, text: &str, diagnostics: &mut Vec<Diagnostic>) -> Lexed {
    let lexed = Lexed {
        tokens: Vec::new(),
        comments: Vec::new(),
    };
    let mut lexer = Lexer {
        file,
        text,
        at: 0,
        column: 1,
        fresh_line: true,
        lexed,
        diagnostics,
    };
    while let Some(first) = lexer.rest().chars().next() {
        lexer.step(first);
    }
    lexer.lexed
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    at: usize,
    column: u32,
    fresh_line: bool,
    lexed: Lexed,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn rest_of_line(&self) -> &'a str {
        let rest = self.rest();
        &rest[..rest.find('\n').unwrap_or(rest.len())]
    }

    fn span(&self, length: usize) -> Span {
        Span {
            file: self.file,
            start: self.at as u32,
            end: (self.at + length) as u32,
        }
    }

    fn advance(&mut self, length: usize) {
        for character in self.rest()[..length].chars() {
            match character {
                '\n' => (self.column, self.fresh_line) = (1, true),
                '\t' => self.column = self.column.next_multiple_of(TAB_WIDTH) + 1,
                _ if is_invisible(character) => {}
                _ => self.column += 1,
            }
        }
        self.at += length;
    }

    fn step(&mut self, first: char) {
        let rest = self.rest();
        if first.is_whitespace() || is_invisible(first) {
            self.advance(first.len_utf8());
        } else if rest.starts_with("--") || (self.at == 0 && rest.starts_with("#!")) {
            self.comment(self.rest_of_line().len());
        } else if let Some(inside) = rest.strip_prefix("{-") {
            let length = inside
                .find("-}")
                .map_or_else(|| self.unclosed_comment(), |end| end + 4);
            self.comment(length);
        } else {
            let (kind, length) = self.token(first);
            let (span, column, starts_line) = (self.span(length), self.column, self.fresh_line);
            if kind == Kind::Upper {
                self.note_alias(column, starts_line);
            }
            self.lexed.tokens.push(Token {
                word: Word::of(&self.text[span.range()]),
                kind,
                span,
                column,
                starts_line,
            });
            self.advance(length);
            self.fresh_line = false;
        }
    }

    /// The word `type` starts an alias if a capital follows where none could follow a name.
    fn note_alias(&mut self, column: u32, starts_line: bool) {
        let Some((last, earlier)) = self.lexed.tokens.split_last_mut() else {
            return;
        };
        let starts_item = earlier.last().is_none_or(|it| {
            it.kind.ends_value()
                || matches!(
                    it.kind,
                    Kind::RightBrace | Kind::Let | Kind::Defn | Kind::Where
                )
        });
        let goes_on = !starts_line || (last.starts_line && starts_item && column > last.column);
        if goes_on && &self.text[last.span.range()] == "type" {
            last.kind = Kind::Alias;
        }
    }

    fn comment(&mut self, length: usize) {
        self.lexed.comments.push(self.span(length));
        self.advance(length);
    }

    fn token(&mut self, first: char) -> (Kind, usize) {
        let rest = self.rest();
        match first {
            '"' => self.string(),
            '\'' => self.character(),
            '0'..='9' => self.number(),
            '-' if rest.starts_with("-}") => self.stray_comment_end(),
            '|' if is_bar_and_arrow(rest) => (Kind::Bar, 1),
            '=' if rest.starts_with("==") => (Kind::Operator, 2),
            _ if first == '_' || first.is_alphabetic() => {
                let word = word_at(rest);
                let upper = first.is_uppercase() || TITLECASE_LETTER(first);
                let name = if upper { Kind::Upper } else { Kind::Lower };
                (
                    Kind::keyword(word).or(Kind::sign(word)).unwrap_or(name),
                    word.len(),
                )
            }
            _ if OPERATOR_START.contains(first) => {
                let symbol = symbol_at(rest);
                (Kind::sign(symbol).unwrap_or(Kind::Operator), symbol.len())
            }
            _ => (1..=3)
                .rev()
                .find_map(|length| Some((Kind::sign(rest.get(..length)?)?, length)))
                .unwrap_or_else(|| {
                    let fault = stray_character(first, self.span(first.len_utf8()));
                    self.give_up_on_line(fault)
                }),
        }
    }

    /// What follows a fault on its line is as likely prose as code, so it raises no more errors.
    fn give_up_on_line(&mut self, fault: Diagnostic) -> (Kind, usize) {
        self.diagnostics.push(fault);
        (Kind::Invalid, self.rest_of_line().len())
    }

    fn number(&mut self) -> (Kind, usize) {
        let rest = self.rest();
        let digits = |from: usize| prefix(&rest[from..], |next| next.is_ascii_digit()).len();
        let (mut kind, mut length) = (Kind::Int, digits(0));
        if rest[length..].starts_with('.') && digits(length + 1) > 0 {
            (kind, length) = (Kind::Double, length + 1 + digits(length + 1));
            if rest[length..].starts_with(['e', 'E']) {
                let exponent = length + 1 + usize::from(rest[length + 1..].starts_with(['-', '+']));
                if digits(exponent) > 0 {
                    length = exponent + digits(exponent);
                }
            }
        }
        let suffix = word_at(&rest[length..]);
        if suffix.is_empty() || Kind::keyword(suffix).is_some() {
            return (kind, length);
        }
        length += suffix.len();
        self.diagnostics.push(
            Diagnostic::error(Code::BadLiteral, format!("`{}` is not a number", &rest[..length]))
                .label(self.span(length), "")
                .help("Numbers are decimal, like `42`, `3.4` and `1.0e-3`, and no name starts with a digit."),
        );
        (Kind::Invalid, length)
    }

    fn character(&mut self) -> (Kind, usize) {
        match quoted_length(self.rest(), '\'', |next| next == '\n') {
            Some(length) => (Kind::Char, length),
            None => self.give_up_on_line(
                Diagnostic::error(Code::Unclosed, "this character has no closing `'`")
                    .label(self.span(1), "it starts here")
                    .help("A character is written `'a'`, and the quote itself `'\\''`."),
            ),
        }
    }

    /// Strings may span lines, so one that lacks its closing quote runs on to the opening quote of
    /// the next. What stands after that quote gives it away.
    fn string(&mut self) -> (Kind, usize) {
        let rest = self.rest();
        match quoted_length(rest, '"', |_| false) {
            Some(end) if !rest[..end].contains('\n') || may_follow_string(&rest[end..]) => {
                (Kind::String, end)
            }
            _ => self.give_up_on_line(
                Diagnostic::error(Code::Unclosed, "this string has no closing `\"`")
                    .label(self.span(1), "it starts here")
                    .help("End it with `\"`; a quote inside a string is written `\\\"`."),
            ),
        }
    }

    fn unclosed_comment(&mut self) -> usize {
        self.diagnostics.push(
            Diagnostic::error(Code::Unclosed, "this comment has no closing `-}`").label(
                self.span(2),
                "it starts here, and takes the rest of the file",
            ),
        );
        self.lexed.tokens.push(Token {
            word: None,
            kind: Kind::Invalid,
            span: self.span(self.rest().len()),
            column: self.column,
            starts_line: self.fresh_line,
        });
        self.rest().len()
    }

    fn stray_comment_end(&mut self) -> (Kind, usize) {
        let mut fault = Diagnostic::error(Code::StrayCommentEnd, "this `-}` closes no comment")
            .label(self.span(2), "")
            .help("Comments do not nest: the first `-}` closes one, however many `{-` it holds.");
        let is_block = |comment: &&Span| self.text[comment.range()].starts_with("{-");
        let last_block = self.lexed.comments.iter().rfind(is_block).copied();
        if let Some(comment) = last_block
            && self.text[comment.range()][2..].contains("{-")
        {
            // All that was read since then was meant as a comment.
            let is_before = |span: Span| span.file != comment.file || span.start < comment.start;
            self.diagnostics
                .retain(|earlier| earlier.span().is_none_or(is_before));
            self.lexed.tokens.retain(|token| is_before(token.span));
            fault = fault.label(
                Span {
                    start: comment.end - 2,
                    ..comment
                },
                "the comment ended here",
            );
        }
        self.diagnostics.push(fault);
        (Kind::Invalid, 2)
    }
}

/// Zero-width spaces and marks, and the end-of-file byte of old editors.
fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2060}' | '\u{FEFF}' | '\u{1A}'
    )
}

fn prefix(text: &str, belongs: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|next| !belongs(next)).unwrap_or(text.len())]
}

fn symbol_at(text: &str) -> &str {
    prefix(text, |next| OPERATOR_REST.contains(next))
}

/// `|=>` is `|` and then `=>`, unless it starts a longer operator. It does not where the signs after
/// it are what may follow a process's `=>`: its `->` or `=`, a channel such as `_c`, or a comment.
fn is_bar_and_arrow(text: &str) -> bool {
    symbol_at(text).strip_prefix("|=>").is_some_and(|after| {
        matches!(after, "" | "->") || after.starts_with(['=', '_']) || after.starts_with("--")
    })
}

pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric()
        || matches!(character, '_' | '\'')
        || (!character.is_ascii() && XID_CONTINUE(character))
}

fn word_at(text: &str) -> &str {
    prefix(text, is_name_character)
}

/// The length of the literal that starts `text`, with both its quotes.
pub fn quoted_length(text: &str, quote: char, gives_up: impl Fn(char) -> bool) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            _ if character == quote => return Some(at + 1),
            _ if gives_up(character) => break,
            _ => {}
        }
    }
    None
}

fn may_follow_string(text: &str) -> bool {
    let text = text.trim_start_matches(|next: char| next != '\n' && next.is_whitespace());
    Kind::keyword(word_at(text)).is_some()
        || text
            .chars()
            .next()
            .is_none_or(|next| OPERATOR_START.contains(next) || "\n)]{},;:=".contains(next))
}
