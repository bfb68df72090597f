//! Choosing a continuation by a number, a constructor or a record.

use super::emitter::Emitter;
use super::translate::Translator;
use crate::abi::{self, Header};
use crate::cps::{Domain, LayoutId, Switch};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I16, I32};
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};
use cranelift_entity::EntityRef;
use std::mem::offset_of;

/// Up to here, comparing in turn beats a table's indirect jump.
const MAX_COMPARISONS: usize = 4;

impl Emitter<'_, '_> {
    /// Without a default, the last case is taken for all other values.
    pub fn switch(&mut self, on: Value, mut cases: Vec<(i64, Block)>, default: Option<Block>) {
        // Such cases are all the values that there can be, so none needs a check of its range.
        let is_dense = default.is_none()
            && cases
                .iter()
                .all(|&(case, _)| (0..cases.len() as i64).contains(&case));
        // Testing for zero is the cheapest, and lets a comparison branch by itself.
        cases.sort_by_key(|&(case, _)| case != 0);
        let Some(default) = default.or_else(|| cases.pop().map(|(_, block)| block)) else {
            return self.unreachable();
        };
        match cases[..] {
            [(0, zero)] => self.branch(on, default, zero),
            _ if cases.len() <= MAX_COMPARISONS => {
                for (case, block) in cases {
                    let matches = self.compare(IntCC::Equal, on, case);
                    self.leave_if(matches, block);
                }
                self.jump(default, &[]);
            }
            _ if is_dense => {
                let mut arms = vec![default; cases.len() + 1];
                cases
                    .into_iter()
                    .for_each(|(case, block)| arms[case as usize] = block);
                let mut call = |block| self.builder.func.dfg.block_call(block, &[]);
                let arms: Vec<_> = arms.into_iter().map(&mut call).collect();
                let table = JumpTableData::new(call(default), &arms);
                let (table, index) = (
                    self.builder.create_jump_table(table),
                    self.ins().ireduce(I32, on),
                );
                self.ins().br_table(index, table);
            }
            _ => {
                let mut table = cranelift_frontend::Switch::new();
                cases
                    .into_iter()
                    .for_each(|(case, block)| table.set_entry((case as u64).into(), block));
                table.emit(&mut self.builder, on, default);
            }
        }
    }

    fn switch_on_constructor(
        &mut self,
        on: Value,
        has_fields: &[bool],
        cases: Vec<(i64, Block)>,
        default: Option<Block>,
    ) {
        let (objects, immediates): (Vec<_>, Vec<_>) = cases
            .into_iter()
            .partition(|&(tag, _)| has_fields[tag as usize]);
        let object_kinds = has_fields.iter().filter(|&&has_fields| has_fields).count();
        let other_object = default.filter(|_| objects.len() < object_kinds);
        let other_immediate =
            default.filter(|_| immediates.len() < has_fields.len() - object_kinds);
        if !immediates.is_empty() || other_immediate.is_some() {
            let (immediate, object) = (self.block([]), self.block([]));
            let is_immediate = self.ins().band_imm_u(on, 1);
            self.branch(is_immediate, immediate, object);
            self.enter(immediate);
            let words = immediates
                .into_iter()
                .map(|(tag, block)| (abi::immediate(tag as u32) as i64, block));
            self.switch(on, words.collect(), other_immediate);
            self.enter(object);
        }
        let needs_tag = objects.len() + usize::from(other_object.is_some()) > 1;
        let tag = if needs_tag {
            self.load_wide(I16, on, offset_of!(Header, tag))
        } else {
            on
        };
        self.switch(tag, objects, other_object);
    }
}

impl Translator<'_, '_, '_> {
    pub(super) fn switch(&mut self, switch: &Switch) {
        let on = self.value(switch.on);
        let cases: Vec<(i64, Block)> = switch
            .cases
            .iter()
            .map(|&(case, arm)| (case, self.block(arm)))
            .collect();
        let default = switch.default.map(|arm| self.block(arm));
        match &switch.domain {
            Domain::Word => self.out.switch(on, cases, default),
            Domain::Tag(has_fields) => self
                .out
                .switch_on_constructor(on, has_fields, cases, default),
            Domain::Record => {
                let tag_of = |(layout, arm): (i64, Block)| {
                    (
                        self.out.unit.tag(LayoutId::new(layout as usize)).into(),
                        arm,
                    )
                };
                let cases = cases.into_iter().map(tag_of).collect();
                let tag = self.out.load_wide(I16, on, offset_of!(Header, tag));
                self.out.switch(tag, cases, default);
            }
        }
    }
}
