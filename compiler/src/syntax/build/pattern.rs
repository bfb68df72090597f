//! Patterns.

use super::{Builder, tuple_or_bracketed};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::*;
use crate::syntax::grammar::{Node, Rule};

impl Builder<'_> {
    pub(super) fn pattern(&mut self, node: &Node) -> Pattern {
        let heads = node.children[..node.children.len() - 1].iter().step_by(2);
        let heads: Vec<_> = heads.map(|head| self.simple_pattern(head)).collect();
        let last = self.simple_pattern(node.last());
        match heads.is_empty() {
            true => last,
            false => Pattern {
                kind: PatternKind::Cons(heads, Box::new(last)),
                span: node.span,
            },
        }
    }

    fn simple_pattern(&mut self, node: &Node) -> Pattern {
        let kind = match node.rule {
            Rule::named_pattern => match &node.children[..] {
                [name, _, whole] => {
                    PatternKind::Named(self.name(name), Box::new(self.simple_pattern(whole)))
                }
                _ => PatternKind::Variable(self.name(node.last())),
            },
            Rule::UNDERSCORE => PatternKind::Wildcard,
            Rule::constructor_pattern => PatternKind::Constructor(
                self.path(&node.children[0]),
                node.find(Rule::tuple_pattern)
                    .map(|it| self.each(&it.children[1], Self::pattern)),
            ),
            Rule::record_pattern => {
                let fields = node.all(Rule::field_pattern);
                let field = |it: &Node| (self.path(&it.children[0]), self.pattern(it.last()));
                PatternKind::Record(fields.map(field).collect())
            }
            Rule::tuple_pattern => {
                let parts = self.each(&node.children[1], Self::pattern);
                tuple_or_bracketed(parts, PatternKind::Tuple, PatternKind::Bracketed)
            }
            Rule::list_pattern => PatternKind::List(self.each(&node.children[1], Self::pattern)),
            Rule::negative_number => PatternKind::Literal(self.literal(node.last(), true)),
            _ => PatternKind::Literal(self.literal(node, false)),
        };
        if let PatternKind::Literal(Literal::Double(_)) = kind {
            self.faults.push(
                Diagnostic::error(Code::Syntax, "a Double cannot be a pattern")
                    .label(node.span, "")
                    .help("Bind it to a name, and compare that in a guard: `x if x == 0.5 -> …`."),
            );
        }
        Pattern {
            kind,
            span: node.span,
        }
    }
}
