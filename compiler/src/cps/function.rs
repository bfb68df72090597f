//! A function or a process, as its continuations and its variables.

use super::{Atom, Cont, ContId, Exit, Op, Repr, Statement, Var, atoms};
use crate::source::Span;
use cranelift_entity::{PrimaryMap, SecondaryMap};

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub span: Span,
    pub kind: FunctionKind,
    /// Its parameters are the function's, and nothing jumps to it.
    pub entry: ContId,
    pub conts: PrimaryMap<ContId, Cont>,
    pub vars: PrimaryMap<Var, Repr>,
    /// Where in the source each variable is computed, for debuggers and profilers.
    pub places: SecondaryMap<Var, Option<Span>>,
    /// A polymorphic call has given way to the methods that it can reach. So a variable whose type
    /// was a variable is now built or looked into, though it may be given objects of several types.
    pub mixes_types: bool,
    /// Parameters of loops, each with another parameter that keeps it alive. Only in `ownership`.
    pub keepers: Vec<(Var, Var)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    Function { results: Vec<Repr> },
    Process { service: bool },
}

impl Function {
    /// A function whose entry has no parameters or code yet.
    pub fn new(name: String, span: Span, kind: FunctionKind) -> Function {
        let mut conts = PrimaryMap::new();
        Function {
            name,
            span,
            kind,
            entry: conts.push(Cont::default()),
            conts,
            vars: PrimaryMap::new(),
            places: SecondaryMap::new(),
            mixes_types: false,
            keepers: Vec::new(),
        }
    }

    pub fn params(&self) -> &[Var] {
        &self.conts[self.entry].params
    }

    pub fn is_process(&self) -> bool {
        matches!(self.kind, FunctionKind::Process { .. })
    }

    pub fn results(&self) -> &[Repr] {
        match &self.kind {
            FunctionKind::Function { results } => results,
            FunctionKind::Process { .. } => &[],
        }
    }

    /// What a call gives that goes on to `then`, or is a tail call.
    pub fn results_for(&self, then: Option<ContId>) -> Vec<Repr> {
        then.map_or_else(
            || self.results().to_vec(),
            |then| self.reprs(&atoms(&self.conts[then].params)),
        )
    }

    /// It stands for a field that a record lacks. It only fails, and has no true signature.
    pub fn is_missing_method(&self) -> bool {
        !self.is_process() && self.results().is_empty()
    }

    pub fn repr(&self, atom: Atom) -> Repr {
        match atom {
            Atom::Var(var) => self.vars[var],
            Atom::Word(_) => Repr::Word,
            Atom::Float(_) => Repr::Float,
            Atom::Immediate(_) | Atom::Static(_) | Atom::Placeholder => Repr::Pointer,
        }
    }

    pub fn new_vars(&mut self, reprs: &[Repr]) -> Vec<Var> {
        reprs.iter().map(|&repr| self.vars.push(repr)).collect()
    }

    pub fn new_cont(&mut self, params: Vec<Var>, exit: Exit) -> ContId {
        self.conts.push(Cont {
            params,
            exit,
            ..Cont::default()
        })
    }

    /// Adds a binding to the end of a continuation.
    pub fn bind(&mut self, cont: ContId, repr: Repr, op: Op) -> Atom {
        let var = self.vars.push(repr);
        self.places[var] = self.conts[cont].place;
        self.conts[cont].statements.push(Statement::Let(var, op));
        Atom::Var(var)
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.conts.values().flat_map(|cont| &cont.statements)
    }

    /// For each parameter of a continuation, what the jumps to it pass.
    pub fn incoming(&self) -> SecondaryMap<Var, Vec<Atom>> {
        let mut incoming = SecondaryMap::<Var, Vec<Atom>>::new();
        for cont in self.conts.values() {
            if let Exit::Jump(target, arguments) = &cont.exit {
                let passed = self.conts[*target].params.iter().zip(arguments);
                passed.for_each(|(&param, &argument)| incoming[param].push(argument));
            }
        }
        incoming
    }

    pub fn param_reprs(&self) -> Vec<Repr> {
        self.reprs(&atoms(self.params()))
    }

    pub fn reprs(&self, atoms: &[Atom]) -> Vec<Repr> {
        atoms.iter().map(|&atom| self.repr(atom)).collect()
    }

    /// A rough measure of the code, for deciding what to inline.
    pub fn size(&self) -> usize {
        self.conts
            .values()
            .map(|cont| 1 + cont.statements.len())
            .sum()
    }
}
