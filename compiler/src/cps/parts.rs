//! Which values were read out of which. Values have no cycles, so going from part to part must end.

use super::{Atom, Function, Op, Statement, Var};
use cranelift_entity::SecondaryMap;

pub struct Parts {
    holders: SecondaryMap<Var, Option<Var>>,
}

impl Parts {
    pub fn new(function: &Function) -> Parts {
        let mut holders = SecondaryMap::new();
        for statement in function.statements() {
            if let Statement::Let(var, Op::Field(_, object, _)) = *statement {
                holders[var] = object.var();
            }
        }
        Parts { holders }
    }

    pub fn is_part(&self, atom: Atom) -> bool {
        atom.var().is_some_and(|var| self.holders[var].is_some())
    }

    /// Whether `part` is a field of `whole`, or a field of such a part.
    pub fn is_part_of(&self, part: Atom, whole: Var) -> bool {
        std::iter::successors(part.var(), |&var| self.holders[var])
            .skip(1)
            .any(|holder| holder == whole)
    }
}
