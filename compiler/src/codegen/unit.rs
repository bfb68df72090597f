//! The object file under construction, and the functions that are declared in it.

use super::data::Tables;
use super::emitter::Emitter;
use super::stubs::Stub;
use super::{Fault, Output};
use crate::abi::Primitive;
use crate::cps::{FunctionId, Program, Repr};
use crate::source::Sources;
use cranelift_codegen::Context;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{AbiParam, Signature, Type, Value};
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
    /// Kept between functions, for their allocations.
    contexts: Option<(Context, FunctionBuilderContext)>,
    output: Output,
    listing: String,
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
        output: Output,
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
            tables: Tables::declare(&mut module, program.constants.has_packed_data)?,
            module,
            functions: FxHashMap::default(),
            stubs: IndexMap::new(),
            remembered: FxHashMap::default(),
            name_counts: FxHashMap::default(),
            contexts: None,
            output,
            listing: String::new(),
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

    /// Compiles a declared function. `write` starts in the entry block, and is given its parameters.
    pub fn define(
        &mut self,
        id: FuncId,
        write: impl FnOnce(&mut Emitter<'_, 'a>, &[Value]),
    ) -> Result<(), Fault> {
        let (mut context, mut builder_context) = self
            .contexts
            .take()
            .unwrap_or_else(|| (Context::new(), FunctionBuilderContext::new()));
        let declaration = self.module.declarations().get_function_decl(id);
        let name = declaration.linkage_name(id).into_owned();
        context.func.signature = declaration.signature.clone();
        let target = self.module.target_config();

        let mut emitter = Emitter::new(
            FunctionBuilder::new(&mut context.func, &mut builder_context),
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

        context.set_disasm(self.output == Output::Assembly);
        self.module.define_function(id, &mut context)?;
        if self.output == Output::Clif {
            writeln!(self.listing, "; {name}\n{}", context.func.display())?;
        } else if let Some(assembly) = context.compiled_code().and_then(|code| code.vcode.as_ref())
        {
            writeln!(self.listing, "{name}:\n{assembly}")?;
        }
        context.clear();
        self.contexts = Some((context, builder_context));
        Ok(())
    }

    pub fn finish(mut self) -> Result<Vec<u8>, Fault> {
        self.tables.define(&mut self.module)?;
        match self.output {
            Output::Object => Ok(self.module.finish().emit()?),
            Output::Clif | Output::Assembly => Ok(self.listing.into_bytes()),
        }
    }
}
