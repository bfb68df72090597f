//! Choosing a continuation by a number, a constructor or a record.

use super::emitter::Emitter;
use super::translate::Translator;
use crate::abi::{self, COMPACT_TAG_BITS, Header, MAX_COMPACT_TAGS};
use crate::cps::{Domain, Held, LayoutId, Switch};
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
        held: &[Held],
        cases: Vec<(i64, Block)>,
        default: Option<Block>,
    ) {
        // The cases of the constructors that are not held so, and the default if one of those has none.
        let all_but = |way: Held| {
            let cases = Vec::from_iter(
                cases
                    .iter()
                    .copied()
                    .filter(|&(tag, _)| held[tag as usize] != way),
            );
            let kinds = held.iter().filter(|&&it| it != way).count();
            let other = default.filter(|_| cases.len() < kinds);
            (cases, other)
        };
        let as_words = |cases: Vec<(i64, Block)>| {
            let word = |(tag, block)| (abi::immediate(tag as u32) as i64, block);
            Vec::from_iter(cases.into_iter().map(word))
        };
        let (mut immediates, other_immediate) = all_but(Held::Object);
        let (objects, other_object) = all_but(Held::Immediate);
        let has_compact = held.contains(&Held::Compact);
        let mut with_fields = objects.iter().map(|&(_, arm)| arm).chain(other_object);
        let (first, needs_tag) = (with_fields.next(), with_fields.next().is_some());
        if has_compact && !needs_tag && (other_immediate.is_none() || other_immediate == first) {
            immediates.retain(|&(tag, _)| held[tag as usize] == Held::Immediate);
            return self.switch(on, as_words(immediates), first);
        }
        if !immediates.is_empty() || other_immediate.is_some() {
            let (immediate, object) = (self.block([]), self.block([]));
            let is_immediate = self.ins().band_imm_u(on, 1);
            self.branch(is_immediate, immediate, object);
            self.enter(immediate);
            let tag = match has_compact {
                true => self.ins().band_imm_u(on, (1 << COMPACT_TAG_BITS) - 1),
                false => on,
            };
            self.switch(tag, as_words(immediates), other_immediate);
            self.enter(object);
        }
        let tag = if needs_tag {
            self.load_wide(I16, on, offset_of!(Header, tag))
        } else {
            on
        };
        let (wide, objects): (Vec<_>, Vec<_>) = objects
            .into_iter()
            .partition(|&(tag, _)| held[tag as usize] == Held::Compact);
        if !wide.is_empty() && needs_tag {
            let is_wide = self.compare(
                IntCC::UnsignedGreaterThanOrEqual,
                tag,
                MAX_COMPACT_TAGS as i64,
            );
            self.divert_if(is_wide, |this| {
                let tag = this.ins().band_imm_u(tag, MAX_COMPACT_TAGS as i64 - 1);
                this.switch(tag, wide, other_object)
            });
            return self.switch(tag, objects, other_object);
        }
        self.switch(tag, [objects, wide].concat(), other_object);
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
            Domain::Tag(held) => self.out.switch_on_constructor(on, held, cases, default),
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
