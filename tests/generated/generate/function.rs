//! Functions. Recursion is on a part of the first argument, or on a falling counter.

use std::iter::zip;

use super::pattern::smaller_parts;
use super::{Generator, Scope, binary};
use crate::generated::tree::{
    Definition, Expr, Function, Generic, Name, Operator, Pattern, Phrase, Type,
};

#[derive(Clone)]
pub struct Callable {
    pub callee: Callee,
    pub generics: Vec<Generic>,
    pub parameters: Vec<Type>,
    pub result: Type,
    /// The first argument says how deep to recurse.
    pub counted: bool,
}

#[derive(Clone, Copy)]
pub enum Callee {
    Defined(Name),
    Library(&'static str),
}

impl Callee {
    pub fn with(self, arguments: Vec<Expr>) -> Expr {
        match self {
            Self::Defined(name) => Expr::Call(name, arguments),
            Self::Library(name) => Expr::Library(name, arguments),
        }
    }
}

impl Generator {
    pub(super) fn define_functions(&mut self) {
        if self.chance(if self.packs { 60 } else { 55 }) {
            return self.define_idiom();
        }
        if self.chance(15) {
            let borrowed = self.rng.choice(&self.library).cloned();
            return self.functions.extend(borrowed);
        }
        let scope = Scope {
            inferred: self.chance(30),
            ..Scope::default()
        };
        let (count, depth) = (
            if self.chance(15) { 2 } else { 1 },
            self.pick(&[1, 2, 2, 3]),
        );
        let (callables, functions) = self.function_group(count, &scope, depth);
        self.definitions.push(Definition::Functions(functions));
        self.functions.extend(callables);
    }

    /// Defines a function that only the generator's own code calls.
    pub(super) fn define(
        &mut self,
        name: Name,
        parameters: Vec<Type>,
        result: Type,
        phrases: Vec<Phrase>,
    ) {
        self.definitions.push(Definition::Functions(vec![Function {
            name,
            signature: Some((parameters, result)),
            phrases,
        }]));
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
        let rebuilds = self.chance(35);
        let counted = !rebuilds && self.chance(45);
        let first = match self.random_type(&choices, 2) {
            _ if counted => Type::Int,
            _ if self.chance(20)
                && let Some(tree) = self.tree_type(&choices) =>
            {
                tree
            }
            _ if rebuilds && self.chance(75) => self.nested_type(&choices),
            data @ Type::Data(..) => data,
            item if self.chance(50) => Type::list(item),
            other => other,
        };
        choices.variables.push((self.name(), first.clone()));

        let names = self.several(count..=count, Self::name);
        let callable = |g: &mut Self, name| {
            let mut others = g.several(0..=2, |g| g.random_type(&choices, 2));
            // Without a record, nothing can be learnt from a value whose type is a variable.
            let observed = witnesses.first().filter(|_| g.chance(50));
            others.extend(observed.map(|ty| {
                let result = g.random_type(&choices, 0);
                Type::Codata(Name::built_in("Fun"), vec![ty.clone(), result])
            }));
            let parameters = [vec![first.clone()], witnesses.clone(), others].concat();
            let result = match g.rng.usize(..6) {
                _ if rebuilds => g.similar_type(&first, &choices),
                3 => Type::Int,
                4 => Type::Tuple(g.several(2..=2, |g| g.random_type(&choices, 1))),
                0 => g.pick(&parameters),
                1 => Type::list(g.random_type(&choices, 1)),
                2 if let Some(tree) = g.tree_type(&choices) => tree,
                _ => g.random_type(&choices, 2),
            };
            Callable {
                callee: Callee::Defined(name),
                generics: generics.clone(),
                parameters,
                result,
                counted,
            }
        };
        let group: Vec<_> = names.iter().map(|&name| callable(self, name)).collect();
        let scope = Scope {
            recursive: group.clone(),
            smaller: Vec::new(),
            ..outer.clone()
        };
        let functions = zip(names, &group).map(|(name, callable)| Function {
            name,
            signature: (!scope.inferred)
                .then(|| (callable.parameters.clone(), callable.result.clone())),
            phrases: match rebuilds {
                true => self.rebuilding_phrases(callable, &scope),
                false => self.phrases(callable, &scope, depth),
            },
        });
        let functions = functions.collect();
        (group, functions)
    }

    fn rebuilding_phrases(&mut self, function: &Callable, scope: &Scope) -> Vec<Phrase> {
        let (from, to) = (&function.parameters[0], &function.result);
        let rows = self.detailed_rows(&function.parameters, scope).into_iter();
        let phrases = rows.map(|(patterns, mut scope)| {
            scope.smaller = smaller_parts(&patterns[0], from, &scope);
            let mut body = self.rebuilt(&patterns[0], from, to, &scope);
            if self.chance(20) {
                let condition = self.expression(&Type::Bool, &scope, 1);
                let otherwise = self.rebuilt(&patterns[0], from, to, &scope);
                body = Expr::If(Box::new([condition, body, otherwise]));
            }
            Phrase { patterns, body }
        });
        phrases.collect()
    }

    /// Usually a recursive call on a variable, if that ends and gives the type.
    pub(super) fn recursion_on(&mut self, part: Name, ty: &Type, scope: &Scope) -> Option<Expr> {
        let is_part = |smaller: &Expr| matches!(smaller, Expr::Variable(name) if *name == part);
        let smaller = vec![self.pick_where(&scope.smaller, is_part)?];
        let callee = self.pick_where(&scope.recursive, |f| f.result == *ty)?;
        let scope = Scope {
            smaller,
            ..scope.clone()
        };
        self.chance(75)
            .then(|| self.recursive_call(&callee, &scope, 0))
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
        if depth > 0
            && self.chance(25)
            && let Some(walk) = self.walk(ty, scope, depth - 1)
        {
            return walk;
        }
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

    /// Takes a variable apart, and recurses in each arm.
    fn walk(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Option<Expr> {
        let has_parts =
            |(_, ty): &(Name, Type)| matches!(ty, Type::Tuple(_) | Type::List(_) | Type::Data(..));
        let (subject, subject_type) = self.pick_where(&scope.variables, has_parts)?;
        let rows = self.rows(&[subject_type], scope).into_iter();
        let phrases = rows.map(|(patterns, scope)| Phrase {
            patterns,
            body: self.recursing_body(ty, &scope, depth),
        });
        Some(Expr::Case(
            Box::new(Expr::Variable(subject)),
            phrases.collect(),
        ))
    }

    /// With a signature, it may be at other types, as far as the first argument and the result allow.
    pub(super) fn recursive_call(
        &mut self,
        callee: &Callable,
        scope: &Scope,
        depth: usize,
    ) -> Expr {
        let mut fixed = Vec::new();
        for ty in [&callee.parameters[0], &callee.result] {
            ty.align(ty, &mut fixed);
        }
        let parameters = match !scope.inferred && self.chance(30) {
            true => self.instance(callee, fixed, &Scope::default()).0,
            false => callee.parameters.clone(),
        };
        let mut arguments = self.expressions(&parameters[1..], scope, depth);
        arguments.insert(0, self.pick(&scope.smaller));
        callee.callee.with(arguments)
    }
}
