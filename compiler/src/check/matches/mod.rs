//! Phrases and their patterns, and the choices that expressions and processes have in common.

mod coverage;
mod missing;
mod patterns;
mod report;
mod witness;

pub use report::Subject;

use super::Checker;
use super::types::Role;
use super::wording::{count, keyword};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Arm, Guarded};
use crate::typed::{Expr, ExprKind, Literal, Pattern, Phrase, Type, TypeKind};
use std::slice;

impl<'a> Checker<'a> {
    /// Checks a body with the variables of its patterns in scope.
    pub(super) fn phrase<Body>(
        &mut self,
        patterns: &'a [ast::Pattern],
        guard: &'a Option<ast::Expr>,
        types: &[Type],
        body: impl FnOnce(&mut Self) -> Body,
    ) -> Phrase<Body> {
        let mark = self.scope.mark();
        let patterns = patterns
            .iter()
            .zip(types)
            .map(|(pattern, &ty)| self.pattern(pattern, ty, mark))
            .collect();
        let guard = guard.as_ref().map(|guard| {
            let bool = self.solver.known(TypeKind::Bool, None);
            self.expr(guard, Role::Condition.wants(bool))
        });
        let body = body(self);
        self.scope.forget_since(mark);
        Phrase {
            patterns,
            guard,
            body,
        }
    }

    /// `pattern = value` in a `let`, whose variables stay in scope.
    pub(super) fn binding(
        &mut self,
        pattern: &'a ast::Pattern,
        value: &'a ast::Expr,
    ) -> (Pattern, Expr) {
        let value = self.infer(value);
        (self.irrefutable(pattern, value.ty, "let"), value)
    }

    pub(super) fn irrefutable(
        &mut self,
        written: &'a ast::Pattern,
        ty: Type,
        word: &str,
    ) -> Pattern {
        let pattern = self.pattern(written, ty, self.scope.mark());
        let mut phrases = [Phrase::new(vec![pattern], ())];
        let (subject, span) = (Subject::Single(word), written.span);
        self.cover(subject, span, &[ty], &phrases, [span].into_iter());
        phrases[0].patterns.remove(0)
    }

    /// One type for each pattern: the parameters of `owner`, if there are as many of those.
    pub(super) fn phrase_types(
        &mut self,
        owner: &str,
        source: Span,
        parameters: &[Type],
        patterns: &[ast::Pattern],
        span: Span,
    ) -> Vec<Type> {
        if patterns.len() == parameters.len() {
            return parameters.to_vec();
        }
        let (expected, given) = (
            count(parameters.len(), "argument"),
            count(patterns.len(), "pattern"),
        );
        let place = match patterns {
            [first, .., last] => first.span.to(last.span),
            [only] => only.span,
            [] => span,
        };
        let help = match patterns {
            [
                ast::Pattern {
                    kind: ast::PatternKind::Tuple(parts),
                    ..
                },
            ] if parts.len() == parameters.len() => {
                "In brackets, these are one tuple. Write the patterns without the brackets."
            }
            _ => {
                "Each phrase has one pattern for each argument, with commas between them. `_` \
                 matches anything."
            }
        };
        if self.surroundings.miscounted.replace(source) != Some(source) {
            self.report(
                Diagnostic::error(
                    Code::PatternCount,
                    format!("`{owner}` takes {expected}, but this phrase has {given}"),
                )
                .label(place, given)
                .label(source, expected)
                .help(help),
            );
        }
        vec![self.solver.error; patterns.len()]
    }

    pub(super) fn case<Written, Body>(
        &mut self,
        subject: &'a ast::Expr,
        arms: &'a [Arm<Guarded, Written>],
        span: Span,
        mut body: impl FnMut(&mut Self, &'a Written) -> Body,
    ) -> (Expr, Vec<Phrase<Body>>) {
        let place = keyword(span, "case").to(subject.span);
        let subject = self.infer(subject);
        let check = |arm: &'a Arm<Guarded, _>| {
            self.phrase(
                slice::from_ref(&arm.head.pattern),
                &arm.head.guard,
                &[subject.ty],
                |checker| body(checker, &arm.body),
            )
        };
        let phrases: Vec<_> = arms.iter().map(check).collect();
        self.cover(
            Subject::Keyword("case"),
            place,
            &[subject.ty],
            &phrases,
            arms.iter().map(|arm| arm.span),
        );
        (subject, phrases)
    }

    pub(super) fn conditions<Written, Body>(
        &mut self,
        arms: &'a [Arm<ast::Expr, Written>],
        mut body: impl FnMut(&mut Self, &'a Written) -> Body,
    ) -> Vec<(Expr, Body)> {
        let bool = self.solver.known(TypeKind::Bool, None);
        arms.iter()
            .map(|arm| {
                (
                    self.expr(&arm.head, Role::Condition.wants(bool)),
                    body(self, &arm.body),
                )
            })
            .collect()
    }

    /// The arms before the one whose condition is `True`, and the body of that one.
    pub(super) fn switch<Written, Body>(
        &mut self,
        written: &'a [Arm<ast::Expr, Written>],
        span: Span,
        body: impl FnMut(&mut Self, &'a Written) -> Body,
    ) -> Option<(Vec<(Expr, Body)>, Body)> {
        let mut arms = self.conditions(written, body);
        let is_true = |(condition, _): &(Expr, _)| {
            matches!(condition.kind, ExprKind::Literal(Literal::Bool(true)))
        };
        let Some(last) = arms.iter().position(is_true) else {
            if !arms
                .last()
                .is_some_and(|(condition, _)| self.solver.is_error(condition.ty))
            {
                self.report(
                    Diagnostic::error(
                        Code::SwitchWithoutTrue,
                        "this `switch` does not cover the case where no condition holds",
                    )
                    .label(keyword(span, "switch"), "missing: `True`")
                    .help("End it with `True -> …`, which is taken when nothing before it is."),
                );
            }
            return None;
        };
        if let Some(next) = written.get(last + 1) {
            self.report(
                Diagnostic::warning(Code::UnreachablePhrase, "this phrase is unreachable")
                    .label(next.head.span, "never tried")
                    .label(written[last].head.span, "this always holds")
                    .help("Conditions are tried in order, so `True` goes last."),
            );
        }
        arms.truncate(last + 1);
        let (_, otherwise) = arms.pop()?;
        Some((arms, otherwise))
    }
}
