//! Functions and calls. Recursion is on a part of the first argument, or on a falling counter.

use super::pattern::smaller_parts;
use super::types::Substitution;
use super::{Generator, Scope, binary};
use crate::generated::tree::{
    Definition, Expr, Function, Generic, Name, Operator, Pattern, Phrase, Type,
};

#[derive(Clone)]
pub struct Callable {
    name: Name,
    generics: Vec<Generic>,
    parameters: Vec<Type>,
    pub result: Type,
    /// The first argument says how deep to recurse.
    counted: bool,
}

impl Generator {
    pub(super) fn define_functions(&mut self) {
        let scope = Scope {
            inferred: self.chance(30),
            ..Scope::default()
        };
        let count = if self.chance(20) { 2 } else { 1 };
        let (callables, functions) = self.function_group(count, &scope, 3);
        self.definitions.push(Definition::Functions(functions));
        self.functions.extend(callables);
    }

    /// A `let` whose body starts by calling the function.
    pub(super) fn local_function(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Expr {
        let mut scope = scope.clone();
        let inferred = Scope {
            inferred: true,
            ..scope.clone()
        };
        let (mut callables, mut functions) = self.function_group(1, &inferred, depth);
        let (call, result) = self.any_call(&callables[0], &scope, depth);
        scope.local_functions.append(&mut callables);
        let body = self.case(call, &result, ty, &scope, depth);
        Expr::Let(Box::new(functions.remove(0)), Box::new(body))
    }

    /// Functions that share their type variables and the type of their first parameter.
    fn function_group(
        &mut self,
        count: usize,
        outer: &Scope,
        depth: usize,
    ) -> (Vec<Callable>, Vec<Function>) {
        let generics = self.several(0..=2, |g| {
            let comparable = g.chance(30);
            g.generic(comparable)
        });
        let witnesses: Vec<_> = generics.iter().copied().map(Type::Variable).collect();
        let mut choices = self.scope_of(&witnesses);
        let counted = self.chance(40);
        let first = match self.random_type(&choices, 2) {
            _ if counted => Type::Int,
            data @ Type::Data(..) => data,
            item if self.chance(50) => Type::List(Box::new(item)),
            other => other,
        };
        choices.variables.push((self.name(), first.clone()));

        let group = self.several(count..=count, |g| {
            let others = g.several(0..=2, |g| g.random_type(&choices, 2));
            let parameters = [vec![first.clone()], witnesses.clone(), others].concat();
            let result = match g.rng.usize(..4) {
                0 => g.pick(&parameters),
                1 => Type::List(Box::new(g.random_type(&choices, 1))),
                2 if let Some(tree) = g.tree_type(&choices) => tree,
                _ => g.random_type(&choices, 2),
            };
            Callable {
                name: g.name(),
                generics: generics.clone(),
                parameters,
                result,
                counted,
            }
        });
        let scope = Scope {
            recursive: group.clone(),
            smaller: Vec::new(),
            ..outer.clone()
        };
        let functions = group.iter().map(|callable| Function {
            name: callable.name,
            signature: (!scope.inferred)
                .then(|| (callable.parameters.clone(), callable.result.clone())),
            phrases: self.phrases(callable, &scope, depth),
        });
        let functions = functions.collect();
        (group, functions)
    }

    fn phrases(&mut self, function: &Callable, scope: &Scope, depth: usize) -> Vec<Phrase> {
        let (parameters, result) = (&function.parameters, &function.result);
        if !function.counted {
            let rows = self.rows(parameters, scope).into_iter();
            let phrases = rows.map(|(patterns, mut scope)| {
                scope.smaller = smaller_parts(&patterns[0], &parameters[0], &scope);
                let body = self.recursing_body(result, &scope, depth);
                Phrase { patterns, body }
            });
            return phrases.collect();
        }
        let (mut scope, counter) = (scope.clone(), self.name());
        scope.variables.push((counter, Type::Int));
        let mut patterns = self.bindings(&parameters[1..], &mut scope);
        patterns.insert(0, Pattern::Variable(counter));
        let counter = Expr::Variable(counter);
        let done = binary(counter.clone(), Operator::AtMost, Expr::Int(0));
        let base = self.expression(result, &scope, depth.min(2));
        scope.smaller = vec![binary(counter, Operator::Subtract, Expr::Int(1))];
        let step = self.recursing_body(result, &scope, depth);
        let body = Expr::If(Box::new([done, base, step]));
        vec![Phrase { patterns, body }]
    }

    /// Favours the shapes that compilers treat specially: a tail call, calls under a
    /// constructor, a sum of calls, and a call whose result is taken apart or chooses the next.
    fn recursing_body(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Expr {
        if scope.smaller.is_empty() || self.chance(20) {
            return self.expression(ty, scope, depth);
        }
        let inner = depth.saturating_sub(1);
        let callee = self.pick(&scope.recursive);
        let call = self.recursive_call(&callee, scope, inner);
        if depth > 0 && self.chance(35) {
            let condition = match self.chance(50) {
                true => self.case(call, &callee.result, &Type::Bool, scope, 1),
                false => self.expression(&Type::Bool, scope, 1),
            };
            let [yes, no] = [(); 2].map(|()| self.recursing_body(ty, scope, inner));
            return Expr::If(Box::new([condition, yes, no]));
        }
        if depth > 0 && *ty == Type::Int && callee.result == Type::Int && self.chance(60) {
            let operator = self.pick(&[Operator::Add, Operator::Add, Operator::Multiply]);
            return binary(call, operator, self.recursing_body(ty, scope, inner));
        }
        let constructors = self.constructors(ty);
        let holder = self.pick_where(&constructors, |(_, parts)| parts.contains(&callee.result));
        match holder {
            Some((constructor, parts)) if self.chance(60) => {
                let depth = self.pick(&[0, inner]);
                let mut arguments = self.expressions(&parts, scope, depth);
                let places: Vec<_> = (0..parts.len())
                    .filter(|&place| parts[place] == callee.result)
                    .collect();
                let chosen = self.pick(&places);
                for place in places {
                    if self.chance(75) {
                        arguments[place] = self.recursive_call(&callee, scope, 0);
                    }
                }
                arguments[chosen] = call;
                Expr::Construct(constructor, arguments)
            }
            _ if callee.result == *ty && self.chance(55) => call,
            _ => self.case(call, &callee.result, ty, scope, inner),
        }
    }

    fn recursive_call(&mut self, callee: &Callable, scope: &Scope, depth: usize) -> Expr {
        let mut arguments = self.expressions(&callee.parameters[1..], scope, depth);
        arguments.insert(0, self.pick(&scope.smaller));
        Expr::Call(callee.name, arguments)
    }

    /// A call that gives the type, if some function can.
    pub(super) fn call_giving(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Option<Expr> {
        if !scope.smaller.is_empty()
            && self.chance(30)
            && let Some(callee) = self.pick_where(&scope.recursive, |f| f.result == *ty)
        {
            return Some(self.recursive_call(&callee, scope, depth));
        }
        let fitting = self.functions.iter().chain(&scope.local_functions);
        let fitting = fitting.filter_map(|callee| {
            let mut substitution = Vec::new();
            callee.result.align(ty, &mut substitution);
            let allowed =
                |(generic, ty): &(Generic, Type)| !generic.comparable || self.is_comparable(ty);
            (callee.result.substitute(&substitution) == *ty && substitution.iter().all(allowed))
                .then(|| (callee.clone(), substitution))
        });
        let fitting: Vec<_> = fitting.collect();
        let (callee, substitution) = self.rng.choice(fitting)?;
        Some(self.call(&callee, substitution, scope, depth).0)
    }

    /// A call at any types, and the type of its result.
    pub(super) fn any_call(&mut self, f: &Callable, scope: &Scope, depth: usize) -> (Expr, Type) {
        self.call(f, Vec::new(), scope, depth)
    }

    fn call(
        &mut self,
        callee: &Callable,
        mut substitution: Substitution,
        scope: &Scope,
        depth: usize,
    ) -> (Expr, Type) {
        // Choices that were already made come first, and so win.
        for &generic in &callee.generics {
            let choice = match generic.comparable {
                true => self.comparable_type(scope),
                false => self.random_type(scope, 1),
            };
            substitution.push((generic, choice));
        }
        let parameters = callee.parameters.iter();
        let parameters: Vec<_> = parameters.map(|ty| ty.substitute(&substitution)).collect();
        let mut arguments = self.expressions(&parameters, scope, depth);
        if callee.counted {
            let limit = Expr::Int(self.pick(&[3, 5, 8, 40]));
            arguments[0] = binary(arguments[0].clone(), Operator::Remainder, limit);
        }
        let result = callee.result.substitute(&substitution);
        (Expr::Call(callee.name, arguments), result)
    }
}
