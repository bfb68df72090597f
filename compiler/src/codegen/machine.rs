//! Has Cranelift turn functions into machine code, on all cores.

use super::Output;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{Function, SourceLoc};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::{CodegenError, Context};
use cranelift_module::{FuncId, ModuleReloc};
use std::sync::Mutex;
use std::thread;

/// Less than this many instructions are done before another thread would be under way.
const INSTRUCTIONS_PER_THREAD: usize = 1000;
/// Cranelift recurses only in its rewrite rules, to a fixed depth.
const STACK_BYTES: usize = 16 << 20;

pub struct Code {
    pub id: FuncId,
    pub alignment: u64,
    pub bytes: Vec<u8>,
    pub relocations: Vec<ModuleReloc>,
    pub locations: Vec<(u32, SourceLoc)>,
    /// Empty if an object file is wanted.
    pub listing: String,
}

/// The results are in the order of the functions, however the threads were timed.
pub fn compile_all(
    functions: Vec<(FuncId, Function)>,
    isa: &dyn TargetIsa,
    output: Output,
) -> Result<Vec<Code>, CodegenError> {
    let mut waiting: Vec<_> = functions.into_iter().enumerate().collect();
    // The largest is taken first, so that no thread is left with it at the end.
    waiting.sort_by_key(|(_, (_, function))| function.dfg.num_insts());
    let instructions: usize = waiting.iter().map(|(_, (_, it))| it.dfg.num_insts()).sum();
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let waiting = Mutex::new(waiting);
    let work = || {
        let mut context = Context::new();
        let next = || {
            waiting
                .lock()
                .expect("taking a function cannot panic")
                .pop()
        };
        let each =
            |(index, (id, function))| (index, compile(&mut context, id, function, isa, output));
        std::iter::from_fn(next).map(each).collect::<Vec<_>>()
    };
    let mut results = thread::scope(|scope| {
        // Whatever threads the system refuses, this one does the work of.
        let spawn = |_| {
            thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, work)
                .ok()
        };
        let helpers: Vec<_> = (1..cores.min(instructions / INSTRUCTIONS_PER_THREAD))
            .map_while(spawn)
            .collect();
        let mut results = work();
        for helper in helpers {
            results.extend(
                helper
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        results
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

fn compile(
    context: &mut Context,
    id: FuncId,
    function: Function,
    isa: &dyn TargetIsa,
    output: Output,
) -> Result<Code, CodegenError> {
    context.clear();
    context.func = function;
    context.set_disasm(output == Output::Assembly);
    context
        .compile(isa, &mut ControlPlane::default())
        .map_err(|error| error.inner)?;
    let compiled = context.compiled_code().expect("it has just been compiled");
    let buffer = &compiled.buffer;
    let relocations = buffer.relocs().iter();
    Ok(Code {
        id,
        alignment: buffer.alignment.into(),
        bytes: buffer.data().to_vec(),
        relocations: relocations
            .map(|it| ModuleReloc::from_mach_reloc(it, &context.func, id))
            .collect(),
        locations: buffer
            .get_srclocs_sorted()
            .iter()
            .map(|it| (it.start, it.loc))
            .collect(),
        listing: match output {
            Output::Clif => context.func.display().to_string(),
            _ => compiled.vcode.clone().unwrap_or_default(),
        },
    })
}
