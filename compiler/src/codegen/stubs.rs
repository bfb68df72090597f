//! The small functions between generated code and the runtime.

use super::Fault;
use super::data::{Address, Table, Target};
use super::emitter::{Emitter, TRUSTED};
use super::unit::{Unit, process_signature, signature};
use crate::abi::{Header, Program, Routine};
use crate::cps::Repr;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AtomicRmwOp, InstBuilder, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_module::{FuncId, Linkage, Module};
use std::mem::offset_of;

/// A function that preserves all registers. It saves only those that it uses, or all if it calls
/// the runtime, so the quick cases have stubs of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stub {
    Quiet(Routine),
    /// Retains an object whose count is not positive.
    RetainShared,
    /// Drops an object whose count is not above one.
    DropLastOrShared,
}

impl Stub {
    pub fn declare(self, unit: &mut Unit) -> FuncId {
        *unit.stubs.entry(self).or_insert_with(|| {
            let (symbol, arguments) = match self {
                Stub::Quiet(routine) => (
                    format!("{}_quietly", routine.signature().0),
                    routine.signature().1,
                ),
                Stub::RetainShared => ("campl_retain_shared".to_owned(), 1),
                Stub::DropLastOrShared => ("campl_drop".to_owned(), 1),
            };
            let signature = signature(CallConv::PreserveAll, vec![I64; arguments], []);
            unit.module
                .declare_function(&symbol, Linkage::Local, &signature)
                .expect("no other function has a stub's name")
        })
    }

    fn write(self, emitter: &mut Emitter, params: &[Value]) {
        match self {
            Stub::Quiet(routine) => _ = emitter.call_runtime(routine, params),
            Stub::RetainShared => {
                return_if_static(emitter, params[0]);
                let count = emitter
                    .ins()
                    .iadd_imm_s(params[0], offset_of!(Header, count) as i64);
                let one = emitter.ins().iconst(I32, 1);
                emitter
                    .ins()
                    .atomic_rmw(I32, TRUSTED, AtomicRmwOp::Sub, count, one);
            }
            Stub::DropLastOrShared => {
                return_if_static(emitter, params[0]);
                emitter.call_quietly(Routine::Release, params);
            }
        }
        emitter.ins().return_(&[]);
    }
}

fn return_if_static(emitter: &mut Emitter, object: Value) {
    let count = emitter.load(I32, object, offset_of!(Header, count));
    let is_static = emitter.compare(IntCC::Equal, count, crate::abi::STATIC.into());
    emitter.divert_if(is_static, |emitter| _ = emitter.ins().return_(&[]));
}

/// Defines `main` and what it needs, and every stub that has been called.
pub fn define(unit: &mut Unit) -> Result<(), Fault> {
    let (enter, courier) = (enter(unit)?, courier(unit)?);
    let root = unit.start_of(unit.program.root);
    let program = unit.tables.reserve(Table::Constants, size_of::<Program>());
    unit.tables
        .point(program, offset_of!(Program, enter), Target::Code(enter));
    unit.tables
        .point(program, offset_of!(Program, root), Target::Data(root));
    unit.tables
        .point(program, offset_of!(Program, courier), Target::Data(courier));
    unit.tables.point(
        program,
        offset_of!(Program, shapes),
        Target::Data(Address(Table::Shapes, 0)),
    );

    let main = unit.module.declare_function(
        "main",
        Linkage::Export,
        &signature(unit.system_convention(), [], [I32]),
    )?;
    unit.define(main, |emitter, _| {
        let (start, program) = (emitter.routine(Routine::Start), emitter.address(program));
        emitter.call(start, &[program]);
        emitter.unreachable();
    })?;

    let mut next = 0;
    while let Some((&stub, &id)) = unit.stubs.get_index(next) {
        unit.define(id, |emitter, params| stub.write(emitter, params))?;
        next += 1;
    }
    Ok(())
}

/// See [`Program::enter`]. The pinned register is one that the runtime expects to get back.
fn enter(unit: &mut Unit) -> Result<FuncId, Fault> {
    let id = unit.module.declare_function(
        "campl_enter",
        Linkage::Local,
        &signature(unit.system_convention(), [I64, I64], []),
    )?;
    unit.define(id, |emitter, params| {
        let saved = emitter.context();
        emitter.ins().set_pinned_reg(params[0]);
        let (signature, code) = (
            emitter.builder.import_signature(process_signature()),
            emitter.code_of(params[1]),
        );
        emitter.ins().call_indirect(signature, code, &[params[1]]);
        emitter.ins().set_pinned_reg(saved);
        emitter.ins().return_(&[]);
    })?;
    Ok(id)
}

/// See [`Program::courier`].
fn courier(unit: &mut Unit) -> Result<Address, Fault> {
    let id = unit.module.declare_function(
        "campl_resume_courier",
        Linkage::Local,
        &process_signature(),
    )?;
    unit.define(id, |emitter, params| {
        emitter.call_runtime(Routine::Courier, params);
        emitter.dispatch();
    })?;
    Ok(unit.tables.resumption(id, 0, &[Repr::Word], true))
}
