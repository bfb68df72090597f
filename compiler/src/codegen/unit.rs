//! The object file under construction, and the functions that are declared in it.

use super::data::Tables;
use super::emitter::Emitter;
use super::lines::Lines;
use super::stubs::Stub;
use super::{Fault, Output, machine};
use crate::abi::Primitive;
use crate::cps::{FunctionId, Program, Repr};
use crate::source::Sources;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, AbiParam, Signature, Type, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{DataId, FuncId, Linkage, Module};
use cranelift_object::{ObjectBuilder, ObjectModule};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::fmt::Write;

/// A cache line, so that a small function's speed does not depend on what comes before it.
const LOG2_FUNCTION_ALIGNMENT: &str = "6";

pub struct Unit<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
    pub module: ObjectModule,
    pub functions: FxHashMap<FunctionId, FuncId>,
    /// The stubs that have been called so far; they are defined last.
    pub stubs: IndexMap<Stub, FuncId>,
    pub tables: Tables,
    pub remembered: FxHashMap<FunctionId, DataId>,
    name_counts: FxHashMap<String, usize>,
    pub lines: Lines,
    /// The functions that have been written, and are compiled at the end.
    written: Vec<(FuncId, ir::Function)>,
    /// Kept between functions, for its allocations.
    builder_context: FunctionBuilderContext,
}

pub fn machine_type(repr: Repr) -> Type {
    if repr == Repr::Float { F64 } else { I64 }
}

pub fn signature(
    convention: CallConv,
    params: impl IntoIterator<Item = Type>,
    results: impl IntoIterator<Item = Type>,
) -> Signature {
    Signature {
        params: params.into_iter().map(AbiParam::new).collect(),
        returns: results.into_iter().map(AbiParam::new).collect(),
        call_conv: convention,
    }
}

/// A process takes its frame.
pub fn process_signature() -> Signature {
    signature(CallConv::Tail, [I64], [])
}

impl<'a> Unit<'a> {
    pub fn new(
        program: &'a Program,
        sources: &'a Sources,
        reachable: &[FunctionId],
    ) -> Result<Self, Fault> {
        let mut flags = settings::builder();
        flags.set("opt_level", "speed")?;
        flags.set("enable_pinned_reg", "true")?;
        // Tail calls need them, and so do debuggers and profilers.
        flags.set("preserve_frame_pointers", "true")?;
        flags.set("unwind_info", "false")?;
        flags.set("log2_min_function_alignment", LOG2_FUNCTION_ALIGNMENT)?;
        flags.set("enable_verifier", &cfg!(debug_assertions).to_string())?;
        // No features of this very processor, so that the executable runs on others of its kind.
        let isa =
            cranelift_native::builder_with_options(false)?.finish(settings::Flags::new(flags))?;
        let mut module = ObjectModule::new(ObjectBuilder::new(
            isa,
            "campl",
            cranelift_module::default_libcall_names(),
        )?);
        let mut unit = Unit {
            program,
            sources,
            tables: Tables::declare(&mut module, &program.constants)?,
            module,
            functions: FxHashMap::default(),
            stubs: IndexMap::new(),
            remembered: FxHashMap::default(),
            name_counts: FxHashMap::default(),
            lines: Lines::default(),
            written: Vec::new(),
            builder_context: FunctionBuilderContext::new(),
        };
        for &id in reachable {
            let function = &program.functions[id];
            let signature = if function.is_process() {
                process_signature()
            } else {
                let params = function.param_reprs().into_iter().map(machine_type);
                signature(
                    CallConv::Tail,
                    params,
                    function.results().iter().copied().map(machine_type),
                )
            };
            let symbol = unit.symbol(&function.name);
            let declared = unit
                .module
                .declare_function(&symbol, Linkage::Local, &signature)?;
            unit.functions.insert(id, declared);
        }
        Ok(unit)
    }

    /// The CaMPL name, numbered if it is not the first of that name or is one of ours.
    fn symbol(&mut self, name: &str) -> String {
        let is_imported = |primitive: &Primitive| primitive.signature().symbol == name;
        let is_reserved =
            name == "main" || name.starts_with("campl_") || Primitive::ALL.iter().any(is_imported);
        let count = self
            .name_counts
            .entry(name.to_owned())
            .or_insert(usize::from(is_reserved));
        *count += 1;
        if *count == 1 {
            name.to_owned()
        } else {
            format!("{name}.{count}")
        }
    }

    /// The convention of the runtime's functions.
    pub fn system_convention(&self) -> CallConv {
        self.module.isa().default_call_conv()
    }

    /// Writes a declared function. `write` starts in the entry block, and is given its parameters.
    pub fn define(&mut self, id: FuncId, write: impl FnOnce(&mut Emitter<'_, 'a>, &[Value])) {
        let (mut function, mut builder_context) = (
            ir::Function::new(),
            std::mem::take(&mut self.builder_context),
        );
        function.signature = self
            .module
            .declarations()
            .get_function_decl(id)
            .signature
            .clone();
        let target = self.module.target_config();

        let mut emitter = Emitter::new(
            FunctionBuilder::new(&mut function, &mut builder_context),
            self,
        );
        let entry = emitter.builder.create_block();
        emitter
            .builder
            .append_block_params_for_function_params(entry);
        let params = emitter.enter(entry);
        write(&mut emitter, &params);
        emitter.spread_cold();
        emitter.builder.seal_all_blocks();
        emitter.builder.finalize(target);
        self.written.push((id, function));
        self.builder_context = builder_context;
    }

    pub fn finish(mut self, output: Output) -> Result<Vec<u8>, Fault> {
        let mut listing = String::new();
        for code in machine::compile_all(self.written, self.module.isa(), output)? {
            self.module.define_function_bytes(
                code.id,
                code.alignment,
                &code.bytes,
                &code.relocations,
            )?;
            self.lines.add(code.id, code.locations);
            let name = self
                .module
                .declarations()
                .get_function_decl(code.id)
                .linkage_name(code.id);
            match output {
                Output::Clif => writeln!(listing, "; {name}\n{}", code.listing)?,
                Output::Assembly => writeln!(listing, "{name}:\n{}", code.listing)?,
                Output::Object => {}
            }
        }
        self.tables.define(&mut self.module)?;
        if output != Output::Object {
            return Ok(listing.into_bytes());
        }
        let mut product = self.module.finish();
        self.lines.write(self.sources, &mut product)?;
        Ok(product.emit()?)
    }
}
