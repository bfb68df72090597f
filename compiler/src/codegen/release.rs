//! The stub that frees a structure. It is generated rather than part of the runtime, because it then
//! has straight code for each of the program's shapes, and saves only the few registers that it uses.

use super::array::{ITEMS, LENGTH, ROOM};
use super::data::{Address, Table};
use super::emitter::Emitter;
use super::heap::{COUNT, list_offset};
use super::poll::STACK_LIMIT;
use crate::abi::{
    Context, Family, Header, Item, LISTS_PER_FAMILY, MAX_CELL_WORDS, Routine, STATIC, Shape, WORD,
};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I16, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Variable;
use indexmap::IndexMap;
use std::mem::offset_of;

/// The bits of a header before its shape, which are as many as an address has.
const LINK_MASK: i64 = (1 << (8 * offset_of!(Header, shape))) - 1;
const COUNT_MASK: i64 = u32::MAX as i64;
const OBJECT_LISTS: usize = list_offset(Family::Object as usize * LISTS_PER_FAMILY);

/// Up to this many pointers, the code for a shape has no loop.
const MAX_UNROLLED: usize = 6;

/// Shapes that are freed by the same code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Form {
    Small { pointers: usize, words: usize },
    Large,
    Array,
}

impl Form {
    fn of(shape: &Shape) -> Form {
        match (shape.pointers as usize, shape.words as usize) {
            (_, 0) => Form::Array,
            (pointers @ ..=MAX_UNROLLED, words @ ..=MAX_CELL_WORDS) => {
                Form::Small { pointers, words }
            }
            _ => Form::Large,
        }
    }
}

/// Where the stub goes on: with a dead object and those that wait, or with only the latter.
#[derive(Clone, Copy)]
struct Ways {
    take_apart: Block,
    take_next: Block,
    /// The address of the lists that cells go to: the vacated ones, once a shared object has died.
    lists: Variable,
}

impl Emitter<'_, '_> {
    /// Gives up one count of an object, and frees all that only it kept alive. The dead objects
    /// that wait their turn are linked through their headers, so no depth needs any room.
    pub fn release(&mut self, object: Value) {
        let ways = Ways {
            take_apart: self.block([I64; 2]),
            take_next: self.block([I64]),
            lists: self.builder.declare_var(I64),
        };
        self.free_to(OBJECT_LISTS, ways);
        let Ways {
            take_apart,
            take_next,
            ..
        } = ways;
        let (none, done) = (self.word(0), self.block([]));
        self.give_up(object, done, &[], ways);
        self.jump(take_apart, &[object, none]);

        let [object, waiting] = self.enter_with(take_apart);
        let mut arms = IndexMap::new();
        let forms: Vec<_> = self.unit.tables.shapes().iter().map(Form::of).collect();
        let cases = (0..)
            .zip(forms)
            .map(|(index, form)| (index, *arms.entry(form).or_insert_with(|| self.block([]))));
        let cases = cases.collect();
        let index = self.load_wide(I16, object, offset_of!(Header, shape));
        self.switch(index, cases, None);
        for (form, arm) in arms {
            self.enter(arm);
            match form {
                Form::Small { pointers, words } => {
                    self.release_small(pointers, words, object, waiting, ways)
                }
                Form::Large => self.release_large(object, waiting, ways),
                Form::Array => self.release_array(object, waiting, ways),
            }
        }

        let [waiting] = self.enter_with(take_next);
        let any = self.block([]);
        self.branch(waiting, any, done);
        self.enter(any);
        let header = self.load(I64, waiting, 0);
        let rest = self.ins().band_imm_s(header, LINK_MASK);
        self.breathe();
        self.jump(take_apart, &[waiting, rest]);

        self.enter(done);
    }

    fn release_small(
        &mut self,
        pointers: usize,
        words: usize,
        mut object: Value,
        mut waiting: Value,
        ways: Ways,
    ) {
        if pointers == 1 {
            object = self.free_run_of_twins(words, object, ways);
        }
        for position in (2..=pointers).rev() {
            let field = self.load(I64, object, position * WORD);
            waiting = self.give_up_or_defer(field, waiting, ways);
        }
        let first = (pointers > 0).then(|| self.load(I64, object, WORD));
        let lists = self.builder.use_var(ways.lists);
        self.push_cell(object, lists, words * WORD);
        if let Some(first) = first {
            self.give_up_field(first, ways.take_next, &[waiting], ways);
            self.breathe();
            return self.jump(ways.take_apart, &[first, waiting]);
        }
        self.jump(ways.take_next, &[waiting]);
    }

    fn release_large(&mut self, object: Value, waiting: Value, ways: Ways) {
        let (turn, field, emptied) = (self.block([I64; 2]), self.block([]), self.block([I64]));
        let shape = self.shape_of(object);
        let pointers = self.load_wide(I32, shape, offset_of!(Shape, pointers));
        self.jump(turn, &[pointers, waiting]);

        let [position, waiting] = self.enter_with(turn);
        self.branch_with(position, (field, &[]), (emptied, &[waiting]));
        self.enter(field);
        let address = self.element(object, position);
        let field = self.load(I64, address, 0);
        let waiting = self.give_up_or_defer(field, waiting, ways);
        let position = self.ins().iadd_imm_s(position, -1);
        self.jump(turn, &[position, waiting]);

        let [waiting] = self.enter_with(emptied);
        let words = self.load_wide(I32, shape, offset_of!(Shape, words));
        self.free_any(words, object, waiting, ways, |this| {
            let family = this.word(Family::Object as usize);
            this.call_quietly(Routine::FreeLarge, &[family, words, object]);
        });
    }

    /// Lets other work run, if there is an interrupt. No one else can reach what is dead.
    fn breathe(&mut self) {
        let is_interrupted = self.is_interrupted();
        self.rarely_if(is_interrupted, |this| {
            this.call_quietly(Routine::Breathe, &[])
        });
    }

    /// The quick way along a list: frees dead objects of one pointer for as long as that leads to
    /// one of the same shape and tag with a count of one. Returns the object where that, or an interrupt, ends it.
    fn free_run_of_twins(&mut self, words: usize, object: Value, ways: Ways) -> Value {
        let (turn, is_twin, twin) = (self.block([I64; 2]), self.block([]), self.block([]));
        let (stop, context) = (self.block([]), self.context());
        let (lists, list) = (self.builder.use_var(ways.lists), words * WORD);
        let first_free = self.load(I64, lists, list);
        // If the object has waited, its tag is lost. Then the run only starts one object later.
        let header = self.load(I64, object, 0);
        let header = self.ins().band_imm_s(header, !COUNT_MASK);
        let header = self.ins().bor_imm_u(header, 1);
        self.jump(turn, &[object, first_free]);

        let [object, first_free] = self.enter_with(turn);
        let next = self.load(I64, object, WORD);
        // A limit that is raised is odd, as the end of a list is.
        let limit = self.load(I64, context, STACK_LIMIT);
        let either = self.ins().bor(next, limit);
        let must_stop = self.ins().band_imm_u(either, 1);
        self.branch(must_stop, stop, is_twin);

        self.enter(is_twin);
        let next_header = self.load(I64, next, 0);
        let differs = self.ins().icmp(IntCC::NotEqual, header, next_header);
        self.branch(differs, stop, twin);

        self.enter(twin);
        self.store(first_free, object, 0);
        self.jump(turn, &[next, object]);

        self.enter(stop);
        self.store(first_free, lists, list);
        object
    }

    /// Gives up a field, which joins the waiting if that was its last count. Returns the waiting.
    fn give_up_or_defer(&mut self, field: Value, waiting: Value, ways: Ways) -> Value {
        let go_on = self.block([I64]);
        self.give_up_field(field, go_on, &[waiting], ways);
        let shape = self.shape_bits(field);
        let header = self.ins().bor(shape, waiting);
        self.store(header, field, 0);
        self.jump(go_on, &[field]);
        self.enter(go_on)[0]
    }

    /// Gives up the items of a dead array, frees it, and goes on with all that are waiting.
    fn release_array(&mut self, array: Value, waiting: Value, ways: Ways) {
        let (turn, item, emptied) = (self.block([I64; 2]), self.block([]), self.block([I64]));
        let shape = self.load_wide(I16, array, offset_of!(Header, shape));
        let has_values = self.compare(IntCC::Equal, shape, Item::Pointer.shape().into());
        let length = self.load(I64, array, LENGTH);
        self.branch_with(
            has_values,
            (turn, &[length, waiting]),
            (emptied, &[waiting]),
        );

        let [left, waiting] = self.enter_with(turn);
        self.branch_with(left, (item, &[]), (emptied, &[waiting]));
        self.enter(item);
        let index = self.ins().iadd_imm_s(left, -1);
        let value = self.load_item(Item::Pointer, array, index);
        let waiting = self.give_up_or_defer(value, waiting, ways);
        self.breathe();
        self.jump(turn, &[index, waiting]);

        let [waiting] = self.enter_with(emptied);
        let room = self.load(I64, array, ROOM);
        let bytes = self.ins().iadd_imm_u(room, ITEMS as i64);
        let words = self.ins().ushr_imm_u(bytes, i64::from(WORD.ilog2()));
        self.free_any(words, array, waiting, ways, |this| {
            this.call_quietly(Routine::FreeArray, &[array])
        });
    }

    /// Frees a cell whose size is known only at run time, and goes on with the waiting.
    fn free_any(
        &mut self,
        words: Value,
        cell: Value,
        waiting: Value,
        ways: Ways,
        free_large: impl FnOnce(&mut Self),
    ) {
        let is_large = self.compare(IntCC::UnsignedGreaterThan, words, MAX_CELL_WORDS as i64);
        self.divert_if(is_large, |this| {
            free_large(this);
            this.jump(ways.take_next, &[waiting]);
        });
        let lists = self.builder.use_var(ways.lists);
        let list = self.element(lists, words);
        self.push_cell(cell, list, 0);
        self.jump(ways.take_next, &[waiting]);
    }

    fn give_up_field(&mut self, field: Value, survives: Block, arguments: &[Value], ways: Ways) {
        let (is_immediate, object) = (self.ins().band_imm_u(field, 1), self.block([]));
        self.branch_with(is_immediate, (survives, arguments), (object, &[]));
        self.enter(object);
        self.give_up(field, survives, arguments, ways);
    }

    /// Gives up one count, and goes on only if it was the last.
    fn give_up(&mut self, object: Value, survives: Block, arguments: &[Value], ways: Ways) {
        let (dies, not_last, atomic) = (self.block([]), self.block([]), self.cold_block());
        let count = self.load(I32, object, COUNT);
        let is_last = self.compare(IntCC::Equal, count, 1);
        self.branch(is_last, dies, not_last);

        self.enter(not_last);
        let is_special = self.compare(IntCC::SignedLessThanOrEqual, count, STATIC.into());
        self.divert_if(is_special, |this| {
            this.branch_with(count, (atomic, &[]), (survives, arguments))
        });
        let count = self.ins().iadd_imm_s(count, -1);
        self.store(count, object, COUNT);
        self.jump(survives, arguments);

        self.enter(atomic);
        let before = self.add_to_shared_count(object, -1);
        let was_last = self.compare(IntCC::Equal, before, -1);
        let dies_shared = self.block([]);
        self.branch_with(was_last, (dies_shared, &[]), (survives, arguments));
        self.enter(dies_shared);
        self.free_to(offset_of!(Context, vacated), ways);
        self.jump(dies, &[]);
        self.enter(dies);
    }

    fn free_to(&mut self, offset: usize, ways: Ways) {
        let context = self.context();
        let lists = self.ins().iadd_imm_u(context, offset as i64);
        self.builder.def_var(ways.lists, lists);
    }

    fn shape_of(&mut self, object: Value) -> Value {
        let shapes = self.address(Address(Table::Shapes, 0));
        let index = self.load_wide(I16, object, offset_of!(Header, shape));
        let offset = self.ins().imul_imm_u(index, size_of::<Shape>() as i64);
        self.ins().iadd(shapes, offset)
    }

    /// The header of an object with nothing but its shape left in it.
    fn shape_bits(&mut self, object: Value) -> Value {
        let index = self.load_wide(I16, object, offset_of!(Header, shape));
        self.ins()
            .ishl_imm_u(index, i64::from(LINK_MASK.count_ones()))
    }
}
