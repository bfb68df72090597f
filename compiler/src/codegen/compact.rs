//! Constructors whose one field is a word, and is mostly held in the place of the pointer.

use super::stubs::Stub;
use super::translate::Translator;
use crate::abi::{self, COMPACT_TAG_BITS, WORD};
use crate::cps::{Atom, LayoutId};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

impl Translator<'_, '_, '_> {
    pub(super) fn construct_compact(&mut self, layout: LayoutId, tag: u32, field: Atom) -> Value {
        let (word, done) = (self.value(field), self.out.block([I64]));
        let shifted = self.out.ins().ishl_imm_u(word, i64::from(COMPACT_TAG_BITS));
        let restored = self
            .out
            .ins()
            .sshr_imm_u(shifted, i64::from(COMPACT_TAG_BITS));
        let is_too_wide = self.out.ins().icmp(IntCC::NotEqual, restored, word);
        let (wide, narrow) = (self.out.cold_block(), self.out.block([]));
        self.out.branch(is_too_wide, wide, narrow);

        self.out.enter(wide);
        let object = self.construct_object(layout, &[field]);
        self.out.jump(done, &[object]);

        self.out.enter(narrow);
        let value = self
            .out
            .ins()
            .iadd_imm_u(shifted, abi::immediate(tag) as i64);
        self.out.jump(done, &[value]);
        self.out.enter(done)[0]
    }

    pub(super) fn drop_compact(&mut self, value: Value) {
        let (object, done) = (self.out.cold_block(), self.out.block([]));
        let is_immediate = self.out.ins().band_imm_u(value, 1);
        self.out.branch(is_immediate, done, object);
        self.out.enter(object);
        self.out.call_stub(Stub::Drop, &[value]);
        self.out.jump(done, &[]);
        self.out.enter(done);
    }

    pub(super) fn field_of_compact(&mut self, value: Value) -> Value {
        let (object, immediate) = (self.out.cold_block(), self.out.block([]));
        let (is_immediate, done) = (self.out.ins().band_imm_u(value, 1), self.out.block([I64]));
        self.out.branch(is_immediate, immediate, object);

        self.out.enter(object);
        let word = self.out.load(I64, value, WORD);
        self.out.jump(done, &[word]);

        self.out.enter(immediate);
        let word = self
            .out
            .ins()
            .sshr_imm_u(value, i64::from(COMPACT_TAG_BITS));
        self.out.jump(done, &[word]);
        self.out.enter(done)[0]
    }
}
