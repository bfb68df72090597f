//! The stub that frees a structure. It is generated rather than part of the runtime, because it
//! then saves only the few registers that it uses, and most structures are a cell or two.

use super::array::{ITEMS, LENGTH, ROOM};
use super::data::{Address, Table};
use super::emitter::Emitter;
use super::heap::{COUNT, list_offset};
use super::poll::STACK_LIMIT;
use crate::abi::{
    Family, Header, Item, LISTS_PER_FAMILY, MAX_CELL_WORDS, Routine, STATIC, Shape, WORD,
};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I16, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use std::mem::offset_of;

/// The bits of a header before its shape, which are as many as an address has.
const LINK_MASK: i64 = (1 << (8 * offset_of!(Header, shape))) - 1;
const COUNT_MASK: i64 = u32::MAX as i64;
const OBJECT_LISTS: usize = list_offset(Family::Object as usize * LISTS_PER_FAMILY);

impl Emitter<'_, '_> {
    /// Gives up one count of an object, and frees all that only it kept alive. The dead objects
    /// that wait their turn are linked through their headers, so no depth needs any room.
    pub fn release(&mut self, object: Value) {
        let (take_apart, take_next, done) =
            (self.block([I64; 2]), self.block([I64]), self.block([]));
        let none = self.word(0);
        self.give_up(object, done, &[]);
        self.jump(take_apart, &[object, none]);

        let [object, waiting] = self.enter_with(take_apart);
        let shape = self.shape_of(object);
        let pointers = self.load_wide(I32, shape, offset_of!(Shape, pointers));
        let (list, other, scan) = (self.block([]), self.block([]), self.block([I64; 2]));
        let (scanned, childless) = (self.block([I64; 2]), self.block([]));
        let has_one = self.compare(IntCC::Equal, pointers, 1);
        self.branch(has_one, list, other);

        self.enter(list);
        let last = self.free_run_of_twins(shape, object);
        self.jump(scanned, &[last, waiting]);

        self.enter(other);
        self.branch_with(pointers, (scan, &[pointers, waiting]), (childless, &[]));
        self.scan_later_fields(object, scan, scanned);

        self.enter(childless);
        if self.unit.program.constants.has_packed_data {
            let (words, array, plain) = (self.size_of(shape).0, self.block([]), self.block([]));
            self.branch(words, plain, array);
            self.enter(array);
            self.release_array(object, waiting, take_next);
            self.enter(plain);
        }
        self.free_as(shape, object);
        self.jump(take_next, &[waiting]);

        let [object, waiting] = self.enter_with(scanned);
        let first = self.load(I64, object, WORD);
        self.free_as(shape, object);
        self.give_up_field(first, take_next, &[waiting]);
        self.breathe();
        self.jump(take_apart, &[first, waiting]);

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

    /// Lets other work run, if there is an interrupt. No one else can reach what is dead.
    fn breathe(&mut self) {
        let is_interrupted = self.is_interrupted();
        self.rarely_if(is_interrupted, |this| {
            this.call_quietly(Routine::Breathe, &[])
        });
    }

    /// The quick way along a list: frees dead objects of one pointer for as long as that leads to
    /// one of the same shape and tag with a count of one. Returns the object where that, or an interrupt, ends it.
    fn free_run_of_twins(&mut self, shape: Value, object: Value) -> Value {
        let (turn, is_twin, twin) = (self.block([I64; 2]), self.block([]), self.block([]));
        let (stop, done) = (self.block([]), self.block([I64]));
        let (words, is_large) = self.size_of(shape);
        let small = self.block([]);
        self.branch_with(is_large, (done, &[object]), (small, &[]));

        self.enter(small);
        let lists = self.free_list_of(words);
        let first_free = self.load(I64, lists, OBJECT_LISTS);
        // If the object has waited, its tag is lost. Then the run only starts one object later.
        let header = self.load(I64, object, 0);
        let header = self.ins().band_imm_s(header, !COUNT_MASK);
        let header = self.ins().bor_imm_u(header, 1);
        let context = self.context();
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
        self.store(first_free, lists, OBJECT_LISTS);
        self.jump(done, &[object]);
        self.enter(done)[0]
    }

    /// Gives up the fields after the first, last one first, and adds those that die to the waiting.
    fn scan_later_fields(&mut self, object: Value, scan: Block, scanned: Block) {
        let [position, waiting] = self.enter_with(scan);
        let address = self.element(object, position);
        let field = self.load(I64, address, 0);
        let go_on = self.block([I64]);
        self.give_up_field(field, go_on, &[waiting]);
        self.add_to_waiting(field, waiting, go_on);

        let [waiting] = self.enter_with(go_on);
        let position = self.ins().iadd_imm_s(position, -1);
        let has_more = self.compare(IntCC::UnsignedGreaterThan, position, 1);
        self.branch_with(
            has_more,
            (scan, &[position, waiting]),
            (scanned, &[object, waiting]),
        );
    }

    fn add_to_waiting(&mut self, object: Value, waiting: Value, then: Block) {
        let shape = self.shape_bits(object);
        let header = self.ins().bor(shape, waiting);
        self.store(header, object, 0);
        self.jump(then, &[object]);
    }

    /// Gives up the items of a dead array, frees it, and goes on with all that are waiting.
    fn release_array(&mut self, array: Value, waiting: Value, then: Block) {
        let (turn, item, go_on) = (self.block([I64; 2]), self.block([]), self.block([I64]));
        let emptied = self.block([I64]);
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
        self.give_up_field(value, go_on, &[waiting]);
        self.add_to_waiting(value, waiting, go_on);
        let [waiting] = self.enter_with(go_on);
        self.breathe();
        self.jump(turn, &[index, waiting]);

        let [waiting] = self.enter_with(emptied);
        let room = self.load(I64, array, ROOM);
        let bytes = self.ins().iadd_imm_u(room, ITEMS as i64);
        let words = self.ins().ushr_imm_u(bytes, i64::from(WORD.ilog2()));
        let is_large = self.compare(IntCC::UnsignedGreaterThan, words, MAX_CELL_WORDS as i64);
        self.divert_if(is_large, |this| {
            this.call_quietly(Routine::FreeArray, &[array]);
            this.jump(then, &[waiting]);
        });
        let lists = self.free_list_of(words);
        self.push_cell(array, lists, OBJECT_LISTS);
        self.jump(then, &[waiting]);
    }

    fn give_up_field(&mut self, field: Value, survives: Block, arguments: &[Value]) {
        let (is_immediate, object) = (self.ins().band_imm_u(field, 1), self.block([]));
        self.branch_with(is_immediate, (survives, arguments), (object, &[]));
        self.enter(object);
        self.give_up(field, survives, arguments);
    }

    /// Gives up one count, and goes on only if it was the last.
    fn give_up(&mut self, object: Value, survives: Block, arguments: &[Value]) {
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
        self.branch_with(was_last, (dies, &[]), (survives, arguments));
        self.enter(dies);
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

    /// The number of words, and whether that is too many for a free list.
    fn size_of(&mut self, shape: Value) -> (Value, Value) {
        let words = self.load_wide(I32, shape, offset_of!(Shape, words));
        (
            words,
            self.compare(IntCC::UnsignedGreaterThan, words, MAX_CELL_WORDS as i64),
        )
    }

    /// The list is at [`OBJECT_LISTS`] from this address.
    fn free_list_of(&mut self, words: Value) -> Value {
        let context = self.context();
        self.element(context, words)
    }

    /// Like [`Emitter::free`], for a size that is known only at run time.
    fn free_as(&mut self, shape: Value, object: Value) {
        let ((words, is_large), freed) = (self.size_of(shape), self.block([]));
        self.divert_if(is_large, |this| {
            let family = this.word(Family::Object as usize);
            this.call_quietly(Routine::FreeLarge, &[family, words, object]);
            this.jump(freed, &[]);
        });
        let lists = self.free_list_of(words);
        self.push_cell(object, lists, OBJECT_LISTS);
        self.jump(freed, &[]);
        self.enter(freed);
    }
}
