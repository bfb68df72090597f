//! Operations on numbers.

use super::emitter::Emitter;
use crate::abi::Routine;
use crate::cps::{Arithmetic, Checked, Comparison, Unary};
use crate::source::Span;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

impl Emitter<'_, '_> {
    fn is_float(&self, value: Value) -> bool {
        self.builder.func.dfg.value_type(value).lane_type() == F64
    }

    pub fn arithmetic(&mut self, op: Arithmetic, a: Value, b: Value) -> Value {
        match (op, self.is_float(a)) {
            (Arithmetic::Add, false) => self.ins().iadd(a, b),
            (Arithmetic::Subtract, false) => self.ins().isub(a, b),
            (Arithmetic::Multiply, false) => self.ins().imul(a, b),
            (Arithmetic::Add, true) => self.ins().fadd(a, b),
            (Arithmetic::Subtract, true) => self.ins().fsub(a, b),
            (Arithmetic::Multiply, true) => self.ins().fmul(a, b),
            (Arithmetic::Divide, _) => self.ins().fdiv(a, b),
            (Arithmetic::And, _) => self.ins().band(a, b),
            (Arithmetic::Or, _) => self.ins().bor(a, b),
            (Arithmetic::Xor, _) => self.ins().bxor(a, b),
            (Arithmetic::ShiftLeft, _) => self.ins().ishl(a, b),
            (Arithmetic::ShiftRight, _) => self.ins().sshr(a, b),
            (Arithmetic::ShiftRightUnsigned, _) => self.ins().ushr(a, b),
            (Arithmetic::RotateLeft, _) => self.ins().rotl(a, b),
            (Arithmetic::MultiplyHigh, _) => self.ins().umulhi(a, b),
            (Arithmetic::Order, _) => {
                let [above, below] = [Comparison::Greater, Comparison::Less]
                    .map(|comparison| self.comparison(comparison, a, b));
                self.ins().isub(above, below)
            }
        }
    }

    pub fn comparison(&mut self, comparison: Comparison, a: Value, b: Value) -> Value {
        let (of_words, of_floats) = match comparison {
            Comparison::Equal => (IntCC::Equal, FloatCC::Equal),
            Comparison::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
            Comparison::Within => (IntCC::UnsignedLessThan, FloatCC::LessThan),
            Comparison::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
            Comparison::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Comparison::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            Comparison::GreaterOrEqual => {
                (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual)
            }
        };
        let holds = if self.is_float(a) {
            self.ins().fcmp(of_floats, a, b)
        } else {
            self.ins().icmp(of_words, a, b)
        };
        self.ins().uextend(I64, holds)
    }

    pub fn unary(&mut self, op: Unary, a: Value) -> Value {
        match op {
            Unary::Negate if self.is_float(a) => self.ins().fneg(a),
            Unary::Negate => self.ins().ineg(a),
            Unary::ToFloat => self.ins().fcvt_from_sint(F64, a),
            Unary::SquareRoot => self.ins().sqrt(a),
            Unary::CountOnes => self.ins().popcnt(a),
            Unary::LeadingZeros => self.ins().clz(a),
            Unary::TrailingZeros => self.ins().ctz(a),
            Unary::Reinterpret => {
                let other = if self.is_float(a) { I64 } else { F64 };
                self.ins().bitcast(other, MemFlagsData::new(), a)
            }
        }
    }

    /// `constant` is the value of `b`, if that is known.
    pub fn checked(
        &mut self,
        op: Checked,
        a: Value,
        b: Value,
        constant: Option<i64>,
        span: Span,
    ) -> Value {
        match (op, constant) {
            (Checked::Divide, Some(divisor @ 1..)) => self.divide_by_constant(a, divisor as u64),
            (Checked::Remainder, Some(divisor @ 1..)) if divisor.count_ones() == 1 => {
                self.ins().band_imm_s(a, divisor - 1)
            }
            (Checked::Remainder, Some(divisor @ 1..)) => {
                let quotient = self.divide_by_constant(a, divisor as u64);
                let multiple = self.ins().imul(quotient, b);
                self.ins().isub(a, multiple)
            }
            (Checked::Divide | Checked::Remainder, _) => {
                self.divide(op == Checked::Divide, a, b, span)
            }
            (Checked::Power, Some(2)) => self.ins().imul(a, a),
            (Checked::Power, _) => {
                let is_negative = self.compare(IntCC::SignedLessThan, b, 0);
                self.divert_if(is_negative, |this| {
                    this.fail(span, "`^` was given a negative power")
                });
                self.call_runtime(Routine::Power, &[a, b])[0]
            }
            (Checked::Index, _) => {
                let is_outside = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, a, b);
                self.divert_if(is_outside, |this| {
                    let place = this.place(span);
                    this.call_quietly(Routine::FailIndex, &[place, a, b]);
                    this.leave_after_failure();
                });
                a
            }
            (Checked::Equal, _) => {
                let place = self.place(span);
                self.call_runtime(Routine::Equal, &[place, a, b])[0]
            }
        }
    }

    /// Rounding down a negative quotient is complementing that of the complement. That leaves a
    /// dividend of 63 bits, for which a multiplier of 64 bits is always exact.
    fn divide_by_constant(&mut self, dividend: Value, divisor: u64) -> Value {
        let log = divisor.ilog2();
        if divisor.is_power_of_two() {
            return self.ins().sshr_imm_u(dividend, i64::from(log));
        }
        let multiplier = self
            .ins()
            .iconst(I64, (1_u128 << (64 + log)).div_ceil(divisor.into()) as i64);
        let sign = self.ins().sshr_imm_u(dividend, 63);
        let magnitude = self.ins().bxor(dividend, sign);
        let high = self.ins().umulhi(magnitude, multiplier);
        let quotient = self.ins().ushr_imm_u(high, i64::from(log));
        self.ins().bxor(quotient, sign)
    }

    /// Small positive numbers are the usual case, and need neither checks nor a wide division.
    fn divide(&mut self, wants_quotient: bool, a: Value, b: Value, span: Span) -> Value {
        let (general, done) = (self.cold_block(), self.block([I64]));
        let below_b = self.ins().iadd_imm_s(b, -1);
        let both = self.ins().bor(a, below_b);
        let is_large = self.compare(IntCC::UnsignedGreaterThan, both, i32::MAX.into());
        self.leave_if(is_large, general);
        let (small_a, small_b) = (self.ins().ireduce(I32, a), self.ins().ireduce(I32, b));
        let small = if wants_quotient {
            self.ins().udiv(small_a, small_b)
        } else {
            self.ins().urem(small_a, small_b)
        };
        let small = self.ins().uextend(I64, small);
        self.jump(done, &[small]);

        self.enter(general);
        let is_zero = self.compare(IntCC::Equal, b, 0);
        self.divert_if(is_zero, |this| this.fail(span, "division by zero"));
        let (quotient, remainder) = if wants_quotient {
            let (is_least, is_minus_one) = (
                self.compare(IntCC::Equal, a, i64::MIN),
                self.compare(IntCC::Equal, b, -1),
            );
            let overflows = self.ins().band(is_least, is_minus_one);
            self.divert_if(overflows, |this| {
                this.fail(
                    span,
                    "division overflows: the least Int divided by -1 is no Int",
                )
            });
            let quotient = self.ins().sdiv(a, b);
            let multiple = self.ins().imul(quotient, b);
            (Some(quotient), self.ins().isub(a, multiple))
        } else {
            (None, self.ins().srem(a, b))
        };
        // The machine rounds toward zero, which is upward if a remainder differs in sign from `b`.
        let signs = self.ins().bxor(remainder, b);
        let differs = self.ins().sshr_imm_u(signs, 63);
        let rounded_up = self.ins().select(remainder, differs, remainder);
        let (result, correction) = match quotient {
            Some(quotient) => (quotient, rounded_up),
            None => (remainder, self.ins().band(rounded_up, b)),
        };
        let result = self.ins().iadd(result, correction);
        self.jump(done, &[result]);
        self.enter(done)[0]
    }
}
