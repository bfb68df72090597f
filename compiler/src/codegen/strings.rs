//! Comparing two strings. Most differ within a few characters, so a call would cost more than the loop.

use super::emitter::Emitter;
use crate::abi::{Routine, WORD};
use crate::cps::Arithmetic;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

const TAIL: usize = WORD;
const HEAD: usize = 2 * WORD;

impl Emitter<'_, '_> {
    /// Negative, zero or positive. At an interrupt, the runtime does the rest.
    pub fn compare_strings(&mut self, left: Value, right: Value) -> Value {
        let (turn, heads, tails) = (self.block([I64; 2]), self.block([]), self.block([]));
        let (ended, decided) = (self.block([]), self.block([I64; 2]));
        self.jump(turn, &[left, right]);

        let [left, right] = self.enter_with(turn);
        let either = self.ins().bor(left, right);
        let has_ended = self.ins().band_imm_u(either, 1);
        self.branch(has_ended, ended, heads);

        self.enter(heads);
        let letters = [left, right].map(|cell| self.load(I64, cell, HEAD));
        let differ = self.ins().icmp(IntCC::NotEqual, letters[0], letters[1]);
        self.branch_with(differ, (decided, &letters), (tails, &[]));

        self.enter(tails);
        let rests = [left, right].map(|cell| self.load(I64, cell, TAIL));
        let is_interrupted = self.is_interrupted();
        self.divert_if(is_interrupted, |this| {
            let (sign, zero) = (
                this.ask_quietly(Routine::CompareStrings, &rests),
                this.word(0),
            );
            this.jump(decided, &[sign, zero]);
        });
        self.jump(turn, &rests);

        self.enter(ended);
        let are_empty = [right, left].map(|string| self.ins().band_imm_u(string, 1));
        self.jump(decided, &are_empty);

        let [one, other] = self.enter_with(decided);
        self.arithmetic(Arithmetic::Order, one, other)
    }
}
