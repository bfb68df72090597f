//! Failures at random places, in code that is under watch.

use std::mem;

use super::draft::Draft;
use super::{Generator, Scope, binary, packed};
use crate::generated::tree::{Command, Expr, Operator, Pattern, Type};

/// Where failures are put.
#[derive(Clone, Copy, PartialEq)]
pub enum Hazard {
    Nowhere,
    /// So a value that the process sends is safe to use.
    BetweenSteps,
    Anywhere,
}

impl Generator {
    /// Makes code that may fail anywhere. The functions that it defines are forgotten afterwards, so
    /// that nothing else calls them.
    pub(super) fn fallible<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let outside = (self.hazard, self.may_fail);
        let (functions, library) = (self.functions.len(), self.library.len());
        let (digests, samples) = (self.digest_functions.len(), self.sample_functions.len());
        (self.hazard, self.may_fail) = (Hazard::Anywhere, self.chance(50));
        if self.packs && self.may_fail {
            self.library.extend(packed::unguarded_functions());
        }
        let made = make(self);
        (self.hazard, self.may_fail) = outside;
        self.functions.truncate(functions);
        self.library.truncate(library);
        self.digest_functions.truncate(digests);
        self.sample_functions.truncate(samples);
        made
    }

    /// Makes a process that may fail or cancel between any two of its steps.
    pub(super) fn stumbling<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        if self.hazard != Hazard::Nowhere {
            return make(self);
        }
        let outside = mem::replace(&mut self.hazard, Hazard::BetweenSteps);
        let made = make(self);
        self.hazard = outside;
        made
    }

    pub(super) fn perhaps_failing(&mut self, value: Expr, scope: &Scope) -> Expr {
        let is_telling = |(_, ty): &(_, Type)| ty.is_closed() && !matches!(ty, Type::Store(_));
        if self.hazard == Hazard::Anywhere
            && self.chance(8)
            && let Some((name, ty)) = self.pick_where(&scope.variables, is_telling)
        {
            let seed = self.digest(Expr::Variable(name), &ty);
            return self.failing_by_chance(seed, value);
        }
        value
    }

    pub(super) fn failing_by_chance(&mut self, seed: Expr, value: Expr) -> Expr {
        let way = self.pick(&["orError", "orError", "orDivision", "orDivision", "orIndex"]);
        Expr::Library(way, vec![self.seldom_zero(seed), value])
    }

    pub(super) fn perhaps_stumble(&mut self, draft: &mut Draft) {
        if self.hazard == Hazard::Nowhere || !self.chance(20) {
            return;
        }
        let digest = Expr::Variable(draft.locals.digest);
        draft.add(if self.chance(50) {
            Command::Let(
                Pattern::Anything,
                self.failing_by_chance(digest, Expr::Int(0)),
            )
        } else {
            let is_due = binary(self.seldom_zero(digest), Operator::Equal, Expr::Int(0));
            let all = draft.ends.iter().map(|end| end.name).collect();
            let cancel = Command::Cancel(all, self.chance(40).then_some("resigned"));
            Command::If(is_due, [vec![cancel], Vec::new()])
        });
    }

    fn seldom_zero(&mut self, seed: Expr) -> Expr {
        let number = Expr::Library("stir", vec![seed, Expr::Int(self.rng.i64(0..1000))]);
        let odds = self.pick(&[3, 5, 7, 13, 31, 101]);
        binary(number, Operator::Remainder, Expr::Int(odds))
    }
}
