//! The small functions between generated code and the runtime.

use super::Fault;
use super::data::{Address, Table, Target};
use super::emitter::Emitter;
use super::unit::{Unit, process_signature, signature};
use crate::abi::{Context, Program, Routine, WORD};
use crate::cps::{Constants, Repr};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_module::{FuncId, Linkage, Module};
use std::mem::offset_of;

/// A function that preserves all registers. It saves only those that it uses, or all if it calls
/// the runtime.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stub {
    Quiet(Routine),
    /// The same, but leaves the routine's result in the place of the first argument.
    Answering(Routine),
    RetainShared,
    /// Gives up a count that is the last one, or atomic.
    Release,
    /// Gives up a count of any value.
    Drop,
}

impl Stub {
    pub fn declare(self, unit: &mut Unit) -> FuncId {
        *unit.stubs.entry(self).or_insert_with(|| {
            let symbol = match self {
                Stub::Quiet(routine) | Stub::Answering(routine) => {
                    format!("{}_quietly", routine.signature().0)
                }
                Stub::RetainShared => "campl_retain_shared".to_owned(),
                Stub::Release => "campl_release".to_owned(),
                Stub::Drop => "campl_drop".to_owned(),
            };
            let signature = signature(CallConv::PreserveAll, [], []);
            unit.module
                .declare_function(&symbol, Linkage::Local, &signature)
                .expect("no other function has a stub's name")
        })
    }

    fn write(self, emitter: &mut Emitter) {
        let context = emitter.context();
        let mut argument = |index: usize| {
            emitter.load(
                I64,
                context,
                offset_of!(Context, stub_arguments) + index * WORD,
            )
        };
        match self {
            Stub::Quiet(routine) => {
                let mut arguments: Vec<Value> = (0..routine.signature().1).map(argument).collect();
                if routine == Routine::Poll {
                    // The place comes as an offset, which the caller can store without a register.
                    let constants = emitter.address(Address(Table::Constants, 0));
                    arguments[0] = emitter.ins().iadd(constants, arguments[0]);
                }
                // A routine that can move the caller to another worker returns that worker.
                if let [context] = emitter.call_runtime(routine, &arguments)[..] {
                    emitter.ins().set_pinned_reg(context);
                }
            }
            Stub::Answering(routine) => {
                let arguments: Vec<Value> = (0..routine.signature().1).map(argument).collect();
                let answer = emitter.call_runtime(routine, &arguments)[0];
                emitter.store(answer, context, offset_of!(Context, stub_arguments));
            }
            Stub::RetainShared => {
                let object = argument(0);
                emitter.add_to_shared_count(object, 1);
            }
            Stub::Release => {
                let object = argument(0);
                emitter.release(object);
            }
            Stub::Drop => {
                let value = argument(0);
                emitter.drop_value(value);
            }
        }
        emitter.ins().return_(&[]);
    }
}

/// Defines `main` and what it needs, and every stub that has been called.
pub fn define(unit: &mut Unit) -> Result<(), Fault> {
    let enter = enter(unit)?;
    let root = unit.start_of(unit.program.root);
    let program = unit.tables.reserve(Table::Constants, size_of::<Program>());
    unit.tables
        .point(program, offset_of!(Program, enter), Target::Code(enter));
    unit.tables
        .point(program, offset_of!(Program, root), Target::Data(root));
    let Constants {
        has_pools,
        can_lose,
        ..
    } = unit.program.constants;
    for (offset, routine, variables, is_needed) in [
        (
            offset_of!(Program, courier),
            Routine::Courier,
            &[Repr::Word][..],
            true,
        ),
        (offset_of!(Program, usher), Routine::Usher, &[], has_pools),
        (
            offset_of!(Program, sink),
            Routine::Sink,
            &[Repr::End, Repr::Word],
            can_lose,
        ),
    ] {
        if is_needed {
            let helper = helper(unit, routine, variables)?;
            unit.tables.point(program, offset, Target::Data(helper));
        }
    }
    for (offset, table) in [
        (offset_of!(Program, constants), Table::Constants),
        (offset_of!(Program, methods), Table::Methods),
        (offset_of!(Program, shapes), Table::Shapes),
    ] {
        unit.tables
            .point(program, offset, Target::Data(Address(table, 0)));
    }

    let main = unit.module.declare_function(
        "main",
        Linkage::Export,
        &signature(unit.system_convention(), [], [I32]),
    )?;
    unit.define(main, |emitter, _| {
        let constants = emitter.unit.tables.id(Table::Constants);
        let constants = emitter
            .unit
            .module
            .declare_data_in_func(constants, emitter.builder.func);
        let constants = emitter.ins().symbol_value(I64, constants);
        let program = emitter.ins().iadd_imm_u(constants, program.1 as i64);
        let start = emitter.routine(Routine::Start);
        emitter.call(start, &[program]);
        emitter.unreachable();
    });

    let mut next = 0;
    while let Some((&stub, &id)) = unit.stubs.get_index(next) {
        unit.define(id, |emitter, _| stub.write(emitter));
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
    });
    Ok(id)
}

/// One of the runtime's own processes. See [`Program::courier`] and [`Program::sink`].
fn helper(unit: &mut Unit, routine: Routine, variables: &[Repr]) -> Result<Address, Fault> {
    let symbol = format!("{}_resumed", routine.signature().0);
    let id = unit
        .module
        .declare_function(&symbol, Linkage::Local, &process_signature())?;
    unit.define(id, |emitter, params| {
        let again = emitter.block([]);
        emitter.jump(again, &[]);
        emitter.enter(again);
        if let [garbage] = emitter.call_runtime(routine, params)[..] {
            emitter.divert_if(garbage, |emitter| {
                emitter.drop_value(garbage);
                emitter.jump(again, &[]);
            });
        }
        emitter.dispatch();
    });
    Ok(unit.tables.resumption(id, 0, variables, true, true))
}
