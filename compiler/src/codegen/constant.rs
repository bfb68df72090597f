//! The words in which functions without arguments keep their values.

use super::data::bits;
use super::emitter::{Emitter, TRUSTED};
use crate::abi::WORD;
use crate::cps::{FunctionId, NOT_REMEMBERED};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_module::{DataDescription, Module};

impl Emitter<'_, '_> {
    /// The address of a function's word.
    pub fn constant(&mut self, id: FunctionId) -> Value {
        let nothing = bits(NOT_REMEMBERED, &self.unit.program.constants);
        let module = &mut self.unit.module;
        let data = *self.unit.remembered.entry(id).or_insert_with(|| {
            let mut word = DataDescription::new();
            word.define(nothing.expect("it is no object").to_le_bytes().into());
            word.set_align(WORD as u64);
            let data = module.declare_anonymous_data(true, false);
            let data = data.expect("data without a name clashes with none");
            module
                .define_data(data, &word)
                .expect("it has just been declared");
            data
        });
        let symbol = module.declare_data_in_func(data, self.builder.func);
        self.ins().symbol_value(I64, symbol)
    }

    pub fn recall(&mut self, id: FunctionId) -> Value {
        let address = self.constant(id);
        self.ins().atomic_load(I64, TRUSTED, address)
    }
}
