//! Expressions.

mod calls;
mod fold;
mod lambdas;
mod numeric;
mod operators;
mod records;

pub use operators::is_fixed_operator;

use super::Checker;
use super::packed::Sequence;
use super::types::{Role, Want};
use crate::source::Span;
use crate::syntax::ast;
use crate::typed::{Expr, ExprKind, Literal, Pattern, Phrase, Type, TypeKind};

/// An expression and the type that it turned out to have, or `None` after a reported fault.
type Inferred = Option<(ExprKind, Type)>;

impl<'a> Checker<'a> {
    /// The wanted type is passed inwards, so that a mismatch is found at the smallest expression.
    pub(super) fn expr(&mut self, expr: &'a ast::Expr, want: Want<'a>) -> Expr {
        let span = expr.span;
        let mut branch = |checker: &mut Self, body| checker.expr(body, want);
        let inferred = match &expr.kind {
            ast::ExprKind::Bracketed(inner) => return self.expr(inner, want),
            ast::ExprKind::Let(locals, body) => return self.let_expr(locals, body, want),
            ast::ExprKind::Literal(literal) => {
                let (literal, ty) = self.literal(literal, want.ty, span);
                Some((ExprKind::Literal(literal), ty))
            }
            ast::ExprKind::Name(path) => self.call(path, None, want, span),
            ast::ExprKind::Call(path, arguments) => self.call(path, Some(arguments), want, span),
            ast::ExprKind::Member(name, arguments) => {
                self.member_call(name, arguments.as_deref(), want, span)
            }
            ast::ExprKind::Lambda(phrase) => self.lambda(phrase, want, span),
            ast::ExprKind::Apply(callee, arguments) => {
                let callee = self.infer(callee);
                self.call_value(None, callee, arguments, span)
            }
            ast::ExprKind::Binary(operator, operands) => {
                self.binary(operator, operands, want, span)
            }
            ast::ExprKind::Negate(operand) => self.negate(operand, span),
            ast::ExprKind::Cons(items, rest) => self.list_expr(items, Some(rest), want, span),
            ast::ExprKind::List(items) => self.list_expr(items, None, want, span),
            ast::ExprKind::Tuple(parts) => {
                let (ty, types) = self.tuple_type(parts.len(), want.ty, span);
                let parts = parts
                    .iter()
                    .zip(types)
                    .map(|(part, ty)| self.expr(part, Role::Expression.wants(ty)));
                Some((ExprKind::Tuple(parts.collect()), ty))
            }
            ast::ExprKind::Record(phrases) => self.record(phrases, want, span),
            ast::ExprKind::If(arms, otherwise) => {
                let arms = self.conditions(arms, &mut branch);
                Some((
                    ExprKind::If(arms, Box::new(self.expr(otherwise, want))),
                    want.ty,
                ))
            }
            ast::ExprKind::Switch(arms) => {
                let switch = self.switch(arms, span, branch);
                switch.map(|(arms, otherwise)| (ExprKind::If(arms, Box::new(otherwise)), want.ty))
            }
            ast::ExprKind::Case(subject, arms) => {
                let (subject, phrases) = self.case(subject, arms, span, branch);
                self.note_case(span, subject.ty, arms, &phrases, false);
                Some((ExprKind::Case(Box::new(subject), phrases), want.ty))
            }
            ast::ExprKind::Fold(subject, phrases) => self.fold(subject, phrases, want, span),
            ast::ExprKind::Unfold(seed, arms) => self.unfold(seed, arms, want, span),
            ast::ExprKind::StoreNamed(path) => self.store_named(path, span),
            ast::ExprKind::StorePhrase(phrase) => self.store_phrase(phrase, want.ty, span),
        };
        let (kind, mut ty) = inferred.unwrap_or((ExprKind::Tuple(Vec::new()), self.solver.error));
        if !self.require(ty, want, span) {
            ty = self.solver.error;
        }
        Expr { kind, ty, span }
    }

    pub(super) fn infer(&mut self, expr: &'a ast::Expr) -> Expr {
        let ty = self.solver.unknown();
        self.expr(expr, Role::Expression.wants(ty))
    }

    pub(super) fn literal(
        &mut self,
        literal: &ast::Literal,
        hint: Type,
        span: Span,
    ) -> (Literal, Type) {
        let (literal, kind) = match literal {
            ast::Literal::Int(int) => (Literal::Int(*int), TypeKind::Int),
            ast::Literal::Double(double) => (Literal::Double(*double), TypeKind::Double),
            ast::Literal::Char(char) => (Literal::Char(*char), TypeKind::Char),
            ast::Literal::String(text) => {
                let ty = self.sequence_type(Sequence::Literal, hint, span);
                return (Literal::String(text.clone()), ty);
            }
        };
        (literal, self.solver.known(kind, span))
    }

    fn list_expr(
        &mut self,
        items: &'a [ast::Expr],
        rest: Option<&'a ast::Expr>,
        want: Want,
        span: Span,
    ) -> Inferred {
        let (ty, item) = self.list_type(want.ty, span);
        let items = items
            .iter()
            .map(|expr| self.expr(expr, Role::Item.wants(item)))
            .collect();
        let rest = rest.map(|rest| Box::new(self.expr(rest, Role::Rest.wants(ty))));
        Some((ExprKind::List(items, rest), ty))
    }

    /// A list type and its item, which is that of `hint` if that is a list.
    pub(super) fn list_type(&mut self, hint: Type, span: Span) -> (Type, Type) {
        let item = match self.solver.kind(hint) {
            Some(&TypeKind::List(item)) => item,
            _ => self.solver.unknown(),
        };
        let ty = self.solver.known(TypeKind::List(item), span);
        (self.solver.anticipate(hint, ty), item)
    }

    /// A tuple type and its parts, which are those of `hint` if that is such a tuple.
    pub(super) fn tuple_type(
        &mut self,
        length: usize,
        hint: Type,
        span: Span,
    ) -> (Type, Vec<Type>) {
        let parts = match self.solver.kind(hint) {
            Some(TypeKind::Tuple(parts)) if parts.len() == length => parts.clone(),
            _ => self.solver.unknowns(length),
        };
        let ty = self.solver.known(TypeKind::Tuple(parts.clone()), span);
        (self.solver.anticipate(hint, ty), parts)
    }
}

/// `body`, with a pattern that cannot fail bound to `value`.
pub fn bound(pattern: Pattern, value: Expr, body: Expr) -> Expr {
    let (ty, span) = (body.ty, body.span);
    let kind = ExprKind::Case(Box::new(value), vec![Phrase::new(vec![pattern], body)]);
    Expr { kind, ty, span }
}
