//! From text to the syntax tree: tokens, layout, the grammar's concrete tree, then the abstract one.

pub mod ast;
mod build;
mod grammar;
mod layout;
mod lexer;
mod literal;
mod mistake;
mod nesting;
mod outline;
mod recover;
mod token;

use crate::diagnostic::Diagnostic;
use crate::source::FileId;
use grammar::Node;
use layout::Chunk;

/// A statement with a syntax error becomes [`ast::StatementKind::Broken`], and spoils no other.
pub fn parse(file: FileId, text: &str, diagnostics: &mut Vec<Diagnostic>) -> ast::File {
    let tokens = lexer::lex(file, text, diagnostics).tokens;
    let statements = layout::lay_out(&tokens, diagnostics)
        .into_iter()
        .map(|chunk| {
            concrete_statement(&chunk, text, diagnostics)
                .and_then(|node| build::statement(&node, text, diagnostics))
                .unwrap_or_else(|| recover::broken_statement(&chunk.tokens, text))
        });
    ast::File {
        statements: statements.collect(),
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
