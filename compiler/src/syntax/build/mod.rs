//! From the grammar's concrete tree to the abstract one. This file has the statements.

mod command;
mod expr;
mod pattern;
mod types;

pub use expr::Row;

use super::ast::*;
use super::grammar::{Node, Rule};
use super::literal;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

/// Fails if the statement breaks a rule that the grammar leaves to this pass.
pub fn statement(node: &Node, text: &str) -> Result<Statement, Vec<Diagnostic>> {
    build(node, text, false)
}

/// The same for a statement that is being typed, in which a `do` or a `case` may still be empty.
pub fn draft(node: &Node, text: &str) -> Result<Statement, Vec<Diagnostic>> {
    build(node, text, true)
}

fn build(node: &Node, text: &str, is_draft: bool) -> Result<Statement, Vec<Diagnostic>> {
    let mut builder = Builder {
        text,
        is_draft,
        faults: Vec::new(),
    };
    let statement = builder.statement(node);
    match builder.faults.is_empty() {
        true => Ok(statement),
        false => Err(builder.faults),
    }
}

struct Builder<'a> {
    text: &'a str,
    is_draft: bool,
    faults: Vec<Diagnostic>,
}

impl Builder<'_> {
    fn statement(&mut self, node: &Node) -> Statement {
        let kind = match node.rule {
            Rule::include => StatementKind::Include(self.include(node)),
            Rule::group => StatementKind::Group(self.group(node)),
            Rule::type_definition => StatementKind::Type(self.type_definition(node)),
            Rule::alias => StatementKind::Alias(self.alias(node)),
            Rule::function => StatementKind::Function(Function {
                name: self.name(&node.children[1]),
                signature: node
                    .find(Rule::function_type)
                    .map(|it| self.function_type(it)),
                phrases: self.filled(node.last(), "phrases", Self::phrase),
            }),
            _ => StatementKind::Process(Process {
                name: self.name(&node.children[1]),
                signature: node
                    .find(Rule::process_type)
                    .map(|it| self.process_type(it)),
                phrases: self.filled(node.last(), "phrases", Self::process_phrase),
            }),
        };
        Statement {
            kind,
            span: node.span,
        }
    }

    fn inner_statement(&mut self, node: &Node) -> Statement {
        if node.rule == Rule::include {
            self.faults.push(
                Diagnostic::error(
                    Code::NestedInclude,
                    "`include` cannot stand inside `defn` or `let`",
                )
                .label(node.span, "")
                .help("Move it to the top level, above this definition."),
            );
        }
        self.statement(node)
    }

    fn include(&mut self, node: &Node) -> Include {
        let path = node.find(Rule::STRING).map(|string| {
            let text = literal::unquote(&self.text[string.span.range()], string.span);
            let text = text
                .map_err(|fault| self.faults.push(fault))
                .unwrap_or_default();
            Name {
                text,
                span: string.span,
            }
        });
        let listed = node
            .all(Rule::listed)
            .flat_map(|listed| listed.all(Rule::names));
        let mut lists = listed.map(|names| self.names(names));
        Include {
            path,
            module: self.name(node.get(Rule::UPPER)),
            opens: node.last().find(Rule::DOT).is_some(),
            functions: lists.next().unwrap_or_default(),
            processes: lists.next().unwrap_or_default(),
        }
    }

    fn group(&mut self, node: &Node) -> Group {
        for inner in node.children[1].all(Rule::group) {
            self.faults.push(
                Diagnostic::error(Code::Syntax, "a `defn` cannot be a member of another")
                    .label(inner.children[0].span, "")
                    .help("List its members in the outer group, or move it under `where`."),
            );
        }
        let helpers = node.children.get(3);
        Group {
            members: self.filled(&node.children[1], "definitions", Self::inner_statement),
            helpers: helpers.map_or_else(Vec::new, |it| self.each(it, Self::inner_statement)),
        }
    }

    fn each<T>(&mut self, list: &Node, mut item: impl FnMut(&mut Self, &Node) -> T) -> Vec<T> {
        list.items().map(|node| item(self, node)).collect()
    }

    /// The items of a block that must have some.
    fn filled<T>(
        &mut self,
        block: &Node,
        what: &str,
        item: impl FnMut(&mut Self, &Node) -> T,
    ) -> Vec<T> {
        if block.items().next().is_none() {
            let before = self.text[..block.span.start as usize].trim_end();
            let word = before.len() - before.trim_end_matches(char::is_alphabetic).len();
            let start = before.floor_char_boundary(before.len() - word.max(1)) as u32;
            self.faults.push(
                Diagnostic::error(Code::Indentation, format!("this block has no {what}"))
                    .label(
                        Span {
                            start,
                            ..block.span
                        },
                        "nothing is indented under this",
                    )
                    .help(format!(
                        "Its {what} must start further right than the line that opens it."
                    )),
            );
        }
        self.each(block, item)
    }

    /// The items of a block that may be `{}`; without the braces, no items is a slip.
    fn filled_unless_braced<T>(
        &mut self,
        block: &Node,
        what: &str,
        item: impl FnMut(&mut Self, &Node) -> T,
    ) -> Vec<T> {
        match block.span.range().is_empty() && !self.is_draft {
            true => self.filled(block, what, item),
            false => self.each(block, item),
        }
    }

    fn name(&self, node: &Node) -> Name {
        let written = &self.text[node.span.range()];
        match &node.children[..] {
            [_, symbol, _] => Name {
                span: node.span,
                ..self.name(symbol)
            },
            [_] => Name {
                text: written[1..2].to_owned(),
                span: node.span,
            },
            _ => Name {
                text: written.to_owned(),
                span: node.span,
            },
        }
    }

    fn names(&self, list: &Node) -> Vec<Name> {
        list.items().map(|node| self.name(node)).collect()
    }

    fn path(&self, node: &Node) -> Path {
        Path {
            module: node.find(Rule::DOT).map(|_| self.name(&node.children[0])),
            name: self.name(node.last()),
        }
    }

    fn guard(&mut self, phrase: &Node) -> Option<Expr> {
        Some(self.expr(phrase.find(Rule::guard)?.last()))
    }

    /// `head -> body`, `head of body` or `if head then body`.
    fn arm<Head, Body>(
        &mut self,
        node: &Node,
        head: impl FnOnce(&mut Self, &Node) -> Head,
        body: impl FnOnce(&mut Self, &Node) -> Body,
    ) -> Arm<Head, Body> {
        let head_node = &node.children[usize::from(node.children[0].rule == Rule::IF)];
        Arm {
            head: head(self, head_node),
            body: body(self, node.last()),
            span: node.span,
        }
    }

    fn literal(&mut self, node: &Node, negated: bool) -> Literal {
        let kind = node.token.expect("a literal is a token");
        let value = literal::value(kind, &self.text[node.span.range()], node.span, negated);
        value
            .map_err(|fault| self.faults.push(fault))
            .unwrap_or(Literal::Int(0))
    }
}

/// What stands between round brackets is a tuple, unless it is exactly one thing.
fn tuple_or_bracketed<T, K>(
    mut parts: Vec<T>,
    tuple: fn(Vec<T>) -> K,
    bracketed: fn(Box<T>) -> K,
) -> K {
    match parts.len() {
        1 => bracketed(Box::new(parts.remove(0))),
        _ => tuple(parts),
    }
}
