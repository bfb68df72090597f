//! Expressions, and the precedence of operators.

use super::{Builder, tuple_or_bracketed};
use crate::source::Span;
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
        let patterns = self.each(node.get(Rule::patterns), Self::pattern);
        Phrase {
            patterns,
            guard: self.guard(node),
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
        if node.children.is_empty() {
            return Expr {
                kind: ExprKind::Literal(self.literal(node, false)),
                span: node.span,
            };
        }
        let kind = match node.rule {
            Rule::call | Rule::member | Rule::operator_call | Rule::grouped => {
                return self.calls(node);
            }
            Rule::lambda => ExprKind::Lambda(Box::new(self.phrase(node))),
            Rule::record => ExprKind::Record(
                node.all(Rule::field)
                    .map(|it| self.member_phrase(it))
                    .collect(),
            ),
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

    /// A name or brackets, and any number of lists of arguments.
    fn calls(&mut self, node: &Node) -> Expr {
        let first = &node.children[0];
        let lists = node.all(Rule::tuple);
        let lists = lists.map(|it| (self.each(&it.children[1], Self::expr), it.span));
        let mut lists = Vec::from_iter(lists).into_iter();
        let (arguments, end) = lists.next().unzip();
        let kind = match (node.rule, arguments) {
            (Rule::member, arguments) => ExprKind::Member(self.path(first), arguments),
            (Rule::call, None) => ExprKind::Name(self.path(first)),
            (Rule::call, Some(arguments)) => ExprKind::Call(self.path(first), arguments),
            (_, None) => operator_value(self.name(first)),
            (Rule::grouped, Some(parts)) => {
                tuple_or_bracketed(parts, ExprKind::Tuple, ExprKind::Bracketed)
            }
            (_, Some(arguments)) => ExprKind::Call(self.name(first).into(), arguments),
        };
        let span = first.span.to(end.unwrap_or(first.span));
        lists.fold(Expr { kind, span }, |callee, (arguments, end)| Expr {
            kind: ExprKind::Apply(Box::new(callee), arguments),
            span: span.to(end),
        })
    }

    fn locals(&mut self, block: &Node) -> Vec<Local> {
        let mut locals = Vec::new();
        self.filled(block, "definitions", |this, item| {
            if item.rule == Rule::binding {
                let pattern = this.pattern(&item.children[0]);
                return locals.push(Local::Binding(pattern, Box::new(this.expr(item.last()))));
            }
            let statement = this.inner_statement(item);
            match locals.last_mut() {
                Some(Local::Definitions(earlier)) => earlier.push(statement),
                _ => locals.push(Local::Definitions(vec![statement])),
            }
        });
        locals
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
            Rule::let_expression => ExprKind::Let(self.locals(second), Box::new(self.expr(last))),
            Rule::case_expression => ExprKind::Case(
                Box::new(self.expr(second)),
                self.case_arms(last, Self::expr),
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

    pub(super) fn case_arms<Body>(
        &mut self,
        block: &Node,
        body: impl Fn(&mut Self, &Node) -> Body,
    ) -> Vec<Arm<Guarded, Body>> {
        let arm = |this: &mut Self, arm: &Node| {
            let head = |this: &mut Self, pattern: &Node| Guarded {
                pattern: this.pattern(pattern),
                guard: this.guard(arm),
            };
            this.arm(arm, head, &body)
        };
        self.filled_unless_braced(block, "phrases", arm)
    }

    fn member_phrases(&mut self, block: &Node) -> Vec<MemberPhrase> {
        self.filled(block, "phrases", Self::member_phrase)
    }

    fn member_phrase(&mut self, node: &Node) -> MemberPhrase {
        let phrase = match node.last() {
            phrase if phrase.rule == Rule::phrase => self.phrase(phrase),
            body => Phrase {
                patterns: Vec::new(),
                guard: None,
                body: self.expr(body),
                span: body.span,
            },
        };
        MemberPhrase {
            member: self.path(&node.children[0]),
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

/// `(+)` is `\a, b -> a + b`, with names that no program can write, at a place that takes no room.
fn operator_value(operator: Name) -> ExprKind {
    let (span, nowhere) = (
        operator.span,
        Span::at(operator.span.file, operator.span.start),
    );
    let names = ["left operand", "right operand"].map(|text| Name {
        text: text.to_owned(),
        span: nowhere,
    });
    let patterns = names.clone().map(PatternKind::Variable);
    let operands = names.map(|name| ExprKind::Name(name.into()));
    let kind = ExprKind::Call(
        operator.into(),
        operands.map(|kind| Expr { kind, span }).into(),
    );
    ExprKind::Lambda(Box::new(Phrase {
        patterns: patterns.map(|kind| Pattern { kind, span }).into(),
        guard: None,
        body: Expr { kind, span },
        span,
    }))
}
