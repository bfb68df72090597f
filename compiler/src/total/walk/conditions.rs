//! What it tells that a condition has held or failed, and what simple arithmetic gives.
//!
//! Neither notes any call. Both see through a function that is a single plain phrase, such as `not`.

use super::Walk;
use crate::abi::Primitive;
use crate::total::numbers::constant;
use crate::total::values::{Term, Value};
use crate::typed::*;

const MAX_INLINED: usize = 4;
/// No array or text is longer.
const MAX_LENGTH: i64 = 1 << 56;

impl<'a> Walk<'a> {
    pub(super) fn assume(&mut self, condition: &'a Expr, holds: bool) {
        use Operator::*;
        match &condition.kind {
            ExprKind::Local(local) if let Some(&value) = self.definitions.get(local) => {
                self.assume(value, holds)
            }
            ExprKind::Binary(operator @ (And | Or), _, operands) if holds == (*operator == And) => {
                operands.iter().for_each(|it| self.assume(it, holds));
            }
            ExprKind::Binary(
                operator @ (Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual),
                _,
                operands,
            ) if self.program.types[operands[0].ty] == TypeKind::Int => {
                let [a, b] = [0, 1].map(|side| self.number(&operands[side]));
                self.known.assume(*operator, a, b, holds);
            }
            ExprKind::Call(callee, arguments)
                if let Some(operand) = self.negated(callee.id, arguments) =>
            {
                self.assume(operand, !holds)
            }
            ExprKind::Call(callee, arguments) => {
                _ = self.see_through(callee.id, arguments, |this, body| this.assume(body, holds))
            }
            _ => {}
        }
    }

    /// The argument of a function that is `b -> if b then False else True`.
    fn negated(&self, id: FunctionId, arguments: &'a [Expr]) -> Option<&'a Expr> {
        let ([phrase], [argument]) = (&self.program.functions[id].phrases[..], arguments) else {
            return None;
        };
        let (PatternKind::Bind(parameter), ExprKind::If(arms, otherwise)) =
            (&phrase.patterns[0].kind, &phrase.body.kind)
        else {
            return None;
        };
        let is = |expr: &Expr, truth| matches!(expr.kind, ExprKind::Literal(Literal::Bool(it)) if it == truth);
        let [
            (
                Expr {
                    kind: ExprKind::Local(tested),
                    ..
                },
                then,
            ),
        ] = &arms[..]
        else {
            return None;
        };
        (tested == parameter && is(then, false) && is(otherwise, true)).then_some(argument)
    }

    fn see_through<T>(
        &mut self,
        id: FunctionId,
        arguments: &'a [Expr],
        go_on: impl FnOnce(&mut Self, &'a Expr) -> T,
    ) -> Option<T> {
        let [phrase] = &self.program.functions[id].phrases[..] else {
            return None;
        };
        // Its variables must not be those of the definition that is being walked.
        if self.inlined.len() >= MAX_INLINED
            || self.inlined.contains(&id)
            || self.group.contains(&Definition::Function(id))
            || self.caller == Definition::Function(id)
        {
            return None;
        }
        let values: Vec<_> = arguments.iter().map(|it| self.quiet(it)).collect();
        let outer = self.locals.clone();
        phrase
            .patterns
            .iter()
            .zip(&values)
            .for_each(|(pattern, value)| self.bind_all(pattern, value));
        self.inlined.push(id);
        let result = go_on(self, &phrase.body);
        self.inlined.pop();
        self.locals = outer;
        Some(result)
    }

    fn quiet(&mut self, expr: &'a Expr) -> Value {
        match expr.kind {
            ExprKind::Local(local) => self.local(local),
            _ if self.is_number(expr.ty) => Value::Plain(self.number(expr)),
            _ => self.known.unknown(expr.ty),
        }
    }

    pub(super) fn is_number(&self, ty: Type) -> bool {
        let kind = &self.program.types[ty];
        *kind == TypeKind::Int || kind.packed().is_some()
    }

    /// Of an Int, or of something packed.
    pub(super) fn number(&mut self, expr: &'a Expr) -> Term {
        let known = match &expr.kind {
            &ExprKind::Literal(Literal::Int(number)) => Some(constant(number)),
            &ExprKind::Local(local) => self.local(local).term(),
            ExprKind::Negate(operand) => match self.number(operand) {
                Term(None, number) => Some(constant(number.wrapping_neg())),
                _ => None,
            },
            ExprKind::Binary(operator, _, operands) if *operator != Operator::Append => {
                let [a, b] = [0, 1].map(|side| self.number(&operands[side]));
                Some(self.known.calculate(*operator, a, b))
            }
            ExprKind::Primitive(primitive, arguments) => match primitive {
                Primitive::Length | Primitive::Size => {
                    let length = self.number(&arguments[0]);
                    self.known.confine(length, 0, MAX_LENGTH);
                    Some(length)
                }
                Primitive::AsBytes
                | Primitive::AsText
                | Primitive::SetItem
                | Primitive::SetByte => arguments.last().map(|it| self.number(it)),
                _ => None,
            },
            ExprKind::Call(callee, arguments) => {
                self.see_through(callee.id, arguments, Self::number)
            }
            _ => None,
        };
        known.unwrap_or_else(|| self.known.new_atom(Default::default()))
    }
}
