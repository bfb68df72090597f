//! Where the packed types are in scope, and the literals and the operator that they share with lists.
//!
//! A string is a `Text` or `Bytes`, and `++` joins a packed type, if the context says so. In a file
//! that has such a type in scope, code further on may still say it. Otherwise they are lists.

use super::Checker;
use super::names::{Entry, Meaning, Space};
use super::obligations::Obligation;
use super::solver::Shape;
use super::types::Role;
use crate::modules::{Module, Origin};
use crate::source::Span;
use crate::typed::{MemberId, Packed, Type, TypeKind};

/// Code that is a list unless its context makes it packed.
#[derive(Clone, Copy)]
pub enum Sequence {
    Literal,
    Joined,
}

impl<'a> Checker<'a> {
    /// In a program that has not included them, their names are free to be type variables.
    pub(super) fn hide_packed_types(&mut self) {
        let is_packed = |entry: &Entry| {
            let declaration = match entry.meaning {
                Meaning::Type(id) => id,
                Meaning::Member(member) => member.declaration,
                _ => return false,
            };
            Packed::ALL.map(Packed::declaration).contains(&declaration)
        };
        let others: Vec<_> = self.scope.since(0).filter(|it| !is_packed(it)).collect();
        self.scope.forget_since(0);
        others.into_iter().for_each(|it| self.scope.define(it));
    }

    pub(super) fn offer_packed_type(&mut self, module: &Module) {
        let is_offered = |packed: &Packed| module.origin == Origin::Library(packed.name());
        if let Some(packed) = Packed::ALL.into_iter().find(is_offered) {
            self.scope.define(Entry {
                space: Space::Type,
                name: packed.name(),
                meaning: Meaning::Type(packed.declaration()),
                definition: Span::at(module.file, 0),
            });
        }
    }

    /// Whether an `hcase` on a built-in service may leave out a handle without a warning: one that
    /// splits the service or streams its input, or one for a packed type that is not in scope.
    pub(super) fn is_optional(&self, handle: MemberId) -> bool {
        let handle = self.member(handle);
        let services = self.program.declarations[Packed::Text.declaration()]
            .span
            .file;
        let message = match self.solver.kind(handle.result) {
            Some(&(TypeKind::Put(message, _) | TypeKind::Get(message, _))) => {
                self.solver.kind(message)
            }
            _ => None,
        };
        let packed = message.and_then(TypeKind::packed);
        let is_extra = handle.name.ends_with("Split") || handle.name == "ConsoleGetBytes";
        handle.span.file == services && (is_extra || packed.is_some_and(|it| !self.is_in_scope(it)))
    }

    fn is_in_scope(&self, packed: Packed) -> bool {
        let entry = self.scope.latest(Space::Type, packed.name());
        entry.is_some_and(|it| it.meaning == Meaning::Type(packed.declaration()))
    }

    /// How to get the one type from the other, if either is packed.
    pub(super) fn packed_conversion(
        &self,
        wanted: &TypeKind,
        found: &TypeKind,
    ) -> Option<&'static str> {
        let is_string = |kind: &TypeKind| matches!(*kind, TypeKind::List(item) if self.solver.kind(item) == Some(&TypeKind::Char));
        let is_list = |kind: &TypeKind| matches!(kind, TypeKind::List(_));
        Some(match (wanted.packed(), found.packed()) {
            (Some(Packed::Text), None) if is_string(found) => {
                "`Text.fromString(s)` packs a string."
            }
            (Some(Packed::Text), None) if *found == TypeKind::Int => {
                "`Text.fromInt(n)` spells a number."
            }
            (None, Some(Packed::Text)) if is_string(wanted) => {
                "`Text.toString(t)` makes a string of it. The console has handles of its own for \
                 `Text`, such as `ConsolePutText`."
            }
            (Some(Packed::Text), Some(Packed::Bytes)) => {
                "`Text.decodeUtf8(b)` reads bytes as text."
            }
            (Some(Packed::Bytes), Some(Packed::Text)) => "`Text.encodeUtf8(t)` gives its bytes.",
            (Some(Packed::Array), None) if is_list(found) => {
                "`Array.fromList(xs)` makes an array of a list."
            }
            (None, Some(Packed::Array)) if is_list(wanted) => {
                "`Array.toList(a)` makes a list of an array."
            }
            _ => return None,
        })
    }

    /// The type of such code, where a `hint` is wanted.
    pub(super) fn sequence_type(&mut self, sequence: Sequence, hint: Type, span: Span) -> Type {
        let is_open = matches!(self.solver.shape(hint), Shape::Unknown)
            && Packed::ALL.into_iter().any(|it| self.is_in_scope(it));
        if !is_open {
            return self.decided_type(sequence, hint, span);
        }
        self.obligations
            .push(Obligation::Sequence(sequence, hint, span));
        hint
    }

    fn decided_type(&mut self, sequence: Sequence, hint: Type, span: Span) -> Type {
        let kind = self.solver.kind(hint);
        match sequence {
            Sequence::Literal if kind.is_some_and(TypeKind::is_slice) => hint,
            Sequence::Literal => {
                let char = self.solver.known(TypeKind::Char, span);
                self.solver.known(TypeKind::List(char), span)
            }
            Sequence::Joined if kind.and_then(TypeKind::packed).is_some() => hint,
            Sequence::Joined => self.list_type(hint, span).0,
        }
    }

    /// Judges the sequences among the obligations since `mark`, unless code that is still to be
    /// checked may decide them. They go first, since an ordering would make an unknown an `Int`.
    pub(super) fn settle_sequences(&mut self, mark: usize, is_final: bool) {
        for obligation in self.obligations.split_off(mark) {
            match obligation {
                Obligation::Sequence(sequence, ty, span)
                    if is_final
                        || self.solver.kind(ty).is_some()
                        || self.solver.is_local_unknown(ty) =>
                {
                    let found = self.decided_type(sequence, ty, span);
                    self.require(found, Role::Expression.wants(ty), span);
                }
                _ => self.obligations.push(obligation),
            }
        }
    }
}
