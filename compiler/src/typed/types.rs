//! Types, interned so that a type which repeats its parts stays small.

use crate::source::Span;
use cranelift_entity::{EntityRef, entity_impl};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::ops::Index;

/// A sequential or channel type. Equal types have equal ids.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(u32);
entity_impl!(Type, "type");

/// A type variable, unique in the program. One that no definition quantifies is unconstrained.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeVariable(u32);
entity_impl!(TypeVariable, "variable");

/// One clause of a `data`, `codata`, `protocol` or `coprotocol` definition.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DeclarationId(u32);
entity_impl!(DeclarationId, "declaration");

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    Variable(TypeVariable),
    Int,
    Double,
    Char,
    Bool,
    /// `()` is the tuple of nothing.
    Tuple(Vec<Type>),
    List(Type),
    Store(ProcessType),
    /// The sequential arguments come before the channel ones.
    Declared(DeclarationId, Vec<Type>),
    TopBot,
    Put(Type, Type),
    Get(Type, Type),
    Neg(Type),
    Tensor(Type, Type),
    Par(Type, Type),
    /// Any number of ends of one type. It stands where a channel's type does, but never inside one.
    Pool(Type),
}

impl TypeKind {
    /// The types directly inside this one, from left to right.
    pub fn parts(&self) -> Vec<Type> {
        match self {
            Self::Variable(_)
            | Self::Int
            | Self::Double
            | Self::Char
            | Self::Bool
            | Self::TopBot => Vec::new(),
            Self::List(part) | Self::Neg(part) | Self::Pool(part) => vec![*part],
            Self::Put(a, b) | Self::Get(a, b) | Self::Tensor(a, b) | Self::Par(a, b) => {
                vec![*a, *b]
            }
            Self::Tuple(parts) | Self::Declared(_, parts) => parts.clone(),
            Self::Store(process) => process.parts().collect(),
        }
    }

    /// The same type with each of its parts replaced.
    pub fn map_parts(mut self, mut replace: impl FnMut(Type) -> Type) -> Self {
        let mut update = |part: &mut Type| *part = replace(*part);
        match &mut self {
            Self::Variable(_)
            | Self::Int
            | Self::Double
            | Self::Char
            | Self::Bool
            | Self::TopBot => {}
            Self::List(part) | Self::Neg(part) | Self::Pool(part) => update(part),
            Self::Put(a, b) | Self::Get(a, b) | Self::Tensor(a, b) | Self::Par(a, b) => {
                update(a);
                update(b);
            }
            Self::Tuple(parts) | Self::Declared(_, parts) => parts.iter_mut().for_each(update),
            Self::Store(process) => process.parts_mut().for_each(update),
        }
        self
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ProcessType {
    pub values: Vec<Type>,
    pub inputs: Vec<Type>,
    pub outputs: Vec<Type>,
}

impl ProcessType {
    pub fn parts(&self) -> impl Iterator<Item = Type> {
        let channels = self.inputs.iter().chain(&self.outputs);
        self.values.iter().chain(channels).copied()
    }

    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut Type> {
        let channels = self.inputs.iter_mut().chain(&mut self.outputs);
        self.values.iter_mut().chain(channels)
    }
}

#[derive(Debug, Default)]
pub struct Types(IndexSet<TypeKind, FxBuildHasher>);

impl Types {
    pub fn intern(&mut self, kind: TypeKind) -> Type {
        Type::new(self.0.insert_full(kind).0)
    }

    pub fn kinds(&self) -> impl Iterator<Item = &TypeKind> {
        self.0.iter()
    }

    /// `ty` with each variable of `bindings` replaced.
    pub fn substitute(&mut self, ty: Type, bindings: &[(TypeVariable, Type)]) -> Type {
        let variables = bindings
            .iter()
            .map(|&(variable, value)| (self.intern(TypeKind::Variable(variable)), value));
        let mut replaced = variables.collect();
        self.replace(ty, &mut replaced)
    }

    /// Changes every `Store` type in place. Different types must stay different.
    pub fn rewrite_stores(&mut self, rewrite: impl Fn(&mut ProcessType)) {
        let mut kinds: Vec<_> = self.0.drain(..).collect();
        for kind in &mut kinds {
            if let TypeKind::Store(process) = kind {
                rewrite(process);
            }
        }
        self.0.extend(kinds);
    }

    /// Remembers each part in `replaced`, so that a shared one is visited once.
    fn replace(&mut self, ty: Type, replaced: &mut FxHashMap<Type, Type>) -> Type {
        if let Some(&known) = replaced.get(&ty) {
            return known;
        }
        let kind = self[ty]
            .clone()
            .map_parts(|part| self.replace(part, replaced));
        let result = self.intern(kind);
        replaced.insert(ty, result);
        result
    }
}

impl Index<Type> for Types {
    type Output = TypeKind;

    fn index(&self, ty: Type) -> &TypeKind {
        &self.0[ty.index()]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    Data,
    Codata,
    Protocol,
    Coprotocol,
}

#[derive(Debug)]
pub struct Declaration {
    pub name: String,
    pub span: Span,
    pub kind: DeclarationKind,
    pub value_parameters: Vec<TypeVariable>,
    pub channel_parameters: Vec<TypeVariable>,
    pub members: Vec<Member>,
}

/// A constructor, destructor or handle. State variables are replaced by the types they stand for.
#[derive(Debug)]
pub struct Member {
    pub name: String,
    pub span: Span,
    /// A constructor's fields, or a destructor's arguments without the record. Empty for a handle.
    pub arguments: Vec<Type>,
    /// What a constructor builds, what a destructor gives, or what follows a handle.
    pub result: Type,
}

/// A member, by its position in its declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MemberId {
    pub declaration: DeclarationId,
    pub index: u32,
}
