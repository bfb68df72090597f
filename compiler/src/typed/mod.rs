//! The typed tree: a whole program, checked, with every name resolved and every type known.
//!
//! Modules, aliases, `on` blocks, `switch`, `fold` and `unfold` are gone by now. A binding is a
//! `case`, a lambda is a record, and a program's own operators are plain calls. Every match covers
//! all values and every channel is used linearly.

mod builder;
mod command;
mod definition;
mod expr;
pub mod free;
mod packed;
mod show;
mod types;
mod walk;

pub use builder::Builder;
pub use command::*;
pub use definition::Definition;
pub use expr::*;
pub use packed::Packed;
pub use show::{Abridged, TypeTable};
pub use types::*;
pub use walk::Part;

use crate::source::{FileId, Span};
use cranelift_entity::{PrimaryMap, entity_impl};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProcessId(u32);
entity_impl!(ProcessId, "process");

/// One binding of a value, unique in the program but for the copies of a definition.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LocalId(u32);
entity_impl!(LocalId, "local");

/// One binding of one end of a channel, as unique as a [`LocalId`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ChannelId(u32);
entity_impl!(ChannelId, "channel");

#[derive(Debug, Default)]
pub struct Program {
    pub types: Types,
    /// The name of each type variable.
    pub variables: PrimaryMap<TypeVariable, String>,
    pub declarations: PrimaryMap<DeclarationId, Declaration>,
    pub functions: PrimaryMap<FunctionId, Function>,
    pub processes: PrimaryMap<ProcessId, Process>,
    pub locals: PrimaryMap<LocalId, Binding>,
    pub channels: PrimaryMap<ChannelId, Binding>,
    /// The root file's `run`; a library has none.
    pub run: Option<ProcessId>,
    /// The files that are built into camplc.
    pub library: Vec<FileId>,
    /// Those that serve `Files` and its like. To a trace they are the outside world.
    pub devices: Vec<FileId>,
}

impl Program {
    pub fn definitions(&self) -> impl Iterator<Item = Definition> + use<> {
        let functions = self.functions.keys().map(Definition::Function);
        functions.chain(self.processes.keys().map(Definition::Process))
    }
}

/// A name and its type at the place that binds it.
#[derive(Clone, Debug)]
pub struct Binding {
    pub name: String,
    pub span: Span,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub span: Span,
    /// Defined inside another definition, whose locals and type variables it may mention.
    pub nested: bool,
    pub generics: Vec<TypeVariable>,
    pub parameters: Vec<Type>,
    pub result: Type,
    pub phrases: Vec<Phrase<Expr>>,
}

impl Function {
    /// The name as a definition writes it: an operator stands in brackets.
    pub fn prefix_name(&self) -> String {
        if is_operator(&self.name) {
            format!("({})", self.name)
        } else {
            self.name.clone()
        }
    }
}

pub fn is_operator(name: &str) -> bool {
    !name.starts_with(|first: char| first.is_alphabetic() || first == '_')
}

#[derive(Clone, Debug)]
pub struct Process {
    pub name: String,
    pub span: Span,
    /// Defined by `let` or `store(…)`, so it may mention the locals and type variables around it.
    pub nested: bool,
    /// Stands for the outside world, so it finishes its work when the program is stopped.
    pub service: bool,
    pub generics: Vec<TypeVariable>,
    pub signature: ProcessType,
    pub phrases: Vec<Phrase<ProcessBody>>,
}

/// One row of a match. Rows are tried in order.
#[derive(Clone, Debug)]
pub struct Phrase<Body> {
    pub patterns: Vec<Pattern>,
    /// A condition on the variables of the patterns. If it fails, the later rows are tried.
    pub guard: Option<Expr>,
    pub body: Body,
}

impl<Body> Phrase<Body> {
    pub fn new(patterns: Vec<Pattern>, body: Body) -> Self {
        let guard = None;
        Phrase {
            patterns,
            guard,
            body,
        }
    }
}

/// A use of a polymorphic definition, with one type for each of its `generics`.
#[derive(Clone, Debug)]
pub struct Instance<Id> {
    pub id: Id,
    pub type_arguments: Vec<Type>,
}
