//! The intermediate form: continuation-passing style with second-class continuations.
//!
//! A function is a set of continuations that end by naming the next one, so each becomes a basic
//! block and no continuation is ever a value. A variable is bound once, and is in scope wherever
//! its binding dominates. Types are gone; only representations remain.

mod code;
mod graph;
mod liveness;
mod mentions;
mod parts;
mod print;
mod verify;
mod visit;

pub use code::*;
pub use graph::Graph;
pub use liveness::{Liveness, VarSet};
pub use mentions::Mentions;
pub use parts::Parts;
pub use verify::verify;

use crate::source::Span;
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Index;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "f");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ContId(u32);
entity_impl!(ContId, "k");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);
entity_impl!(Var, "v");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LayoutId(u32);
entity_impl!(LayoutId, "layout");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StaticId(u32);
entity_impl!(StaticId, "static");

/// How a value is held. Objects and frames store their fields in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Repr {
    End,
    /// A counted object, or a constructor without fields of a type that has others with fields.
    Pointer,
    Float,
    Word,
}

pub struct Program {
    pub functions: PrimaryMap<FunctionId, Function>,
    pub constants: Constants,
    /// A process without parameters.
    pub root: FunctionId,
}

#[derive(Default)]
pub struct Constants {
    pub layouts: Interner<LayoutId, Layout>,
    /// Objects that are known at compile time. One refers only to those before it.
    pub statics: Interner<StaticId, (LayoutId, Vec<Atom>)>,
    /// For each method, its version for [`Callee::BorrowingMethod`].
    pub borrowing: FxHashMap<FunctionId, FunctionId>,
}

/// One kind of heap object.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    pub kind: LayoutKind,
    pub fields: Vec<Repr>,
    /// For each field, the word of the object that holds it.
    pub positions: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum LayoutKind {
    /// A tuple, or the only constructor of its type.
    Product,
    /// One of several constructors, by its tag.
    Variant(DataType, u32),
    /// A record or a stored process. Each method takes the object first; the fields are what they capture.
    Record(Vec<FunctionId>),
}

/// All that is left of types, as a hint of which objects are rebuilt from which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DataType {
    List,
    Declared(usize),
}

impl Layout {
    pub fn new(kind: LayoutKind, fields: Vec<Repr>) -> Layout {
        Layout {
            kind,
            positions: positions(&fields, 1),
            fields,
        }
    }

    /// The size of the object, with its header.
    pub fn words(&self) -> usize {
        1 + self.fields.len()
    }

    /// The indices of the fields that are counted.
    pub fn pointers(&self) -> impl Iterator<Item = usize> {
        (0..self.fields.len()).filter(|&index| self.fields[index] == Repr::Pointer)
    }

    pub fn method(&self, index: usize) -> Option<FunctionId> {
        match &self.kind {
            LayoutKind::Record(methods) => methods.get(index).copied(),
            LayoutKind::Product | LayoutKind::Variant(..) => None,
        }
    }

    pub fn data_type(&self) -> Option<DataType> {
        match self.kind {
            LayoutKind::Variant(data_type, _) => Some(data_type),
            LayoutKind::Product | LayoutKind::Record(_) => None,
        }
    }
}

/// Where each of these goes, counting from `first`, when they are stored in the order of [`Repr`].
pub fn positions(reprs: &[Repr], first: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..reprs.len()).collect();
    order.sort_by_key(|&index| reprs[index]);
    let mut positions = vec![0; reprs.len()];
    for (rank, index) in order.into_iter().enumerate() {
        positions[index] = first + rank;
    }
    positions
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub span: Span,
    pub kind: FunctionKind,
    /// Its parameters are the function's, and nothing jumps to it.
    pub entry: ContId,
    pub conts: PrimaryMap<ContId, Cont>,
    pub vars: PrimaryMap<Var, Repr>,
    /// A polymorphic call has given way to the methods that it can reach, so one variable may be
    /// given objects of several types.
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
            statements: Vec::new(),
            exit,
        })
    }

    /// Adds a binding to the end of a continuation.
    pub fn bind(&mut self, cont: ContId, repr: Repr, op: Op) -> Atom {
        let var = self.vars.push(repr);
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

/// Gives equal values equal ids.
pub struct Interner<Id, T>(IndexSet<T, FxBuildHasher>, PhantomData<Id>);

impl<Id, T> Default for Interner<Id, T> {
    fn default() -> Self {
        Interner(IndexSet::default(), PhantomData)
    }
}

impl<Id: EntityRef, T: Hash + Eq> Interner<Id, T> {
    pub fn intern(&mut self, value: T) -> Id {
        Id::new(self.0.insert_full(value).0)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Id, &T)> {
        self.0
            .iter()
            .enumerate()
            .map(|(index, value)| (Id::new(index), value))
    }
}

impl<Id: EntityRef, T> Index<Id> for Interner<Id, T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        &self.0[id.index()]
    }
}
