//! Compares the sizes of data. What a record gives is no part of it, so every size is finite.

use super::values::{Atom, Constructor, Knowledge, Term, Value};
use crate::typed::TypeKind;

/// A value that shares its parts could otherwise take exponential time.
const MAX_STEPS: usize = 500;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Size {
    /// All the constructors with fields.
    Whole,
    /// Only those of its own type that it leads straight to: of a list, the length.
    Spine,
}

/// An atom is at least so much smaller than a value.
#[derive(Clone)]
pub struct Bound(pub Size, pub Value, pub i64);

/// A number plus the sizes of some atoms.
#[derive(Default)]
struct Sum(i64, Vec<Atom>);

impl Knowledge<'_> {
    fn counts(&self, size: Size, constructor: Constructor, field: usize) -> bool {
        match (size, constructor) {
            (Size::Whole, _) => true,
            (_, Constructor::Declared(id)) => {
                let member = &self.program.declarations[id.declaration].members[id.index as usize];
                matches!(self.program.types[member.arguments[field]], TypeKind::Declared(it, _) if it == id.declaration)
            }
            _ => constructor == Constructor::Cons && field == 1,
        }
    }

    pub fn bounds_of_field(
        &self,
        whole: &Value,
        constructor: Constructor,
        field: usize,
    ) -> Vec<Bound> {
        let sizes = [Size::Whole, Size::Spine]
            .into_iter()
            .filter(|&size| self.counts(size, constructor, field));
        sizes.map(|size| Bound(size, whole.clone(), 1)).collect()
    }

    fn sum(&self, size: Size, value: &Value) -> Option<Sum> {
        let (mut sum, mut pending) = (Sum::default(), vec![value.clone()]);
        for _ in 0..MAX_STEPS {
            let Some(value) = pending.pop() else {
                return Some(sum);
            };
            match (self.shape(&value), value) {
                (Some(cell), _) => {
                    sum.0 += i64::from(!cell.fields.is_empty());
                    let fields = cell.fields.iter().enumerate();
                    pending.extend(
                        fields
                            .filter(|it| self.counts(size, cell.constructor, it.0))
                            .map(|it| it.1.clone()),
                    );
                }
                (_, Value::Plain(Term(Some(atom), _))) if self.atoms[atom].has_size => {
                    sum.1.push(atom)
                }
                _ => {}
            }
        }
        None
    }

    /// How much smaller `new` is than `old` at least, if it is known to be no larger.
    pub fn shrinkage(&self, size: Size, new: &Value, old: &Value) -> Option<i64> {
        let choices = new
            .term()
            .and_then(|it| it.0)
            .map_or(&[][..], |atom| &self.atoms[atom].choices);
        if !choices.is_empty() {
            return choices.iter().try_fold(i64::MAX, |least, it| {
                Some(least.min(self.plain_shrinkage(size, it, old)?))
            });
        }
        self.plain_shrinkage(size, new, old)
    }

    fn plain_shrinkage(&self, size: Size, new: &Value, old: &Value) -> Option<i64> {
        let Sum(mut slack, mut spare) = self.sum(size, old)?;
        let mut pending = vec![new.clone()];
        for _ in 0..MAX_STEPS {
            let Some(value) = pending.pop() else {
                return (slack >= 0).then_some(slack);
            };
            let Sum(cells, atoms) = self.sum(size, &value)?;
            let mut left = spare.clone();
            let mut take = |atom: &Atom| {
                left.iter()
                    .position(|it| it == atom)
                    .map(|at| left.swap_remove(at))
                    .is_some()
            };
            if atoms.iter().all(&mut take) {
                (slack, spare) = (slack - cells, left);
                continue;
            }
            match value {
                Value::Built(cell) => {
                    slack -= i64::from(!cell.fields.is_empty());
                    let fields = cell.fields.iter().enumerate();
                    pending.extend(
                        fields
                            .filter(|it| self.counts(size, cell.constructor, it.0))
                            .map(|it| it.1.clone()),
                    );
                }
                _ => {
                    let bounds = &self.atoms[value.term()?.0?].bounds;
                    let Bound(_, larger, by) = bounds.iter().find(|it| it.0 == size)?;
                    slack += by;
                    pending.push(larger.clone());
                }
            }
        }
        None
    }
}
