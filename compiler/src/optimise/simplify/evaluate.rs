//! Arithmetic whose result is plain from its constant operands.

use crate::cps::Arithmetic::{Add, Multiply, Subtract};
use crate::cps::Atom::{Float, Word};
use crate::cps::{Atom, Checked, Comparison, Op, Unary, fired};

pub fn evaluate(op: &Op) -> Option<Atom> {
    Some(match *op {
        Op::Arithmetic(op @ (Add | Subtract | Multiply), Word(a), Word(b)) => {
            fired("arithmetic");
            Word(match op {
                Add => a.wrapping_add(b),
                Subtract => a.wrapping_sub(b),
                _ => a.wrapping_mul(b),
            })
        }
        Op::Arithmetic(Add, other, Word(0))
        | Op::Arithmetic(Add, Word(0), other)
        | Op::Arithmetic(Multiply, other, Word(1))
        | Op::Arithmetic(Multiply, Word(1), other) => {
            fired("identity");
            other
        }
        Op::Unary(Unary::Negate, Word(a)) => {
            fired("negated_int");
            Word(a.wrapping_neg())
        }
        Op::Unary(Unary::Negate, Float(bits)) => {
            fired("negated_double");
            Float((-f64::from_bits(bits)).to_bits())
        }
        Op::Checked(Checked::Divide, Word(a), Word(b @ 1..), _) => {
            fired("quotient");
            Word(a.div_euclid(b))
        }
        Op::Checked(Checked::Remainder, Word(a), Word(b @ 1..), _) => {
            fired("remainder");
            Word(a.rem_euclid(b))
        }
        Op::Checked(Checked::Power, Word(a), Word(b), _) => {
            let exponent = b.try_into().ok()?;
            fired("power");
            Word(a.wrapping_pow(exponent))
        }
        Op::Compare(comparison, Word(a), Word(b)) => {
            fired("comparison");
            Word(i64::from(match comparison {
                Comparison::Equal => a == b,
                Comparison::NotEqual => a != b,
                Comparison::Less => a < b,
                Comparison::LessOrEqual => a <= b,
                Comparison::Greater => a > b,
                Comparison::GreaterOrEqual => a >= b,
                Comparison::Within => (0..b).contains(&a),
            }))
        }
        _ => return None,
    })
}
