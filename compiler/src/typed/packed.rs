//! The packed types, which are declared like any `data` type but held in the compiler's own way.

use super::{DeclarationId, Type, TypeKind};
use cranelift_entity::EntityRef;

/// In the order of their declarations, which are the first of every program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packed {
    Array,
    Bytes,
    Text,
}

impl Packed {
    pub const ALL: [Packed; 3] = [Packed::Array, Packed::Bytes, Packed::Text];

    /// Also that of the library's module that offers the type.
    pub fn name(self) -> &'static str {
        ["Array", "Bytes", "Text"][self as usize]
    }

    pub fn declaration(self) -> DeclarationId {
        DeclarationId::new(self as usize)
    }

    /// Only an array has an argument.
    pub fn of(self, argument: Option<Type>) -> TypeKind {
        TypeKind::Declared(self.declaration(), argument.into_iter().collect())
    }
}

impl TypeKind {
    pub fn packed(&self) -> Option<Packed> {
        match self {
            TypeKind::Declared(id, _) => Packed::ALL.get(id.index()).copied(),
            _ => None,
        }
    }

    /// Whether it is `Text` or `Bytes`.
    pub fn is_slice(&self) -> bool {
        matches!(self.packed(), Some(Packed::Bytes | Packed::Text))
    }

    /// The type of the items, if it is an array.
    pub fn array_item(&self) -> Option<Type> {
        (self.packed() == Some(Packed::Array)).then(|| self.parts()[0])
    }
}
