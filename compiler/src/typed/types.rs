//! Types, interned so that a type which repeats its parts stays small.

use crate::source::Span;
use cranelift_entity::{EntityRef, entity_impl};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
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
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ProcessType {
    pub values: Vec<Type>,
    pub inputs: Vec<Type>,
    pub outputs: Vec<Type>,
}

#[derive(Debug, Default)]
pub struct Types(IndexSet<TypeKind, FxBuildHasher>);

impl Types {
    pub fn intern(&mut self, kind: TypeKind) -> Type {
        Type::new(self.0.insert_full(kind).0)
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
