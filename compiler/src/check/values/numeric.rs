//! The library's functions that take Ints or Doubles, as arithmetic does.
//!
//! Such a function is written for Ints, and gives one. Its twin, with `OfDoubles` after its name,
//! stands in its `where`. A use has any one type in place of `Int`, and calls the twin if that
//! turns out to be `Double`.

use crate::check::Checker;
use crate::check::names::{Meaning, Space};
use crate::check::obligations::{Obligation, Operands};
use crate::syntax::ast::Name;
use crate::typed::{Type, TypeKind};

impl<'a> Checker<'a> {
    /// Pairs the members of a group with their twins. `helpers` marks the start of its `where`.
    pub(in crate::check) fn find_twins(&mut self, helpers: usize) {
        for twin in self
            .scope
            .since(helpers)
            .filter(|_| self.surroundings.is_library)
        {
            if let Some(name) = twin.name.strip_suffix("OfDoubles")
                && let Some(entry) = self.scope.latest(Space::Value, name)
                && let (Meaning::Function(id), Meaning::Function(twin)) =
                    (entry.meaning, twin.meaning)
            {
                self.twins.insert(id, twin);
            }
        }
    }

    /// Opens the types of one use of such a function to Doubles.
    pub(super) fn any_number<'t>(
        &mut self,
        name: &'a Name,
        types: impl Iterator<Item = &'t mut Type>,
    ) {
        let number = self.solver.unknown();
        types.for_each(|ty| *ty = self.replace_int(*ty, number));
        self.obligations.push(Obligation::Operands(Operands {
            operator: &name.text,
            span: name.span,
            ty: number,
            orders: false,
        }));
    }

    fn replace_int(&mut self, ty: Type, number: Type) -> Type {
        match self.solver.kind(ty).cloned() {
            Some(TypeKind::Int) => number,
            Some(kind) => {
                let kind = kind.map_parts(|part| self.replace_int(part, number));
                self.solver.known(kind, self.solver.origin(ty))
            }
            None => ty,
        }
    }
}
