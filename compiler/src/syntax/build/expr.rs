//! Expressions, and the precedence of operators.

use super::{Builder, tuple_or_bracketed};
use crate::syntax::ast::*;
use crate::syntax::grammar::{Node, Rule};

/// The rows of infix operators, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Row {
    Cons,
    Or,
    And,
    Compare,
    Add,
    Multiply,
    Power,
}

impl Row {
    pub fn of(operator: &str) -> Row {
        match operator.as_bytes() {
            b":" => Row::Cons,
            b"/=" => Row::Compare,
            [b'|', ..] => Row::Or,
            [b'&', ..] => Row::And,
            [b'+' | b'-', ..] => Row::Add,
            [b'*' | b'/' | b'%', ..] => Row::Multiply,
            [b'^', ..] => Row::Power,
            _ => Row::Compare,
        }
    }
}

impl Builder<'_> {
    pub(super) fn phrase(&mut self, node: &Node) -> Phrase {
        let patterns = self.each(&node.children[0], Self::pattern);
        Phrase {
            patterns,
            body: self.expr(node.last()),
            span: node.span,
        }
    }

    pub(super) fn expr(&mut self, node: &Node) -> Expr {
        self.chain(&node.children)
    }

    /// Operands with operators between them. Cutting at the loosest recurses once for each row.
    fn chain(&mut self, nodes: &[Node]) -> Expr {
        let text = self.text;
        let rows = nodes.iter().enumerate().skip(1).step_by(2);
        let rows = rows.map(|(at, operator)| (at, Row::of(&text[operator.span.range()])));
        let Some(loosest) = rows.clone().map(|(_, row)| row).min() else {
            return self.operand(&nodes[0]);
        };
        let (mut lefts, mut start) = (Vec::new(), 0);
        for (at, _) in rows.filter(|&(_, row)| row == loosest) {
            lefts.push((self.chain(&nodes[start..at]), self.name(&nodes[at])));
            start = at + 1;
        }
        let last = self.chain(&nodes[start..]);
        match loosest {
            Row::Cons => {
                let span = nodes[0].span.to(last.span);
                let heads = lefts.into_iter().map(|(head, _)| head).collect();
                Expr {
                    kind: ExprKind::Cons(heads, Box::new(last)),
                    span,
                }
            }
            Row::Power => lefts
                .into_iter()
                .rfold(last, |right, (left, sign)| binary(left, sign, right)),
            _ => {
                let join =
                    |(left, sign), (right, next_sign)| (binary(left, sign, right), next_sign);
                let (left, sign) = lefts
                    .into_iter()
                    .reduce(join)
                    .expect("there is an operator");
                binary(left, sign, last)
            }
        }
    }

    fn operand(&mut self, node: &Node) -> Expr {
        let Some(first) = node.children.first() else {
            return Expr {
                kind: ExprKind::Literal(self.literal(node, false)),
                span: node.span,
            };
        };
        let kind = match node.rule {
            Rule::call => match self.arguments(node) {
                Some(arguments) => ExprKind::Call(self.path(first), arguments),
                None => ExprKind::Name(self.path(first)),
            },
            Rule::member => ExprKind::Member(self.name(first), self.arguments(node)),
            Rule::operator_call => {
                let path = Path {
                    module: None,
                    name: self.name(first),
                };
                ExprKind::Call(path, self.arguments(node).unwrap_or_default())
            }
            Rule::record => ExprKind::Record(
                node.all(Rule::field)
                    .map(|it| self.member_phrase(it))
                    .collect(),
            ),
            Rule::tuple => {
                let parts = self.each(&node.children[1], Self::expr);
                tuple_or_bracketed(parts, ExprKind::Tuple, ExprKind::Bracketed)
            }
            Rule::list => ExprKind::List(self.each(&node.children[1], Self::expr)),
            Rule::negation => match node.last().rule {
                Rule::INT | Rule::DOUBLE => ExprKind::Literal(self.literal(node.last(), true)),
                _ => ExprKind::Negate(Box::new(self.operand(node.last()))),
            },
            Rule::store => match &node.children[2] {
                path if path.rule == Rule::path => ExprKind::StoreNamed(self.path(path)),
                phrase => ExprKind::StorePhrase(Box::new(self.process_phrase(phrase))),
            },
            _ => self.operand_with_block(node),
        };
        Expr {
            kind,
            span: node.span,
        }
    }

    fn operand_with_block(&mut self, node: &Node) -> ExprKind {
        let (second, last) = (&node.children[1], node.last());
        match node.rule {
            Rule::if_expression => {
                let arms = node
                    .all(Rule::if_arm)
                    .map(|arm| self.arm(arm, Self::expr, Self::expr));
                ExprKind::If(arms.collect(), Box::new(self.expr(last)))
            }
            Rule::let_expression => ExprKind::Let(
                self.filled(second, "definitions", Self::inner_statement),
                Box::new(self.expr(last)),
            ),
            Rule::case_expression => ExprKind::Case(
                Box::new(self.expr(second)),
                self.case_arms(last, |this, arm| this.arm(arm, Self::pattern, Self::expr)),
            ),
            Rule::switch_expression => {
                ExprKind::Switch(self.filled(last, "conditions", |this, arm| {
                    this.arm(arm, Self::expr, Self::expr)
                }))
            }
            Rule::fold => ExprKind::Fold(Box::new(self.expr(second)), self.member_phrases(last)),
            _ => ExprKind::Unfold(
                Box::new(self.expr(second)),
                self.filled(last, "phrases", |this, arm| {
                    this.arm(arm, Self::pattern, Self::member_phrases)
                }),
            ),
        }
    }

    /// A type with no constructors is matched by `{}`; without the braces, no arms is a slip.
    pub(super) fn case_arms<T>(&mut self, block: &Node, arm: fn(&mut Self, &Node) -> T) -> Vec<T> {
        match block.span.range().is_empty() {
            true => self.filled(block, "phrases", arm),
            false => self.each(block, arm),
        }
    }

    fn arguments(&mut self, call: &Node) -> Option<Vec<Expr>> {
        call.find(Rule::tuple)
            .map(|tuple| self.each(&tuple.children[1], Self::expr))
    }

    fn member_phrases(&mut self, block: &Node) -> Vec<MemberPhrase> {
        self.filled(block, "phrases", Self::member_phrase)
    }

    fn member_phrase(&mut self, node: &Node) -> MemberPhrase {
        let phrase = match node.last() {
            phrase if phrase.rule == Rule::phrase => self.phrase(phrase),
            body => Phrase {
                patterns: Vec::new(),
                body: self.expr(body),
                span: body.span,
            },
        };
        MemberPhrase {
            name: self.name(&node.children[0]),
            phrase,
            span: node.span,
        }
    }
}

fn binary(left: Expr, operator: Name, right: Expr) -> Expr {
    let span = left.span.to(right.span);
    Expr {
        kind: ExprKind::Binary(operator, Box::new([left, right])),
        span,
    }
}
