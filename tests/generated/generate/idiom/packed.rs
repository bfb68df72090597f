//! Rows of updates to packed data, in which an old version, a part or an item is now and then still in use.

use super::{Idiom, counting_down, one_less, only_phrase};
use crate::generated::generate::digest::mix;
use crate::generated::generate::{Generator, Scope};
use crate::generated::tree::{Constructor, Expr, Name, Pattern, Phrase, Type};

impl Generator {
    /// Takes a packed value, and gives its last version and a digest.
    pub(super) fn versions(&mut self) -> Idiom {
        let ty = self.packed_type(&Scope::default(), 2);
        let scope = self.scope_of(&[ty.clone(), Type::Int]);
        let body = self.updates(&ty, &scope, |latest, digest| {
            Expr::Construct(Constructor::Tuple, vec![latest, digest])
        });
        let parameters = vec![ty, Type::Int];
        (
            only_phrase(&scope, body),
            parameters.clone(),
            Type::Tuple(parameters),
        )
    }

    /// The same on each turn of a loop.
    pub(super) fn updating_loop(&mut self, name: Name) -> Idiom {
        let ty = self.packed_type(&Scope::default(), 2);
        let scope = self.scope_of(&[Type::Int, ty.clone(), Type::Int]);
        let [counter, value, sum] = [0, 1, 2].map(|place| scope.variables[place].0);
        let step = self.updates(&ty, &scope, |latest, digest| {
            let sum = mix(Expr::Variable(sum), digest);
            Expr::Call(name, vec![one_less(counter), latest, sum])
        });
        let last = Expr::Construct(Constructor::Tuple, [value, sum].map(Expr::Variable).into());
        (
            counting_down(&scope, last, step),
            vec![Type::Int, ty.clone(), Type::Int],
            Type::Tuple(vec![ty, Type::Int]),
        )
    }

    /// Binds the results of some calls, and hands `finish` the latest version and a digest of some others.
    fn updates(&mut self, ty: &Type, outer: &Scope, finish: impl Fn(Expr, Expr) -> Expr) -> Expr {
        let (mut scope, mut bindings) = (outer.clone(), Vec::new());
        let latest = |scope: &Scope| {
            let found = scope.variables.iter().rfind(|(_, known)| known == ty);
            found.unwrap().clone()
        };
        for _ in 0..self.rng.usize(1..=6) {
            let other = self.pick_where(&scope.variables, |(_, known)| known.is_packed());
            let (subject, its_type) = other.filter(|_| self.chance(25)).unwrap_or(latest(&scope));
            let (value, result) = match self.rng.usize(..8) {
                0 => self.subject(&scope, 1),
                1 => {
                    let holder = self.holder_of(&its_type, &scope);
                    (self.introduction(&holder, &scope, 0), holder)
                }
                _ => self.packed_call(Expr::Variable(subject), &its_type, &scope, 1),
            };
            let name = self.name();
            scope.variables.push((name, result.clone()));
            bindings.push((Pattern::Variable(name), value));
            if matches!(result, Type::Tuple(_)) {
                bindings.push((self.binding(&result, &mut scope), Expr::Variable(name)));
            }
        }
        let (sharing, mut digest) = (self.pick(&[0, 20, 60]), Expr::Int(0));
        for (name, known) in &scope.variables {
            if self.chance(if known.is_packed() { sharing } else { 60 }) {
                digest = mix(digest, self.digest(Expr::Variable(*name), known));
            }
        }
        let last = finish(Expr::Variable(latest(&scope).0), digest);
        bindings.into_iter().rfold(last, |body, (pattern, value)| {
            let patterns = vec![pattern];
            Expr::Case(Box::new(value), vec![Phrase { patterns, body }])
        })
    }

    fn holder_of(&mut self, ty: &Type, scope: &Scope) -> Type {
        let (ty, other) = (ty.clone(), self.random_type(scope, 0));
        match self.rng.usize(..4) {
            0 => Type::Array(Box::new(ty)),
            1 => Type::list(ty),
            2 => Type::Codata(Name::built_in("Fun"), vec![other, ty]),
            _ => Type::Tuple(vec![other, ty]),
        }
    }
}
