//! The built-in operators, infix and prefix.

use super::Inferred;
use super::calls::wrong_count;
use crate::check::Checker;
use crate::check::names::Space;
use crate::check::obligations::{Obligation, Operands};
use crate::check::packed::Sequence;
use crate::check::solver::Shape;
use crate::check::types::{Role, Want};
use crate::check::wording::keyword;
use crate::source::Span;
use crate::syntax::ast::{self, Name};
use crate::typed::{ExprKind, Operator, Type, TypeKind};

fn built_in(symbol: &str) -> Option<Operator> {
    Some(match symbol {
        "||" => Operator::Or,
        "&&" => Operator::And,
        "==" => Operator::Equal,
        "/=" => Operator::NotEqual,
        "<" => Operator::Less,
        "<=" => Operator::LessOrEqual,
        ">" => Operator::Greater,
        ">=" => Operator::GreaterOrEqual,
        "++" => Operator::Append,
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "/" => Operator::Divide,
        "%" => Operator::Remainder,
        "^" => Operator::Power,
        _ => return None,
    })
}

/// Whether a program may not define this operator itself.
pub fn is_fixed_operator(symbol: &str) -> bool {
    use Operator::{And, Append, Or, Power, Remainder};
    symbol == ":"
        || !matches!(
            built_in(symbol),
            None | Some(Or | And | Append | Remainder | Power)
        )
}

impl<'a> Checker<'a> {
    pub(super) fn prefix_operator(
        &mut self,
        symbol: &'a Name,
        arguments: &'a [ast::Expr],
        want: Want<'a>,
        span: Span,
    ) -> Inferred {
        match <&[_; 2]>::try_from(arguments) {
            Ok([item, rest]) if symbol.text == ":" => {
                self.list_expr(std::slice::from_ref(item), Some(rest), want, span)
            }
            Ok(operands) => self.binary(symbol, operands, want, span),
            Err(_)
                if is_fixed_operator(&symbol.text) || self.built_in_operator(symbol).is_some() =>
            {
                self.report(wrong_count(&symbol.text, None, 2, arguments.len(), span));
                self.unchecked_arguments(arguments)
            }
            Err(_) => self.own_operator(symbol, arguments, want, span),
        }
    }

    fn built_in_operator(&self, symbol: &'a Name) -> Option<Operator> {
        let is_own = !is_fixed_operator(&symbol.text)
            && self.scope.latest(Space::Value, &symbol.text).is_some();
        built_in(&symbol.text).filter(|_| !is_own)
    }

    fn own_operator(
        &mut self,
        symbol: &'a Name,
        arguments: &'a [ast::Expr],
        want: Want,
        span: Span,
    ) -> Inferred {
        let meaning = self.resolve(Space::Value, symbol);
        self.apply(symbol, meaning, Some(arguments), want, span)
    }

    pub(super) fn binary(
        &mut self,
        symbol: &'a Name,
        operands: &'a [ast::Expr; 2],
        want: Want,
        span: Span,
    ) -> Inferred {
        use Operator::*;
        let Some(operator) = self.built_in_operator(symbol) else {
            return self.own_operator(symbol, operands, want, span);
        };
        let [left, right] = operands;
        let (text, place) = (symbol.text.as_str(), symbol.span);
        let mut ty = match operator {
            Or | And => self.solver.known(TypeKind::Bool, place),
            Remainder => self.solver.known(TypeKind::Int, place),
            Append => self.sequence_type(Sequence::Joined, want.ty, place),
            _ => self.solver.unknown(),
        };
        let left = self.expr(left, Role::Operand(text).wants(ty));
        let orders = matches!(operator, Less | LessOrEqual | Greater | GreaterOrEqual);
        let is_arithmetic = matches!(operator, Add | Subtract | Multiply | Divide | Power);
        if orders || is_arithmetic {
            ty = self.overloaded(Operands {
                operator: text,
                span: place,
                ty,
                orders,
            });
        }
        let other = match operator {
            Power => self.solver.known(TypeKind::Int, place),
            _ => ty,
        };
        let right = self.expr(right, Role::Operand(text).wants(other));
        let result = match operator {
            Equal | NotEqual => {
                self.obligations.push(Obligation::Comparable(ty, place));
                self.solver.known(TypeKind::Bool, span)
            }
            _ if orders => self.solver.known(TypeKind::Bool, span),
            _ if is_arithmetic && self.solver.is_error(right.ty) => self.solver.error,
            _ => ty,
        };
        Some((
            ExprKind::Binary(operator, place, Box::new([left, right])),
            result,
        ))
    }

    pub(super) fn negate(&mut self, operand: &'a ast::Expr, span: Span) -> Inferred {
        let operand = self.infer(operand);
        let ty = self.overloaded(Operands {
            operator: "-",
            span: keyword(span, "-"),
            ty: operand.ty,
            orders: false,
        });
        Some((ExprKind::Negate(Box::new(operand)), ty))
    }

    /// The type of the operands, or the error type if the operator does not take it.
    fn overloaded(&mut self, operands: Operands<'a>) -> Type {
        if let Shape::Unknown = self.solver.shape(operands.ty) {
            self.obligations.push(Obligation::Operands(operands));
        } else if !self.judge_operands(operands) {
            return self.solver.error;
        }
        operands.ty
    }
}
