//! Arrays. Reading one is inline, and so is updating one that is unshared and has room.

use super::emitter::{Emitter, TRUSTED};
use super::heap::COUNT;

use crate::abi::{Array, Item, Routine, Slice};
use crate::cps::ArrayOp;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use std::mem::offset_of;

pub const LENGTH: usize = offset_of!(Array, length);
pub const ROOM: usize = offset_of!(Array, room);
pub const ITEMS: usize = size_of::<Array>();

/// The way round an update's checks: a cold block that mends what one has found, and the block after.
struct Detour {
    mend: Block,
    done: Block,
}

impl Emitter<'_, '_> {
    pub fn array(&mut self, op: ArrayOp, item: Item, operands: &[Value]) -> Value {
        match (op, operands) {
            (ArrayOp::New, &[room]) => {
                let item = self.word(item as usize);
                self.call_runtime(Routine::NewArray, &[item, room])[0]
            }
            (ArrayOp::Replicate, &[length, value]) => {
                let word = self.ins().bitcast(I64, MemFlagsData::new(), value);
                let item = self.word(item as usize);
                self.call_runtime(Routine::Replicate, &[item, length, word])[0]
            }
            (ArrayOp::Extend, _) => self.call_runtime(Routine::Extend, operands)[0],
            (ArrayOp::Length, &[array]) => self.load(I64, array, LENGTH),
            (ArrayOp::Get, &[array, index]) => self.load_item(item, array, index),
            (ArrayOp::Set, &[array, index, value]) => {
                let array = self.own_array(array, None);
                self.overwrite(item, array, index, value)
            }
            (ArrayOp::SetInSlice, &[slice, index, byte]) => {
                let slice = self.own_slice(slice);
                let buffer = self.load(I64, slice, offset_of!(Slice, buffer));
                let start = self.load(I64, slice, offset_of!(Slice, start));
                let index = self.ins().iadd(start, index);
                self.store_item(item, buffer, index, byte);
                slice
            }
            (ArrayOp::Push, &[array, value]) => {
                let length = self.load(I64, array, LENGTH);
                let used = self.offset(item, length);
                let array = self.own_array(array, Some(used));
                self.store_item(item, array, length, value);
                let length = self.ins().iadd_imm_s(length, 1);
                self.store(length, array, LENGTH);
                array
            }
            (ArrayOp::Place, &[array, length, value]) => {
                self.store_item(item, array, length, value);
                let length = self.ins().iadd_imm_s(length, 1);
                self.store(length, array, LENGTH);
                array
            }
            (ArrayOp::Pop, &[array]) => {
                let array = self.own_array(array, None);
                let length = self.load(I64, array, LENGTH);
                let last = self.ins().iadd_imm_s(length, -1);
                self.store(last, array, LENGTH);
                if item == Item::Pointer {
                    let old = self.load_item(item, array, last);
                    self.drop_value(old);
                }
                array
            }
            _ => unreachable!("{op:?} has other operands"),
        }
    }

    /// Appends a code that is below `limit`, and so one byte, to an unshared slice that has room. `otherwise` does all else.
    pub fn append_byte(
        &mut self,
        [slice, code]: [Value; 2],
        limit: i64,
        otherwise: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let Detour { mend, done } = self.detour();
        let is_wide = self.compare(IntCC::UnsignedGreaterThanOrEqual, code, limit);
        self.leave_if(is_wide, mend);
        let buffer = self.unshared_buffer(slice, mend);
        let start = self.load(I64, slice, offset_of!(Slice, start));
        let length = self.load(I64, slice, offset_of!(Slice, length));
        let (end, room) = (self.ins().iadd(start, length), self.load(I64, buffer, ROOM));
        let is_full = self.ins().icmp(IntCC::Equal, end, room);
        self.leave_if(is_full, mend);
        self.store_item(Item::Byte, buffer, end, code);
        let [end, length] = [end, length].map(|it| self.ins().iadd_imm_s(it, 1));
        self.store(end, buffer, LENGTH);
        self.store(length, slice, offset_of!(Slice, length));
        self.jump(done, &[slice]);
        self.enter(mend);
        let longer = otherwise(self);
        self.jump(done, &[longer]);
        self.enter(done)[0]
    }

    /// Sets an item of an array that nothing else holds.
    pub fn overwrite(&mut self, item: Item, array: Value, index: Value, value: Value) -> Value {
        let old = (item == Item::Pointer).then(|| self.load_item(item, array, index));
        self.store_item(item, array, index, value);
        old.into_iter().for_each(|old| self.drop_value(old));
        array
    }

    fn offset(&mut self, item: Item, index: Value) -> Value {
        self.ins()
            .ishl_imm_u(index, i64::from(item.bytes().ilog2()))
    }

    /// The item is at [`ITEMS`] from this address.
    fn item_base(&mut self, item: Item, array: Value, index: Value) -> Value {
        let offset = self.offset(item, index);
        self.ins().iadd(array, offset)
    }

    pub fn load_item(&mut self, item: Item, array: Value, index: Value) -> Value {
        let base = self.item_base(item, array, index);
        match item {
            Item::Byte => self.load_wide(I8, base, ITEMS),
            Item::Float => self.load(F64, base, ITEMS),
            Item::Pointer | Item::Word => self.load(I64, base, ITEMS),
        }
    }

    fn store_item(&mut self, item: Item, array: Value, index: Value, value: Value) {
        let base = self.item_base(item, array, index);
        match item {
            Item::Byte => _ = self.ins().istore8(TRUSTED, value, base, ITEMS as i32),
            _ => self.store(value, base, ITEMS),
        }
    }

    /// The array, or else a copy that nothing else holds. If it is told how many bytes are `used`,
    /// the result also has room for one more item.
    fn own_array(&mut self, array: Value, used: Option<Value>) -> Value {
        let detour = self.detour();
        self.leave_if_shared(array, detour.mend);
        if let Some(used) = used {
            let room = self.load(I64, array, ROOM);
            let is_full = self.ins().icmp(IntCC::Equal, used, room);
            self.leave_if(is_full, detour.mend);
        }
        self.rejoin(
            detour,
            Routine::OwnArray,
            array,
            Some(used.is_some().into()),
        )
    }

    fn own_slice(&mut self, slice: Value) -> Value {
        let detour = self.detour();
        self.unshared_buffer(slice, detour.mend);
        self.rejoin(detour, Routine::OwnBytes, slice, None)
    }

    /// Leaves for a block unless nothing else holds either the slice or its buffer.
    fn unshared_buffer(&mut self, slice: Value, otherwise: Block) -> Value {
        self.leave_if_shared(slice, otherwise);
        let buffer = self.load(I64, slice, offset_of!(Slice, buffer));
        self.leave_if_shared(buffer, otherwise);
        buffer
    }

    fn detour(&mut self) -> Detour {
        let (mend, done) = (self.cold_block(), self.block([I64]));
        Detour { mend, done }
    }

    fn leave_if_shared(&mut self, object: Value, block: Block) {
        let count = self.load(I32, object, COUNT);
        let is_shared = self.compare(IntCC::NotEqual, count, 1);
        self.leave_if(is_shared, block);
    }

    /// Goes on with the object, or on the detour with what `routine` makes of it.
    fn rejoin(
        &mut self,
        detour: Detour,
        routine: Routine,
        object: Value,
        extra: Option<usize>,
    ) -> Value {
        self.jump(detour.done, &[object]);
        self.enter(detour.mend);
        let mut arguments = vec![object];
        arguments.extend(extra.map(|extra| self.word(extra)));
        let mended = self.ask_quietly(routine, &arguments);
        self.jump(detour.done, &[mended]);
        self.enter(detour.done)[0]
    }
}
