//! Tells an editor all the arms that a `case` lacks, where a diagnostic gives a few examples.

use super::coverage::{Head, completion};
use crate::check::Checker;
use crate::check::index::{Note, OpenCase};
use crate::check::names::{Meaning, Space};
use crate::source::Span;
use crate::syntax::ast::{Arm, Guarded};
use crate::typed::{DeclarationKind, Phrase, Type, TypeKind, TypeTable};

impl Checker<'_> {
    pub(in crate::check) fn note_case<Written, Body>(
        &mut self,
        whole: Span,
        subject: Type,
        arms: &[Arm<Guarded, Written>],
        phrases: &[Phrase<Body>],
        is_command: bool,
    ) {
        if !self.takes_notes() || !self.are_sound(phrases.iter().flat_map(|it| &it.patterns)) {
            return;
        }
        let is_packed = |ty| self.solver.kind(ty).is_some_and(TypeKind::is_slice);
        let first = self.first_head(subject).filter(|_| arms.is_empty());
        let missing = completion(&self.program.declarations, &is_packed, phrases, first);
        let written = missing.iter().flatten().map(|pattern| {
            let mut text = String::new();
            self.write(pattern, &mut text);
            text
        });
        let missing: Vec<_> = written.collect();
        if !missing.is_empty() {
            self.note(Note::OpenCase(OpenCase {
                whole,
                arms: arms.iter().map(|arm| arm.span).collect(),
                missing,
                is_command,
            }));
        }
    }

    /// With no pattern to go by, the type says how to take a value apart.
    fn first_head(&self, ty: Type) -> Option<Head> {
        match *self.solver.kind(ty)? {
            TypeKind::Bool => Some(Head::Bool(true)),
            TypeKind::List(_) => Some(Head::Nil),
            TypeKind::Tuple(ref parts) => Some(Head::Tuple(parts.len())),
            TypeKind::Declared(id, _) if self.declaration(id).kind == DeclarationKind::Data => {
                let first = self.members(id).next()?;
                let mut visible = self.scope.visible().filter(|it| it.space == Space::Member);
                let is_visible = visible.any(|it| it.meaning == Meaning::Member(first));
                is_visible.then_some(Head::Constructor(first))
            }
            _ => None,
        }
    }
}
