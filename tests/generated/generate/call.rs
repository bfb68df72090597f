//! Calls of the functions that are in scope, and of the Prelude's.

use super::function::Callable;
use super::types::Substitution;
use super::{Generator, Scope, binary};
use crate::generated::tree::{Expr, Field, Operator, Pattern, Phrase, Type};

impl Generator {
    /// A call that gives the type, if some function can.
    pub(super) fn call_giving(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Option<Expr> {
        if !scope.smaller.is_empty()
            && self.chance(30)
            && let Some(callee) = self.pick_where(&scope.recursive, |f| f.result == *ty)
        {
            return Some(self.recursive_call(&callee, scope, depth));
        }
        let (callee, substitution) = self.defined_giving(ty, scope)?;
        Some(self.call(&callee, substitution, scope, depth).0)
    }

    pub(super) fn library_call_giving(
        &mut self,
        ty: &Type,
        scope: &Scope,
        depth: usize,
    ) -> Option<Expr> {
        let (callee, substitution) = self.rng.choice(self.giving(&self.library, ty))?;
        Some(self.call(&callee, substitution, scope, depth).0)
    }

    /// A choice between two calls of one function, whose other types may differ.
    pub(super) fn twin_calls(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Option<Expr> {
        let (callee, substitution) = self.defined_giving(ty, scope)?;
        let [yes, no] = [(); 2].map(|()| self.call(&callee, substitution.clone(), scope, depth).0);
        let condition = self.expression(&Type::Bool, scope, 1);
        Some(Expr::If(Box::new([condition, yes, no])))
    }

    /// A record whose only field passes its arguments on to a function, if one has that type.
    pub(super) fn function_value(&mut self, ty: &Type, scope: &Scope) -> Option<Expr> {
        let [(destructor, parameters, result)] = self.members(ty).try_into().ok()?;
        let whole = |parameters: &[Type], result| Type::Tuple([parameters, &[result]].concat());
        let all = self
            .functions
            .iter()
            .chain(&scope.local_functions)
            .chain(&self.library);
        let alike = all.filter(|it| !it.counted && it.parameters.len() == parameters.len());
        let alike = Vec::from_iter(alike.map(|it| Callable {
            result: whole(&it.parameters, it.result.clone()),
            ..it.clone()
        }));
        let (function, _) = self
            .rng
            .choice(self.giving(&alike, &whole(&parameters, result)))?;
        let names = Vec::from_iter(parameters.iter().map(|_| self.name()));
        let phrase = Phrase {
            patterns: names.iter().copied().map(Pattern::Variable).collect(),
            body: function
                .callee
                .with(names.into_iter().map(Expr::Variable).collect()),
        };
        Some(Expr::Record(vec![Field {
            destructor,
            is_seed: false,
            phrase,
        }]))
    }

    fn defined_giving(&mut self, ty: &Type, scope: &Scope) -> Option<(Callable, Substitution)> {
        let mut fitting = self.giving(&self.functions, ty);
        fitting.extend(self.giving(&scope.local_functions, ty));
        self.rng.choice(fitting)
    }

    /// The functions that can give a type, each with what that takes.
    fn giving(&self, functions: &[Callable], ty: &Type) -> Vec<(Callable, Substitution)> {
        let fitting = functions.iter().filter_map(|callee| {
            let mut substitution = Vec::new();
            callee.result.align(ty, &mut substitution);
            (callee.result.substitute(&substitution) == *ty && self.allows(&substitution))
                .then(|| (callee.clone(), substitution))
        });
        fitting.collect()
    }

    /// A call at any types, and the type of its result.
    pub(super) fn any_call(&mut self, f: &Callable, scope: &Scope, depth: usize) -> (Expr, Type) {
        self.call(f, Vec::new(), scope, depth)
    }

    fn call(
        &mut self,
        callee: &Callable,
        substitution: Substitution,
        scope: &Scope,
        depth: usize,
    ) -> (Expr, Type) {
        let (parameters, result) = self.instance(callee, substitution, scope);
        let arguments = self.expressions(&parameters, scope, depth);
        (self.applied(callee, arguments), result)
    }

    /// A function's parameters and result, with a type chosen for each variable that has none yet.
    pub(super) fn instance(
        &mut self,
        callee: &Callable,
        mut substitution: Substitution,
        scope: &Scope,
    ) -> (Vec<Type>, Type) {
        // Choices that were already made come first, and so win.
        for &generic in &callee.generics {
            let choice = match generic.comparable {
                true => self.comparable_type(scope),
                // Objects of all types share one version of the function.
                false if self.chance(15) => {
                    Type::Tuple(self.several(2..=2, |g| g.random_type(scope, 0)))
                }
                false if self.chance(20) => self.sum_type(scope, 1),
                false => self.random_type(scope, 1),
            };
            substitution.push((generic, choice));
        }
        let parameters = callee.parameters.iter();
        let parameters = parameters.map(|ty| ty.substitute(&substitution)).collect();
        (parameters, callee.result.substitute(&substitution))
    }

    pub(super) fn applied(&mut self, callee: &Callable, mut arguments: Vec<Expr>) -> Expr {
        if callee.counted {
            let limit = Expr::Int(self.pick(&[3, 5, 8, 40]));
            arguments[0] = binary(arguments[0].clone(), Operator::Remainder, limit);
        }
        callee.callee.with(arguments)
    }
}
