//! From text to the syntax tree: tokens, layout, the grammar's concrete tree, then the abstract one.

pub mod ast;
mod build;
mod comments;
mod entry;
mod grammar;
mod layout;
mod lexer;
mod literal;
mod mistake;
mod nesting;
mod print;
mod recover;
mod spelling;
mod token;
mod words;

pub use build::Row;
pub use comments::comment_above;
pub use entry::{Entry, Progress, parse_entry, progress};
pub use grammar::{Node, Rule};
pub use lexer::is_name_character;
pub use spelling::{Spelling, mentions, spelling};
pub use token::KEYWORDS;
pub use words::COMMAND_WORDS;

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};
use layout::Chunk;

/// A definition with a syntax error becomes [`ast::StatementKind::Broken`], and spoils no other.
pub fn parse(file: FileId, text: &str, diagnostics: &mut Vec<Diagnostic>) -> ast::File {
    let tokens = lexer::lex(file, text, diagnostics).tokens;
    let statements = layout::lay_out(&tokens, diagnostics)
        .into_iter()
        .flat_map(|chunk| {
            concrete_statement(&chunk, text, diagnostics)
                .and_then(|node| {
                    build::statement(&node, text)
                        .map_err(|faults| diagnostics.extend(faults))
                        .ok()
                })
                .map_or_else(
                    || recover::stand_ins(&chunk.tokens, text),
                    |sound| vec![sound],
                )
        });
    ast::File {
        statements: statements.collect(),
    }
}

/// Everything that is written in a file, for the formatter.
pub struct Concrete {
    pub statements: Vec<Node>,
    pub comments: Vec<Span>,
}

/// Leaves out any statement for which [`parse`] reports that the grammar refuses it.
pub fn concrete(file: FileId, text: &str) -> Concrete {
    let faults = &mut Vec::new();
    let lexer::Lexed { tokens, comments } = lexer::lex(file, text, faults);
    let chunks = layout::lay_out(&tokens, faults);
    let statements = chunks
        .iter()
        .filter_map(|chunk| concrete_statement(chunk, text, faults));
    Concrete {
        statements: statements.collect(),
        comments,
    }
}

fn concrete_statement(
    chunk: &Chunk,
    text: &str,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Node> {
    if chunk.broken {
        return None;
    }
    nesting::check(&chunk.tokens)
        .map_err(|fault| diagnostics.push(fault))
        .ok()?;
    grammar::parse(&chunk.tokens)
        .map_err(|stuck| recover::report_faults(&chunk.tokens, stuck, text, diagnostics))
        .ok()
}
