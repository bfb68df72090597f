//! Kinds of function that people often write, and that chance seldom puts together.

use super::exercise::{bind, one_of};
use super::function::{Callable, Callee};
use super::{Generator, Scope, binary};
use crate::generated::tree::{
    Constructor, Declaration, Definition, Expr, Name, Operator, Pattern, Phrase, Type,
};

/// The phrases of a function, its parameters and its result.
type Idiom = (Vec<Phrase>, Vec<Type>, Type);

impl Generator {
    pub(super) fn define_idiom(&mut self) {
        let name = self.name();
        let (counted, (phrases, parameters, result)) = match self.rng.usize(..4) {
            0 => (false, self.total(name)),
            1 => (false, self.tree_map(name)),
            2 => (true, self.interpreter(name)),
            _ => (true, self.loop_with_state(name)),
        };
        self.define(name, parameters.clone(), result.clone(), phrases);
        self.functions.push(Callable {
            callee: Callee::Defined(name),
            generics: Vec::new(),
            parameters,
            result,
            counted,
        });
    }

    fn declare_tree(&mut self) -> Type {
        let itself = Type::Data(self.name(), Vec::new());
        let mut members = Vec::new();
        for children in [0, self.pick(&[0, 1, 3]), 2] {
            let mut parts = self.several(0..=2, |g| match g.chance(60) {
                true => Type::Int,
                false => g.random_type(&Scope::default(), 1),
            });
            parts.extend(vec![itself.clone(); children]);
            self.rng.shuffle(&mut parts);
            members.push((self.name(), parts, itself.clone()));
        }
        let declaration = Declaration {
            itself: itself.clone(),
            members,
        };
        self.declarations.push(declaration.clone());
        self.definitions.push(Definition::Type(declaration));
        itself
    }

    /// A phrase for each constructor. `body` is given it, its fields, and a scope that holds those.
    fn by_constructor(
        &mut self,
        ty: &Type,
        outer: &Scope,
        mut body: impl FnMut(&mut Self, Constructor, &[(Name, Type)], &Scope) -> Expr,
    ) -> Vec<Phrase> {
        let phrases = self
            .constructors(ty)
            .into_iter()
            .map(|(constructor, parts)| {
                let (fields, mut scope) = (self.scope_of(&parts).variables, outer.clone());
                scope.variables.extend(fields.clone());
                let patterns = fields.iter().map(|&(name, _)| Pattern::Variable(name));
                Phrase {
                    patterns: vec![Pattern::Construct(constructor, patterns.collect())],
                    body: body(self, constructor, &fields, &scope),
                }
            });
        phrases.collect()
    }

    /// Adds up, or multiplies, what it finds in a tree. Now and then another operator gets in.
    fn total(&mut self, name: Name) -> Idiom {
        let (tree, usual) = (
            self.declare_tree(),
            self.pick(&[Operator::Add, Operator::Multiply]),
        );
        let phrases = self.by_constructor(&tree, &Scope::default(), |g, _, fields, scope| {
            let calls = children(fields, &tree).into_iter();
            let mut terms: Vec<_> = calls.map(|child| Expr::Call(name, vec![child])).collect();
            // An odd term keeps a product from sinking to zero.
            let twice = binary(
                g.expression(&Type::Int, scope, 1),
                Operator::Multiply,
                Expr::Int(2),
            );
            terms.push(binary(twice, Operator::Add, Expr::Int(1)));
            g.rng.shuffle(&mut terms);
            let shared = g.name();
            let first = std::mem::replace(&mut terms[0], Expr::Variable(shared));
            terms.extend(g.chance(15).then_some(Expr::Variable(shared)));
            let sum = terms.into_iter().reduce(|left, right| {
                let other = g.pick(&[Operator::Add, Operator::Subtract, Operator::Multiply]);
                binary(left, if g.chance(85) { usual } else { other }, right)
            });
            bind(shared, first, sum.unwrap())
        });
        (phrases, vec![tree], Type::Int)
    }

    /// Builds a tree like the one that it is given. Some results are also looked at, or used twice.
    fn tree_map(&mut self, name: Name) -> Idiom {
        let tree = self.declare_tree();
        let phrases =
            self.by_constructor(&tree, &Scope::default(), |g, constructor, fields, scope| {
                let (mut results, mut after) = (Vec::new(), scope.clone());
                after.variables.retain(|(_, ty)| *ty != tree);
                for child in children(fields, &tree) {
                    results.push((g.name(), Expr::Call(name, vec![child])));
                }
                let mut places: Vec<_> = results.iter().map(|&(result, _)| result).collect();
                if g.chance(25) {
                    after
                        .variables
                        .extend(places.iter().map(|&it| (it, tree.clone())));
                }
                g.rng.shuffle(&mut places);
                let mut parts = Vec::new();
                for (field, ty) in fields {
                    parts.push(match *ty == tree {
                        true if g.chance(90) => Expr::Variable(places.pop().unwrap()),
                        true => Expr::Variable(g.pick(&results).0),
                        false if g.chance(50) => Expr::Variable(*field),
                        false => g.expression(ty, &after, 1),
                    });
                }
                let node = Expr::Construct(constructor, parts);
                results
                    .into_iter()
                    .rfold(node, |body, (result, call)| bind(result, call, body))
            });
        (phrases, vec![tree.clone()], tree)
    }

    /// Works out one branch of a term to choose how to go on: with another, or with a new term.
    fn interpreter(&mut self, name: Name) -> Idiom {
        let tree = self.declare_tree();
        let scope = self.scope_of(&[Type::Int, tree.clone()]);
        let (fuel, term) = (scope.variables[0].0, scope.variables[1].0);
        let run = |term: Expr| Expr::Call(name, vec![one_less(fuel), term]);
        let phrases = self.by_constructor(&tree, &scope, |g, _, fields, scope| {
            let branches = children(fields, &tree);
            let Some(first) = branches.first() else {
                return g.expression(&Type::Int, scope, 1);
            };
            let ways = [g.pick(&branches), g.sample_in(&tree, scope).unwrap()];
            one_of(run(first.clone()), ways.map(run).into())
        });
        let last = self.digest(Expr::Variable(term), &tree);
        let step = Expr::Case(Box::new(Expr::Variable(term)), phrases);
        (
            counting_down(&scope, last, step),
            vec![Type::Int, tree],
            Type::Int,
        )
    }

    /// A loop that carries a tuple, and makes a new one on most turns.
    fn loop_with_state(&mut self, name: Name) -> Idiom {
        let parts = self.several(2..=5, |g| g.random_type(&Scope::default(), 1));
        let state = Type::Tuple(parts);
        let scope = self.scope_of(&[Type::Int, state.clone()]);
        let (counter, old) = (scope.variables[0].0, Expr::Variable(scope.variables[1].0));
        let phrases = self.by_constructor(&state, &scope, |g, tuple, fields, scope| {
            let mut scope = scope.clone();
            scope.variables.remove(1);
            let types: Vec<_> = fields.iter().map(|(_, ty)| ty.clone()).collect();
            let mut next = g.several(1..=2, |g| {
                Expr::Construct(tuple, g.expressions(&types, &scope, 1))
            });
            next.extend(g.chance(30).then(|| old.clone()));
            let again = next
                .into_iter()
                .map(|state| Expr::Call(name, vec![one_less(counter), state]));
            one_of(Expr::Variable(counter), again.collect())
        });
        let step = Expr::Case(Box::new(old.clone()), phrases);
        (
            counting_down(&scope, old, step),
            vec![Type::Int, state.clone()],
            state,
        )
    }
}

fn children(fields: &[(Name, Type)], tree: &Type) -> Vec<Expr> {
    let children = fields.iter().filter(|(_, ty)| ty == tree);
    children.map(|&(name, _)| Expr::Variable(name)).collect()
}

fn one_less(counter: Name) -> Expr {
    binary(Expr::Variable(counter), Operator::Subtract, Expr::Int(1))
}

/// The one phrase of a function whose parameters are the scope's variables, a counter first.
fn counting_down(scope: &Scope, last: Expr, step: Expr) -> Vec<Phrase> {
    let names = scope.variables.iter().map(|&(name, _)| name);
    let done = binary(
        Expr::Variable(scope.variables[0].0),
        Operator::AtMost,
        Expr::Int(0),
    );
    vec![Phrase {
        patterns: names.map(Pattern::Variable).collect(),
        body: Expr::If(Box::new([done, last, step])),
    }]
}
