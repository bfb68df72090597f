//! Shorthand over Cranelift's builder, for the patterns that all generated code is made of.

use super::data::{Address, Table};
use super::stubs::Stub;
use super::unit::{Unit, signature};
use crate::abi::{Context, Routine, WORD};
use crate::source::Span;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I16, I64};
use cranelift_codegen::ir::{
    Block, BlockArg, FuncRef, GlobalValue, InstBuilder, MemFlagsData, Signature, StackSlot,
    StackSlotData, StackSlotKind, TrapCode, Type, Value,
};
use cranelift_entity::SecondaryMap;
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder};
use cranelift_module::{FuncId, Linkage, Module};
use rustc_hash::FxHashMap;
use std::mem::offset_of;

pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();

pub struct Emitter<'f, 'a> {
    pub builder: FunctionBuilder<'f>,
    pub unit: &'f mut Unit<'a>,
    callees: FxHashMap<FuncId, FuncRef>,
    constants: Option<GlobalValue>,
    /// Where the code goes on if its process is stopped here.
    pub escape: Option<Block>,
}

fn block_arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().copied().map(BlockArg::Value).collect()
}

impl<'f, 'a> Emitter<'f, 'a> {
    pub fn new(builder: FunctionBuilder<'f>, unit: &'f mut Unit<'a>) -> Self {
        Emitter {
            builder,
            unit,
            callees: FxHashMap::default(),
            constants: None,
            escape: None,
        }
    }

    pub fn ins(&mut self) -> FuncInstBuilder<'_, 'f> {
        self.builder.ins()
    }

    pub fn word(&mut self, word: usize) -> Value {
        self.ins().iconst(I64, word as i64)
    }

    /// The worker's [`Context`].
    pub fn context(&mut self) -> Value {
        self.ins().get_pinned_reg(I64)
    }

    pub fn load(&mut self, ty: Type, base: Value, offset: usize) -> Value {
        self.ins().load(ty, TRUSTED, base, offset as i32)
    }

    /// Loads a narrow unsigned number as a word.
    pub fn load_wide(&mut self, ty: Type, base: Value, offset: usize) -> Value {
        // Cranelift would extend a plain load a second time.
        let offset = offset as i32;
        match ty {
            I8 => self.ins().uload8(I64, TRUSTED, base, offset),
            I16 => self.ins().uload16(I64, TRUSTED, base, offset),
            _ => self.ins().uload32(TRUSTED, base, offset),
        }
    }

    pub fn store(&mut self, value: Value, base: Value, offset: usize) {
        self.ins().store(TRUSTED, value, base, offset as i32);
    }

    pub fn store_constant(&mut self, ty: Type, constant: u64, base: Value, offset: usize) {
        let value = self.ins().iconst(ty, constant as i64);
        self.store(value, base, offset);
    }

    /// A word in the function's stack frame.
    pub fn stack_slot(&mut self) -> StackSlot {
        let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, WORD as u32, WORD.ilog2() as u8);
        self.builder.create_sized_stack_slot(slot)
    }

    pub fn store_in_slot(&mut self, value: Value, slot: StackSlot) {
        let address = self.ins().stack_addr(I64, slot, 0);
        self.store(value, address, 0);
    }

    pub fn compare(&mut self, condition: IntCC, value: Value, constant: i64) -> Value {
        self.ins().icmp_imm_s(condition, value, constant)
    }

    /// The address is read from the context rather than named by a symbol, because Cranelift would
    /// hoist a symbol's address out of every loop, and hold it in a register for the rarest path.
    pub fn address(&mut self, Address(table, offset): Address) -> Value {
        let field = match table {
            Table::Constants => offset_of!(Context, constants),
            Table::Methods => offset_of!(Context, methods),
            Table::Shapes => offset_of!(Context, shapes),
        };
        let context = self.context();
        let base = self.load(I64, context, field);
        self.ins().iadd_imm_u(base, offset as i64)
    }

    /// From memory, since Cranelift would build a constant anew at each use, even in a loop.
    pub fn double(&mut self, bits: u64) -> Value {
        if bits == 0 {
            return self.ins().f64const(0.0);
        }
        let Address(table, offset) = self.unit.tables.double(bits);
        let table = self.unit.tables.id(table);
        let module = &self.unit.module;
        let table = *self
            .constants
            .get_or_insert_with(|| module.declare_data_in_func(table, self.builder.func));
        let table = self.ins().symbol_value(I64, table);
        let flags = TRUSTED.with_readonly().with_can_move();
        self.ins().load(F64, flags, table, offset as i32)
    }

    pub fn text(&mut self, text: &str) -> Value {
        let address = self.unit.tables.text(text);
        self.address(address)
    }

    pub fn place(&mut self, span: Span) -> Value {
        let address = self.unit.place(span);
        self.address(address)
    }

    /// The code that follows is put down to the line of this place, if there is one.
    pub fn stand_at(&mut self, place: Option<Span>) {
        if let Some(place) = place {
            let location = self.unit.lines.location(self.unit.sources, place);
            self.builder.set_srcloc(location);
        }
    }

    pub fn block(&mut self, params: impl IntoIterator<Item = Type>) -> Block {
        let block = self.builder.create_block();
        params
            .into_iter()
            .for_each(|ty| _ = self.builder.append_block_param(block, ty));
        block
    }

    /// A block that is placed out of the way of the usual path.
    pub fn cold_block(&mut self) -> Block {
        let block = self.block([]);
        self.builder.set_cold_block(block);
        block
    }

    /// Goes on writing in a block, and returns its parameters.
    pub fn enter(&mut self, block: Block) -> Vec<Value> {
        self.builder.switch_to_block(block);
        self.builder.block_params(block).to_vec()
    }

    /// The same, for a block whose number of parameters is known.
    pub fn enter_with<const N: usize>(&mut self, block: Block) -> [Value; N] {
        let params = self.enter(block);
        std::array::from_fn(|index| params[index])
    }

    pub fn jump(&mut self, block: Block, arguments: &[Value]) {
        self.ins().jump(block, &block_arguments(arguments));
    }

    pub fn branch(&mut self, condition: Value, if_true: Block, if_false: Block) {
        self.branch_with(condition, (if_true, &[]), (if_false, &[]));
    }

    pub fn branch_with(
        &mut self,
        condition: Value,
        if_true: (Block, &[Value]),
        if_false: (Block, &[Value]),
    ) {
        let [for_true, for_false] = [if_true.1, if_false.1].map(block_arguments);
        self.ins()
            .brif(condition, if_true.0, &for_true, if_false.0, &for_false);
    }

    /// Jumps if the condition holds, and otherwise goes on in a new block.
    pub fn leave_if(&mut self, condition: Value, block: Block) {
        let otherwise = self.block([]);
        self.branch(condition, block, otherwise);
        self.enter(otherwise);
    }

    /// Writes a path that is seldom taken and does not come back.
    pub fn divert_if(&mut self, condition: Value, write: impl FnOnce(&mut Self)) {
        let (rare, usual) = (self.cold_block(), self.block([]));
        self.branch(condition, rare, usual);
        self.enter(rare);
        write(self);
        self.enter(usual);
    }

    /// Writes a step that is seldom needed.
    pub fn rarely_if(&mut self, condition: Value, write: impl FnOnce(&mut Self)) {
        let (rare, done) = (self.cold_block(), self.block([]));
        self.branch(condition, rare, done);
        self.enter(rare);
        write(self);
        self.jump(done, &[]);
        self.enter(done);
    }

    /// Everything is linked into one executable, so even the runtime is called directly.
    pub fn callee(&mut self, id: FuncId) -> FuncRef {
        *self.callees.entry(id).or_insert_with(|| {
            let callee = self.unit.module.declare_func_in_func(id, self.builder.func);
            self.builder.func.dfg.ext_funcs[callee].colocated = true;
            callee
        })
    }

    pub fn call(&mut self, id: FuncId, arguments: &[Value]) -> Vec<Value> {
        let callee = self.callee(id);
        let call = self.ins().call(callee, arguments);
        self.builder.inst_results(call).to_vec()
    }

    pub fn import(&mut self, symbol: &str, signature: &Signature) -> FuncId {
        self.unit
            .module
            .declare_function(symbol, Linkage::Import, signature)
            .expect("a symbol of the runtime has one signature")
    }

    pub fn routine(&mut self, routine: Routine) -> FuncId {
        let (symbol, arguments, has_result) = routine.signature();
        self.import(
            symbol,
            &signature(
                self.unit.system_convention(),
                vec![I64; 1 + arguments],
                has_result.then_some(I64),
            ),
        )
    }

    pub fn call_runtime(&mut self, routine: Routine, arguments: &[Value]) -> Vec<Value> {
        let (id, context) = (self.routine(routine), self.context());
        self.call(id, &[&[context], arguments].concat())
    }

    /// Calls the runtime without disturbing any register, so that a rare call costs the code
    /// around it nothing.
    pub fn call_quietly(&mut self, routine: Routine, arguments: &[Value]) {
        self.call_stub(Stub::Quiet(routine), arguments);
    }

    /// The same for a routine with a result.
    pub fn ask_quietly(&mut self, routine: Routine, arguments: &[Value]) -> Value {
        self.call_stub(Stub::Answering(routine), arguments);
        let context = self.context();
        self.load(I64, context, offset_of!(Context, stub_arguments))
    }

    /// The arguments go through the context, so that none is tied to a register either.
    pub fn call_stub(&mut self, stub: Stub, arguments: &[Value]) {
        let context = self.context();
        for (index, &argument) in arguments.iter().enumerate() {
            self.store(
                argument,
                context,
                offset_of!(Context, stub_arguments) + index * WORD,
            );
        }
        let id = stub.declare(self.unit);
        self.call(id, &[]);
    }

    /// Marks as cold all blocks that can be reached only through cold ones.
    pub fn spread_cold(&mut self) {
        let function = &mut *self.builder.func;
        let mut is_hot = SecondaryMap::<Block, bool>::new();
        let mut pending = Vec::from_iter(function.layout.entry_block());
        while let Some(block) = pending.pop() {
            if !function.layout.is_cold(block) && !std::mem::replace(&mut is_hot[block], true) {
                pending.extend(function.block_successors(block));
            }
        }
        let cold: Vec<Block> = function
            .layout
            .blocks()
            .filter(|&block| !is_hot[block])
            .collect();
        cold.into_iter()
            .for_each(|block| function.layout.set_cold(block));
    }

    pub fn fail(&mut self, span: Span, message: &str) {
        let arguments = [self.place(span), self.text(message)];
        self.call_quietly(Routine::Fail, &arguments);
        self.leave_after_failure();
    }

    pub fn unreachable(&mut self) {
        self.ins().trap(TrapCode::unwrap_user(1));
    }
}
