//! How the values of each type are held.

use super::Lowering;
use super::packed::repr_of;
use crate::abi::{CONS_TAG, Item, MAX_COMPACT_TAGS, NIL_TAG};
use crate::cps::{Atom, DataType, Domain, Held, Layout, LayoutId, LayoutKind, Op, Repr};
use crate::typed::{
    Declaration, DeclarationId, DeclarationKind, MemberId, Type, TypeKind, TypeVariable,
};
use cranelift_entity::EntityRef;

pub const NIL: Atom = Atom::Immediate(NIL_TAG);
const CONS: LayoutKind = LayoutKind::Variant(DataType::List, CONS_TAG);

fn is_compact(declaration: &Declaration, fields: &[Repr]) -> bool {
    fields == [Repr::Word] && declaration.members.len() <= MAX_COMPACT_TAGS
}

impl Lowering<'_> {
    pub(super) fn repr(&mut self, ty: Type) -> Repr {
        match self.source.types[ty] {
            ref kind if kind.packed().is_some() => {
                self.constants.has_packed_data = true;
                Repr::Pointer
            }
            TypeKind::Variable(variable) => repr_of(self.variable_item(variable)),
            TypeKind::Int | TypeKind::Char | TypeKind::Bool => Repr::Word,
            TypeKind::Double => Repr::Float,
            TypeKind::Tuple(ref parts) if parts.is_empty() => Repr::Word,
            TypeKind::Tuple(_) | TypeKind::List(_) | TypeKind::Store(_) => Repr::Pointer,
            TypeKind::Declared(id, _) => match self.source.declarations[id].kind {
                DeclarationKind::Data if self.is_enumeration(id) => Repr::Word,
                DeclarationKind::Data | DeclarationKind::Codata => Repr::Pointer,
                DeclarationKind::Protocol | DeclarationKind::Coprotocol => Repr::Word,
            },
            // A channel type is only ever a type argument, and all such share one version.
            _ => Repr::Word,
        }
    }

    /// A variable that nothing constrains has no values, so any representation will do.
    pub(super) fn variable_item(&self, variable: TypeVariable) -> Item {
        let position = self
            .substitution
            .binary_search_by_key(&variable, |&(variable, _)| variable);
        position.map_or(Item::Word, |position| self.substitution[position].1)
    }

    /// A data type whose constructors have no fields is just a number.
    pub(super) fn is_enumeration(&mut self, id: DeclarationId) -> bool {
        let members = &self.source.declarations[id].members;
        let has_no_fields = || members.iter().all(|member| member.arguments.is_empty());
        *self.enumerations.entry(id).or_insert_with(has_no_fields)
    }

    /// For telling the constructors of a data type apart.
    pub(super) fn domain(&mut self, ty: Type) -> Domain {
        let source = self.source;
        let TypeKind::Declared(id, ref arguments) = source.types[ty] else {
            unreachable!("only a declared type has constructors")
        };
        if self.is_enumeration(id) {
            return Domain::Word;
        }
        let declaration = &source.declarations[id];
        let reprs = Vec::from_iter(arguments.iter().map(|&argument| self.repr(argument)));
        let key = (id, reprs);
        if let Some(domain) = self.domains.get(&key) {
            return domain.clone();
        }
        let mut repr = |field: Type| {
            let mut parameters = declaration.value_parameters.iter();
            let place = parameters.position(|&it| source.types[field] == TypeKind::Variable(it));
            place.map_or_else(|| self.repr(field), |place| key.1[place])
        };
        let held = declaration.members.iter().map(|it| match it.arguments[..] {
            [] => Held::Immediate,
            [field] if is_compact(declaration, &[repr(field)]) => Held::Compact,
            _ => Held::Object,
        });
        let domain = Domain::Tag(held.collect());
        self.domains.entry(key).or_insert(domain).clone()
    }

    pub(super) fn layout(&mut self, kind: LayoutKind, fields: Vec<Repr>) -> LayoutId {
        let is_compact = matches!(kind, LayoutKind::Variant(DataType::Declared(index), _)
            if is_compact(&self.source.declarations[DeclarationId::new(index)], &fields));
        self.constants.layouts.intern(Layout {
            is_compact,
            ..Layout::new(kind, fields)
        })
    }

    pub(super) fn cons_layout(&mut self, element: Repr) -> LayoutId {
        self.layout(CONS, vec![element, Repr::Pointer])
    }

    pub(super) fn constructor_kind(&self, member: MemberId) -> LayoutKind {
        match self.source.declarations[member.declaration].members.len() {
            1 => LayoutKind::Product,
            _ => LayoutKind::Variant(DataType::Declared(member.declaration.index()), member.index),
        }
    }

    /// Builds an object, at compile time if its fields are constants.
    pub(super) fn construct(&mut self, kind: LayoutKind, fields: Vec<Atom>) -> Atom {
        let reprs = fields
            .iter()
            .map(|&field| self.function().repr(field))
            .collect();
        let layout = self.layout(kind, reprs);
        if fields.iter().all(|field| field.var().is_none()) {
            Atom::Static(self.constants.statics.intern((layout, fields)))
        } else {
            self.bind(Repr::Pointer, Op::Construct(layout, fields))
        }
    }

    pub(super) fn list(
        &mut self,
        items: impl DoubleEndedIterator<Item = Atom>,
        tail: Atom,
    ) -> Atom {
        items
            .rev()
            .fold(tail, |tail, head| self.construct(CONS, vec![head, tail]))
    }
}
