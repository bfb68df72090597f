//! Allocation and reference counts: the paths that are inline.

use super::emitter::{Emitter, TRUSTED};
use super::stubs::Stub;
use super::translate::Translator;
use super::unit::machine_type;
use crate::abi::{Context, Family, Header, Routine, STATIC, WORD, free_list};
use crate::cps::{Atom, Layout, LayoutId, Unpack};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AtomicRmwOp, Block, InstBuilder, Value};
use std::mem::offset_of;
use std::ops::Range;

pub const COUNT: usize = offset_of!(Header, count);

pub const fn list_offset(list: usize) -> usize {
    offset_of!(Context, free) + list * WORD
}

impl Emitter<'_, '_> {
    pub fn allocate(&mut self, family: Family, words: usize) -> Value {
        let Some(list) = free_list(family, words) else {
            let arguments = [self.word(family as usize), self.word(words)];
            return self.call_runtime(Routine::AllocateLarge, &arguments)[0];
        };
        let (empty, take) = (self.cold_block(), self.block([I64]));
        let context = self.context();
        let first = self.load(I64, context, list_offset(list));
        self.branch_with(first, (take, &[first]), (empty, &[]));

        self.enter(empty);
        let number = self.word(list);
        self.call_quietly(Routine::Refill, &[number]);
        let first = self.load(I64, context, list_offset(list));
        self.jump(take, &[first]);

        let cell = self.enter(take)[0];
        let next = self.load(I64, cell, 0);
        self.store(next, context, list_offset(list));
        cell
    }

    pub fn free(&mut self, family: Family, words: usize, cell: Value) {
        let Some(list) = free_list(family, words) else {
            let arguments = [self.word(family as usize), self.word(words), cell];
            return self.call_quietly(Routine::FreeLarge, &arguments);
        };
        let context = self.context();
        self.push_cell(cell, context, list_offset(list));
    }

    /// Puts a cell on the list that starts at an offset from `base`.
    pub fn push_cell(&mut self, cell: Value, base: Value, offset: usize) {
        let first = self.load(I64, base, offset);
        self.store(first, cell, 0);
        self.store(cell, base, offset);
    }

    /// Adds to the count of an object if it is positive and stays so, and else calls a stub.
    fn adjust_count(&mut self, object: Value, change: i64, stub: Stub, done: Block) {
        let count = self.load(I32, object, COUNT);
        let is_special = self.compare(IntCC::SignedLessThanOrEqual, count, (-change).max(0));
        self.divert_if(is_special, |this| {
            let is_static = this.compare(IntCC::Equal, count, STATIC.into());
            this.leave_if(is_static, done);
            this.call_stub(stub, &[object]);
            this.jump(done, &[]);
        });
        let count = self.ins().iadd_imm_s(count, change);
        self.store(count, object, COUNT);
        self.jump(done, &[]);
        self.enter(done);
    }

    /// Returns the field as it was, which is the negated count.
    pub fn add_to_shared_count(&mut self, object: Value, change: i64) -> Value {
        let count = self.ins().iadd_imm_s(object, COUNT as i64);
        let change = self.ins().iconst(I32, i64::from(change as u32));
        self.ins()
            .atomic_rmw(I32, TRUSTED, AtomicRmwOp::Sub, count, change)
    }

    fn unless_immediate(&mut self, value: Value, change: i64, stub: Stub) {
        let done = self.block([]);
        let is_immediate = self.ins().band_imm_u(value, 1);
        self.leave_if(is_immediate, done);
        self.adjust_count(value, change, stub, done);
    }

    fn is_unique(&mut self, object: Value) -> Value {
        let count = self.load(I32, object, COUNT);
        self.compare(IntCC::Equal, count, 1)
    }

    pub fn retain(&mut self, value: Value) {
        self.unless_immediate(value, 1, Stub::RetainShared);
    }

    pub fn drop_value(&mut self, value: Value) {
        self.unless_immediate(value, -1, Stub::Release);
    }

    pub fn copy_words(&mut self, from: Value, to: Value, positions: Range<usize>) {
        for offset in positions.map(|position| position * WORD) {
            let word = self.load(I64, from, offset);
            self.store(word, to, offset);
        }
    }

    fn write_header(&mut self, cell: Value, layout: LayoutId) {
        let header = self.unit.header(layout, 1);
        self.store_constant(I64, header, cell, 0);
    }
}

impl Translator<'_, '_, '_> {
    pub(super) fn construct(&mut self, layout: LayoutId, fields: &[Atom]) -> Value {
        match self.layout(layout).compact_tag() {
            Some(tag) => self.construct_compact(layout, tag, fields[0]),
            None => self.construct_object(layout, fields),
        }
    }

    pub(super) fn construct_object(&mut self, layout: LayoutId, fields: &[Atom]) -> Value {
        let cell = self.out.allocate(Family::Object, 1 + fields.len());
        self.fill(cell, None, layout, fields.iter().copied().map(Some))
    }

    /// Makes a cell, which `was` an object or is fresh, into an object.
    pub(super) fn fill(
        &mut self,
        cell: Value,
        was: Option<LayoutId>,
        layout: LayoutId,
        fields: impl Iterator<Item = Option<Atom>>,
    ) -> Value {
        if was != Some(layout) {
            self.out.write_header(cell, layout);
        }
        for (field, position) in fields.zip(&self.layout(layout).positions) {
            // What is built of a list must be whole enough to be freed, if its process is stopped.
            let unfilled = self.out.can_lose().then_some(Atom::Immediate(0));
            if let Some(field) = field.and_then(|it| {
                if it == Atom::Placeholder {
                    unfilled
                } else {
                    Some(it)
                }
            }) {
                let value = self.value(field);
                self.out.store(value, cell, position * WORD);
            }
        }
        cell
    }

    pub(super) fn field_offset(&self, layout: LayoutId, index: usize) -> usize {
        self.layout(layout).positions[index] * WORD
    }

    pub(super) fn field(&mut self, layout: LayoutId, object: Atom, index: usize) -> Value {
        let (object, offset) = (self.value(object), self.field_offset(layout, index));
        if self.layout(layout).is_compact {
            return self.field_of_compact(object);
        }
        self.out.load(
            machine_type(self.layout(layout).fields[index]),
            object,
            offset,
        )
    }

    fn drop_as(&mut self, layout: &Layout, object: Value) {
        if layout.is_compact {
            return self.drop_compact(object);
        }
        let (unique, shared, done) = (self.out.block([]), self.out.block([]), self.out.block([]));
        let is_unique = self.out.is_unique(object);
        self.out.branch(is_unique, unique, shared);

        self.out.enter(unique);
        for index in layout.pointers() {
            let field = self.out.load(I64, object, layout.positions[index] * WORD);
            self.out.drop_value(field);
        }
        self.out.free(Family::Object, layout.words(), object);
        self.out.jump(done, &[]);

        self.out.enter(shared);
        self.out.adjust_count(object, -1, Stub::Release, done);
    }

    pub(super) fn unpack(&mut self, unpack: &Unpack) {
        let layout = self.layout(unpack.layout);
        let object = self.value(unpack.object);
        if unpack.cell.is_none() && layout.pointers().next().is_none() {
            return self.drop_as(layout, object);
        }
        let (unique, shared) = (self.out.block([]), self.out.cold_block());
        let done = self.out.block(unpack.cell.map(|_| I64));
        let is_unique = self.out.is_unique(object);
        self.out.branch(is_unique, unique, shared);

        self.out.enter(unique);
        for index in layout
            .pointers()
            .filter(|index| !unpack.kept.contains(index))
        {
            let field = self.field(unpack.layout, unpack.object, index);
            match unpack.known.iter().find(|&&(known, _)| known == index) {
                Some(&(_, layout)) => self.drop_as(self.layout(layout), field),
                None => self.out.drop_value(field),
            }
        }
        if unpack.cell.is_none() {
            self.out.free(Family::Object, layout.words(), object);
        }
        self.relocate_if_due(unpack, object, done);
        self.out.jump(done, unpack.cell.map(|_| object).as_slice());

        self.out.enter(shared);
        for &index in &unpack.kept {
            let field = self.field(unpack.layout, unpack.object, index);
            self.out.retain(field);
        }
        let copy = unpack.cell.map(|_| {
            let copy = self.out.allocate(Family::Object, layout.words());
            self.out.write_header(copy, unpack.layout);
            self.out.copy_words(object, copy, 1..layout.words());
            copy
        });
        let dropped = self.out.block([]);
        self.out.adjust_count(object, -1, Stub::Release, dropped);
        self.out.jump(done, copy.as_slice());

        let results = self.out.enter(done);
        if let Some(cell) = unpack.cell {
            self.define(cell, results[0]);
        }
    }
}
