//! Phrases that put their subject together again: as it was, with a field changed, or at another
//! type. People write many of these, and they are where a compiler is tempted to reuse the old value.

use std::iter::zip;

use super::{Generator, Scope};
use crate::generated::tree::{Constructor, Expr, Name, Pattern, Phrase, Type};

impl Generator {
    /// A type that is the same, or has one part changed.
    pub(super) fn similar_type(&mut self, ty: &Type, scope: &Scope) -> Type {
        let mut parts = ty.parts().to_vec();
        if parts.is_empty() || self.chance(20) {
            return ty.clone();
        }
        let places: Vec<_> = (0..parts.len()).collect();
        let holds_more = |&place: &usize| !parts[place].parts().is_empty();
        let preferred = self
            .pick_where(&places, holds_more)
            .filter(|_| self.chance(70));
        let changed = preferred.unwrap_or_else(|| self.pick(&places));
        parts[changed] = match &parts[changed] {
            part @ Type::Tuple(_) if self.chance(80) => self.similar_type(part, scope),
            part if !part.parts().is_empty() && self.chance(25) => self.similar_type(part, scope),
            part @ (Type::List(_) | Type::Data(..)) => self.plainer_type(part, scope),
            _ => self.random_type(scope, 1),
        };
        ty.with_parts(parts)
    }

    /// If one turns up, a type that has no fields where this one has some, as when an error becomes `Nothing`.
    fn plainer_type(&mut self, ty: &Type, scope: &Scope) -> Type {
        let mut types = self.several(4..=4, |g| g.sum_type(scope, 1));
        let plainer = types.iter().position(|other| {
            let mut pairs = zip(self.constructors(ty), self.constructors(other));
            pairs.any(|((_, old), (_, new))| !old.is_empty() && new.is_empty())
        });
        types.swap_remove(plainer.unwrap_or(0))
    }

    /// A `case` that makes a value of the type out of a similar one.
    pub(super) fn rebuilding_case(
        &mut self,
        ty: &Type,
        scope: &Scope,
        depth: usize,
    ) -> Option<Expr> {
        self.constructors(ty).first()?;
        let is_kin = |(_, known): &(Name, Type)| known.is_kin_of(ty);
        let (subject, from) = match self.pick_where(&scope.variables, is_kin) {
            Some((name, from)) => (Expr::Variable(name), from),
            None => {
                let from = self.similar_type(ty, scope);
                (self.expression(&from, scope, depth), from)
            }
        };
        let rows = self.detailed_rows(std::slice::from_ref(&from), scope);
        let phrases = rows.into_iter().map(|(patterns, scope)| Phrase {
            body: self.rebuilt(&patterns[0], &from, ty, &scope),
            patterns,
        });
        Some(Expr::Case(Box::new(subject), phrases.collect()))
    }

    /// A value of type `to` that keeps most of what a pattern has found in one of type `from`.
    pub(super) fn rebuilt(
        &mut self,
        found: &Pattern,
        from: &Type,
        to: &Type,
        scope: &Scope,
    ) -> Expr {
        if let Pattern::Variable(name) = *found
            && let Some(call) = self.recursion_on(name, to, scope)
        {
            return call;
        }
        match *found {
            Pattern::Construct(constructor, ref parts) if self.chance(95) => {
                if let Some(rebuilt) = self.reconstructed(constructor, parts, from, to, scope) {
                    return rebuilt;
                }
            }
            _ if from != to || self.chance(15) => {}
            Pattern::Variable(name) => return Expr::Variable(name),
            Pattern::Int(n) => return Expr::Int(n),
            Pattern::Char(c) => return Expr::Char(c),
            _ => {}
        }
        self.expression(to, scope, 1)
    }

    /// At another type, the constructor in the same place is the likeliest, as `Nothing` for `Left`.
    fn reconstructed(
        &mut self,
        constructor: Constructor,
        found: &[Pattern],
        from: &Type,
        to: &Type,
        scope: &Scope,
    ) -> Option<Expr> {
        let (old, new) = (self.constructors(from), self.constructors(to));
        let place = old.iter().position(|(it, _)| *it == constructor)?;
        let (constructor, types) = match new.get(place) {
            Some(same) if self.chance(80) => same,
            _ => self.rng.choice(&new)?,
        };
        let mut found: Vec<_> = zip(found, &old[place].1).collect();
        if found.len() > 1 && self.chance(20) {
            let (one, other) = (self.rng.usize(..found.len()), self.rng.usize(..found.len()));
            found.swap(one, other);
        }
        let mut found = found.into_iter();
        let fields = types.iter().map(|ty| match found.next() {
            Some((pattern, from)) => self.rebuilt(pattern, from, ty, scope),
            None => self.expression(ty, scope, 0),
        });
        Some(Expr::Construct(*constructor, fields.collect()))
    }
}
