//! Patterns, and lists of them that cover every value.

use super::expression::LETTERS;
use super::packed::WORDS;
use super::{Generator, Scope};
use crate::generated::tree::{Expr, Pattern, Type};

impl Generator {
    /// Rows of patterns that together match everything, each with the scope that it opens.
    /// The first few are at random.
    pub(super) fn rows(&mut self, columns: &[Type], scope: &Scope) -> Vec<(Vec<Pattern>, Scope)> {
        let mut rows = self.several(0..=2, |g| {
            let mut scope = scope.clone();
            let patterns = columns.iter().map(|ty| g.pattern(ty, &mut scope, 3, true));
            let patterns = patterns.collect();
            (g.perhaps_guarded(patterns, &scope), scope)
        });
        rows.extend(self.covering_rows(columns, scope));
        rows
    }

    fn perhaps_guarded(&mut self, mut row: Vec<Pattern>, scope: &Scope) -> Vec<Pattern> {
        if let Some(last) = row.pop_if(|_| self.chance(30)) {
            let guard = self.expression(&Type::Bool, scope, 1);
            row.push(Pattern::Guarded(Box::new(last), Box::new(guard)));
        }
        row
    }

    /// A row for each constructor of the first column, or one for anything.
    fn covering_rows(&mut self, columns: &[Type], scope: &Scope) -> Vec<(Vec<Pattern>, Scope)> {
        let mut rows = Vec::new();
        let constructors = columns.first().map_or(vec![], |ty| self.constructors(ty));
        if constructors.is_empty() || self.chance(15) {
            let mut scope = scope.clone();
            rows.push((self.bindings(columns, &mut scope), scope));
            return rows;
        }
        for (constructor, parts) in constructors {
            let mut scope = scope.clone();
            let first = Pattern::Construct(constructor, self.bindings(&parts, &mut scope));
            let rest = self.bindings(&columns[1..], &mut scope);
            rows.push(([vec![first], rest].concat(), scope));
        }
        rows
    }

    /// The same, but the first rows look into the constructors that the first column holds.
    pub(super) fn detailed_rows(
        &mut self,
        columns: &[Type],
        scope: &Scope,
    ) -> Vec<(Vec<Pattern>, Scope)> {
        let mut rows = self.several(1..=3, |g| {
            let mut scope = scope.clone();
            let first = g.detailed_pattern(&columns[0], &mut scope, 3);
            let rest = g.bindings(&columns[1..], &mut scope);
            ([vec![first], rest].concat(), scope)
        });
        rows.extend(self.covering_rows(columns, scope));
        rows
    }

    fn detailed_pattern(&mut self, ty: &Type, scope: &mut Scope, depth: usize) -> Pattern {
        let Some((constructor, parts)) = self.rng.choice(self.constructors(ty)) else {
            let can_fail = self.chance(25);
            return self.pattern(ty, scope, 1, can_fail);
        };
        let parts = parts
            .iter()
            .map(|part| match depth > 1 && part != ty && self.chance(75) {
                true => self.detailed_pattern(part, scope, depth - 1),
                false => self.pattern(part, scope, 0, false),
            });
        Pattern::Construct(constructor, parts.collect())
    }

    /// Patterns that cannot fail.
    pub(super) fn bindings(&mut self, types: &[Type], scope: &mut Scope) -> Vec<Pattern> {
        types.iter().map(|ty| self.binding(ty, scope)).collect()
    }

    pub(super) fn binding(&mut self, ty: &Type, scope: &mut Scope) -> Pattern {
        self.pattern(ty, scope, 1, false)
    }

    fn pattern(&mut self, ty: &Type, scope: &mut Scope, depth: usize, can_fail: bool) -> Pattern {
        let constructors = self.constructors(ty);
        let takes_apart = depth > 0 && self.chance(if can_fail { 70 } else { 35 });
        // Without a signature, a string would be taken for a list.
        let is_spelt = takes_apart && can_fail && !scope.inferred;
        match ty {
            Type::Text if is_spelt => return Pattern::Text(self.pick(&WORDS)),
            Type::Bytes if is_spelt => return Pattern::Bytes(self.pick(&WORDS)),
            Type::Int if takes_apart && can_fail => return Pattern::Int(self.rng.i64(-1..=3)),
            Type::Char if takes_apart && can_fail => return Pattern::Char(self.pick(&LETTERS)),
            Type::Codata(..) if takes_apart => {
                let mut fields = Vec::new();
                for (name, arguments, result) in self.members(ty) {
                    if arguments.is_empty() && self.chance(70) {
                        fields.push((name, self.pattern(&result, scope, depth - 1, can_fail)));
                    }
                }
                if !fields.is_empty() {
                    return Pattern::Record(fields);
                }
            }
            _ if takes_apart && (constructors.len() == 1 || can_fail && constructors.len() > 1) => {
                let (constructor, parts) = self.pick(&constructors);
                let parts = parts.iter();
                let parts = parts.map(|part| self.pattern(part, scope, depth - 1, can_fail));
                let whole = Pattern::Construct(constructor, parts.collect());
                if !self.chance(15) {
                    return whole;
                }
                let name = self.name();
                scope.variables.push((name, ty.clone()));
                return Pattern::Named(name, Box::new(whole));
            }
            // The only way to make a value of a type variable is to have kept one.
            Type::Variable(_) => {}
            _ if self.chance(10) => return Pattern::Anything,
            _ => {}
        }
        let name = self.name();
        scope.variables.push((name, ty.clone()));
        Pattern::Variable(name)
    }
}

/// The variables that a pattern binds to proper parts of the value, of the value's own type.
pub fn smaller_parts(pattern: &Pattern, ty: &Type, scope: &Scope) -> Vec<Expr> {
    let parts = match pattern {
        Pattern::Construct(_, parts) => parts,
        Pattern::Named(_, inner) | Pattern::Guarded(inner, _) => {
            return smaller_parts(inner, ty, scope);
        }
        _ => return Vec::new(),
    };
    let within = |part: &Pattern| match part {
        Pattern::Variable(name) if scope.variables.contains(&(*name, ty.clone())) => {
            vec![Expr::Variable(*name)]
        }
        _ => smaller_parts(part, ty, scope),
    };
    parts.iter().flat_map(within).collect()
}
