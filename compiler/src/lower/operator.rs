//! The strict built-in operators, which the representation of their operands selects.

use super::Lowering;
use crate::abi::Primitive;
use crate::cps::{Arithmetic, Atom, Callee, Checked, Comparison, Op, Repr, Unary};
use crate::source::Span;
use crate::typed::{Expr, Operator, TypeKind};

impl Lowering<'_> {
    pub(super) fn operator(
        &mut self,
        operator: Operator,
        span: Span,
        [left, right]: &[Expr; 2],
    ) -> Atom {
        let repr = self.repr(left.ty);
        let (a, b) = (self.expr(left), self.expr(right));
        let kind = &self.source.types[left.ty];
        let (a, b) = match operator {
            Operator::Append if kind.packed().is_some() => return self.join(left.ty, a, b, span),
            _ if !kind.is_slice() => (a, b),
            Operator::Equal | Operator::NotEqual => {
                let same = Op::Primitive(Primitive::SameBytes, vec![a, b], span);
                (self.bind(Repr::Word, same), Atom::Word(1))
            }
            _ => {
                let sign = Op::Primitive(Primitive::CompareBytes, vec![a, b], span);
                (self.bind(Repr::Word, sign), Atom::Word(0))
            }
        };
        let op = match operator {
            Operator::Add => Op::Arithmetic(Arithmetic::Add, a, b),
            Operator::Subtract => Op::Arithmetic(Arithmetic::Subtract, a, b),
            Operator::Multiply => Op::Arithmetic(Arithmetic::Multiply, a, b),
            Operator::Divide if repr == Repr::Float => Op::Arithmetic(Arithmetic::Divide, a, b),
            Operator::Divide => Op::Checked(Checked::Divide, a, b, span),
            Operator::Remainder => Op::Checked(Checked::Remainder, a, b, span),
            Operator::Power if repr == Repr::Float && b == Atom::Word(2) => {
                Op::Arithmetic(Arithmetic::Multiply, a, a)
            }
            Operator::Power if repr == Repr::Float => {
                let exponent = self.bind(repr, Op::Unary(Unary::ToFloat, b));
                Op::Primitive(Primitive::Pow, vec![a, exponent], span)
            }
            Operator::Power => Op::Checked(Checked::Power, a, b, span),
            Operator::Equal => return self.compare(Comparison::Equal, a, b, span),
            Operator::NotEqual => return self.compare(Comparison::NotEqual, a, b, span),
            Operator::Less => return self.compare(Comparison::Less, a, b, span),
            Operator::LessOrEqual => return self.compare(Comparison::LessOrEqual, a, b, span),
            Operator::Greater => return self.compare(Comparison::Greater, a, b, span),
            Operator::GreaterOrEqual => {
                return self.compare(Comparison::GreaterOrEqual, a, b, span);
            }
            Operator::Append => {
                let TypeKind::List(element) = self.source.types[left.ty] else {
                    unreachable!("`++` takes lists")
                };
                let element = self.repr(element);
                let append = self.append(element, span);
                return self.call(Callee::Direct(append), vec![a, b], Repr::Pointer);
            }
            Operator::And | Operator::Or => unreachable!("lowered as control flow"),
        };
        self.bind(repr, op)
    }

    fn compare(&mut self, comparison: Comparison, a: Atom, b: Atom, span: Span) -> Atom {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        // A constructor without fields is equal only to the very same word.
        let is_immediate = |atom| matches!(atom, Atom::Immediate(_));
        let (a, b) = match self.function().repr(a) {
            Repr::Pointer if !is_equality => (
                self.bind(Repr::Word, Op::CompareStrings(a, b)),
                Atom::Word(0),
            ),
            Repr::Pointer if !is_immediate(a) && !is_immediate(b) => (
                self.bind(Repr::Word, Op::Checked(Checked::Equal, a, b, span)),
                Atom::Word(1),
            ),
            _ => (a, b),
        };
        self.bind(Repr::Word, Op::Compare(comparison, a, b))
    }
}

/// The primitives that the machine has an instruction for.
pub fn as_instruction(primitive: Primitive, arguments: &[Atom]) -> Option<Op> {
    let unary = |op| Op::Unary(op, arguments[0]);
    let binary = |op| Op::Arithmetic(op, arguments[0], arguments[1]);
    Some(match primitive {
        Primitive::IntToDouble => unary(Unary::ToFloat),
        Primitive::SquareRoot => unary(Unary::SquareRoot),
        Primitive::CountOnes => unary(Unary::CountOnes),
        Primitive::LeadingZeros => unary(Unary::LeadingZeros),
        Primitive::TrailingZeros => unary(Unary::TrailingZeros),
        Primitive::DoubleToBits | Primitive::BitsToDouble => unary(Unary::Reinterpret),
        Primitive::And => binary(Arithmetic::And),
        Primitive::Or => binary(Arithmetic::Or),
        Primitive::Xor => binary(Arithmetic::Xor),
        Primitive::ShiftLeft => binary(Arithmetic::ShiftLeft),
        Primitive::ShiftRight => binary(Arithmetic::ShiftRight),
        Primitive::ShiftRightUnsigned => binary(Arithmetic::ShiftRightUnsigned),
        Primitive::RotateLeft => binary(Arithmetic::RotateLeft),
        Primitive::MultiplyHigh => binary(Arithmetic::MultiplyHigh),
        _ => return None,
    })
}
