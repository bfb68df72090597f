//! From the typed tree to CPS.
//!
//! Each definition that the root can reach is lowered once for every combination of
//! representations that its type variables take. Nested definitions become top-level ones that
//! receive what they capture as further parameters, and matches become decision trees.

mod append;
mod body;
mod command;
mod expr;
mod fork;
mod loss;
mod matching;
mod operator;
mod packed;
mod race;
mod represent;

use crate::abi::Item;
use crate::cps::{self, Atom, Function, FunctionId, FunctionKind, Repr};
use crate::diagnostic::{Code, Diagnostic};
use crate::typed::free::{self, FreeNames};
use crate::typed::{self, Definition, ProcessId, Type, TypeVariable};
use body::{Body, Destination};
use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

/// One definition with `n` type variables can be needed in `3^n` versions.
const MAX_VERSIONS: usize = 1000;

/// The representations of the type variables that a definition mentions, in their order.
type Substitution = Vec<(TypeVariable, Item)>;

struct Lowering<'a> {
    source: &'a typed::Program,
    free: FxHashMap<Definition, FreeNames>,
    functions: PrimaryMap<FunctionId, Function>,
    constants: cps::Constants,
    versions: FxHashMap<Definition, FxHashMap<Substitution, FunctionId>>,
    unlowered: Vec<(Definition, Substitution, FunctionId)>,
    /// By a data type and the representations of its arguments.
    domains: FxHashMap<(typed::DeclarationId, Vec<cps::Repr>), cps::Domain>,
    enumerations: FxHashMap<typed::DeclarationId, bool>,
    has_arrays: bool,
    /// The definition being lowered, and the version of it.
    current: Definition,
    substitution: Substitution,
    /// The function being written is last; the others enclose it in the source.
    bodies: Vec<Body>,
    /// Where the branches around the current command meet again, the innermost last, and the
    /// positions of the channels that they pass there.
    meetings: Vec<(cps::ContId, Vec<usize>)>,
    /// The labels around the current command: each number, its continuation, and whether any jump leads there.
    labels: Vec<(usize, cps::ContId, bool)>,
    has_met_loss: bool,
}

pub fn lower(source: &typed::Program, root: ProcessId) -> Result<cps::Program, Diagnostic> {
    // Most programs can lose no channel, and then nothing is written for that, not even `lost` arms.
    match lower_assuming(source, root, false)? {
        Some(program) => Ok(program),
        None => Ok(lower_assuming(source, root, true)?.expect("it was ready for a loss")),
    }
}

/// Gives nothing if the program turns out to lose channels, and it was told otherwise.
fn lower_assuming(
    source: &typed::Program,
    root: ProcessId,
    can_lose: bool,
) -> Result<Option<cps::Program>, Diagnostic> {
    let mut lowering = Lowering {
        source,
        free: free::analyse(source),
        functions: PrimaryMap::new(),
        constants: cps::Constants::default(),
        versions: FxHashMap::default(),
        unlowered: Vec::new(),
        domains: FxHashMap::default(),
        enumerations: FxHashMap::default(),
        has_arrays: (source.locals.values()).any(|it| source.types[it.ty].array_item().is_some()),
        current: Definition::Process(root),
        substitution: Vec::new(),
        bodies: Vec::new(),
        meetings: Vec::new(),
        labels: Vec::new(),
        has_met_loss: false,
    };
    lowering.constants.can_lose = can_lose;
    let root = lowering.version(Definition::Process(root), &[]);
    while let Some((definition, substitution, id)) = lowering.unlowered.pop() {
        if lowering.versions[&definition].len() > MAX_VERSIONS {
            let Function { name, span, .. } = &lowering.functions[id];
            return Err(Diagnostic::error(
                Code::TooLarge,
                format!("`{name}` is needed in more than {MAX_VERSIONS} versions"),
            )
            .label(
                *span,
                "used with too many mixtures of whole numbers, Doubles and other types",
            )
            .help("give it fewer type variables, or group its arguments in tuples"));
        }
        (lowering.current, lowering.substitution) = (definition, substitution);
        lowering.definition(definition, id);
        if lowering.has_met_loss && !can_lose {
            return Ok(None);
        }
    }
    let program = cps::Program {
        functions: lowering.functions,
        constants: lowering.constants,
        root,
    };
    cps::verify(&program, "lowering");
    Ok(Some(program))
}

impl Lowering<'_> {
    /// The version of a definition for these type arguments, which is lowered later if it is new.
    fn version(&mut self, definition: Definition, type_arguments: &[Type]) -> FunctionId {
        let arguments: FxHashMap<_, _> = definition
            .generics(self.source)
            .iter()
            .zip(type_arguments)
            .collect();
        let mentioned = self.free[&definition].type_variables.clone();
        let substitution: Substitution = mentioned
            .into_iter()
            .map(|variable| match arguments.get(&variable) {
                Some(&&ty) => (variable, self.item(ty)),
                None => (variable, self.variable_item(variable)),
            })
            .collect();
        if let Some(&id) = self
            .versions
            .entry(definition)
            .or_default()
            .get(&substitution)
        {
            return id;
        }
        let (name, span) = definition.name(self.source);
        let id = self.functions.push(Function::new(
            name.to_owned(),
            span,
            FunctionKind::Process { service: false },
        ));
        self.versions
            .entry(definition)
            .or_default()
            .insert(substitution.clone(), id);
        self.unlowered.push((definition, substitution, id));
        id
    }

    /// The values that a nested definition captures, which come before its other arguments.
    fn captured_arguments(&mut self, definition: Definition) -> Vec<Atom> {
        let captured = self.free[&definition].locals.clone();
        captured
            .into_iter()
            .map(|local| self.local(local))
            .collect()
    }

    fn definition(&mut self, definition: Definition, id: FunctionId) {
        let source = self.source;
        let (name, span) = definition.name(source);
        let kind = match definition {
            Definition::Function(id) => FunctionKind::Function {
                results: vec![self.repr(source.functions[id].result)],
            },
            Definition::Process(id) => FunctionKind::Process {
                service: source.processes[id].service,
            },
        };
        self.begin(Function::new(name.to_owned(), span, kind));
        for local in self.free[&definition].locals.clone() {
            let repr = self.repr(source.locals[local].ty);
            let param = self.param(repr);
            self.define(local, param);
        }
        match definition {
            Definition::Function(id) => {
                let function = &source.functions[id];
                let arguments = self.params(&function.parameters);
                self.compile_match(&arguments, &function.phrases, |this, body| {
                    this.expr_into(body, Destination::Return)
                });
            }
            Definition::Process(id) => {
                let process = &source.processes[id];
                let arguments = self.params(&process.signature.values);
                let channels = process.signature.inputs.len() + process.signature.outputs.len();
                let ends: Vec<Atom> = (0..channels).map(|_| self.param(Repr::End)).collect();
                self.hold_ends(&ends);
                self.compile_match(&arguments, &process.phrases, |this, body| {
                    body.channels
                        .iter()
                        .zip(&ends)
                        .for_each(|(&channel, &end)| this.define(channel, end));
                    this.block(&body.block);
                });
            }
        }
        self.functions[id] = self.end().function;
    }
}
