//! Checks a program, and turns its syntax trees into one typed tree.
//!
//! One walk does everything, from the top of each module down, because the parts feed each other:
//! a name leads to a type, and a channel's type says which command may come next. After a fault
//! the walk goes on with the *error type*, which agrees with everything and so raises no more.
//!
//! The walk builds the typed tree over the [`solver`]'s types, and [`finish`] then replaces each
//! by the program's own.

mod comparable;
mod definitions;
mod finish;
mod index;
mod instances;
mod matches;
mod names;
mod obligations;
mod packed;
mod pools;
mod processes;
mod solver;
mod types;
mod unguarded;
mod values;
mod wording;

pub use index::{Choice, Index, OpenCase, Symbol, SymbolKind};

use crate::diagnostic::{Code, Diagnostic};
use crate::modules::{ModuleId, Modules};
use crate::source::Span;
use crate::typed::{
    Declaration, DeclarationId, FunctionId, Program, Type, TypeKind, TypeTable, TypeVariable,
};
use cranelift_entity::PrimaryMap;
use index::Note;
use names::{Interface, Meaning, Scope, Surroundings};
use obligations::Obligation;
use processes::{Frame, Mentions, Rescue};
use rustc_hash::{FxHashMap, FxHashSet};
use solver::Solver;
use types::{Alias, AliasId, Families};

/// Gives the typed tree, unless there is an error, be it from this stage or an earlier one.
pub fn check(modules: &Modules, diagnostics: &mut Vec<Diagnostic>) -> Option<Program> {
    Checker::run(modules, diagnostics, None).finish()
}

/// Tells an editor about the root file, however broken it is.
pub fn index(modules: &Modules) -> Index {
    Checker::run(modules, &mut Vec::new(), Some(Vec::new())).index()
}

struct Checker<'a> {
    program: Program,
    solver: Solver,
    scope: Scope<'a>,
    surroundings: Surroundings<'a>,
    /// What each module that has been checked offers.
    interfaces: PrimaryMap<ModuleId, Interface<'a>>,
    families: Families,
    aliases: PrimaryMap<AliasId, Alias<'a>>,
    /// The module that declares the types of lambdas.
    functions: Option<ModuleId>,
    /// For each of the library's functions on Ints that also takes Doubles, its twin for those.
    twins: FxHashMap<FunctionId, FunctionId>,
    /// The channels of each block around the code that is being checked, the innermost last.
    frames: Vec<Frame<'a>>,
    mentions: Mentions<'a>,
    /// The `lost` arms around the code that is being checked, the innermost last.
    rescues: Vec<Rescue<'a>>,
    /// The program has a `cancel` or a `watch` outside the library.
    gives_up_channels: bool,
    obligations: Vec<Obligation<'a>>,
    /// For each type that `==` has been judged on, what keeps it from being compared.
    opaque_parts: FxHashMap<Type, Option<Type>>,
    /// The variables of the signatures around the code that is being checked.
    signature_variables: Vec<TypeVariable>,
    /// The type that each use gave to a variable whose namesake was undecided.
    early_uses: Vec<(TypeVariable, Type, Span)>,
    /// Definitions whose inferred type rests on a fault, so that uses are not judged by it.
    unreliable: FxHashSet<Meaning>,
    /// The operators whose operands are Ints only because nothing else decided.
    defaulted: FxHashSet<Option<Span>>,
    /// How many errors have been reported.
    faults: usize,
    /// How many of those may have misled inference.
    misleading_faults: usize,
    /// Only kept for an editor.
    notes: Option<Vec<Note<'a>>>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Checker<'a> {
    fn run(
        modules: &'a Modules,
        diagnostics: &'a mut Vec<Diagnostic>,
        notes: Option<Vec<Note<'a>>>,
    ) -> Self {
        let mut checker = Checker {
            program: Program::default(),
            solver: Solver::new(),
            scope: Scope::default(),
            surroundings: Surroundings::default(),
            interfaces: PrimaryMap::new(),
            families: Families::default(),
            aliases: PrimaryMap::new(),
            functions: None,
            twins: FxHashMap::default(),
            frames: Vec::new(),
            mentions: Mentions::default(),
            rescues: Vec::new(),
            gives_up_channels: false,
            obligations: Vec::new(),
            opaque_parts: FxHashMap::default(),
            signature_variables: Vec::new(),
            early_uses: Vec::new(),
            unreliable: FxHashSet::default(),
            defaulted: FxHashSet::default(),
            faults: 0,
            misleading_faults: 0,
            notes,
            diagnostics,
        };
        for module in modules.values() {
            checker.module(module);
        }
        checker
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        let is_harmless = matches!(
            diagnostic.code,
            Code::UnknownName | Code::MissingCase | Code::SwitchWithoutTrue
        );
        self.faults += usize::from(diagnostic.is_error());
        self.misleading_faults += usize::from(diagnostic.is_error() && !is_harmless);
        self.diagnostics.push(diagnostic);
    }
}

impl TypeTable for Checker<'_> {
    const SHOWN_PARTS: usize = 32;

    fn type_kind(&self, ty: Type) -> Option<&TypeKind> {
        self.solver.kind(ty)
    }

    fn variable_name(&self, variable: TypeVariable) -> &str {
        &self.solver.variables[variable].name
    }

    fn declaration(&self, id: DeclarationId) -> &Declaration {
        &self.program.declarations[id]
    }
}
