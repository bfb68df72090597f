//! How the values of each type are held.

use super::Lowering;
use super::packed::repr_of;
use crate::abi::{CONS_TAG, Item, NIL_TAG};
use crate::cps::{Atom, DataType, Domain, Layout, LayoutId, LayoutKind, Op, Repr};
use crate::typed::{DeclarationId, DeclarationKind, MemberId, Type, TypeKind, TypeVariable};
use cranelift_entity::EntityRef;
use std::rc::Rc;

pub const NIL: Atom = Atom::Immediate(NIL_TAG);
const CONS: LayoutKind = LayoutKind::Variant(DataType::List, CONS_TAG);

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
                DeclarationKind::Data if self.domain(id) == Domain::Word => Repr::Word,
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
    pub(super) fn domain(&mut self, id: DeclarationId) -> Domain {
        let members = &self.source.declarations[id].members;
        let domain = self.domains.entry(id).or_insert_with(|| {
            let has_fields: Rc<[bool]> = members
                .iter()
                .map(|member| !member.arguments.is_empty())
                .collect();
            if has_fields.contains(&true) {
                Domain::Tag(has_fields)
            } else {
                Domain::Word
            }
        });
        domain.clone()
    }

    pub(super) fn layout(&mut self, kind: LayoutKind, fields: Vec<Repr>) -> LayoutId {
        self.constants.layouts.intern(Layout::new(kind, fields))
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
