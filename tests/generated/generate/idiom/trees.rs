//! Functions that recurse over a tree.

use super::{Idiom, counting_down, one_less};
use crate::generated::generate::exercise::{bind, one_of};
use crate::generated::generate::{Generator, Scope, binary};
use crate::generated::tree::{Declaration, Definition, Expr, Name, Operator, Pattern, Type};

impl Generator {
    pub(super) fn declare_tree(&mut self) -> Type {
        let itself = Type::Data(self.name(), Vec::new());
        let mut members = Vec::new();
        for (children, most) in [(0, self.pick(&[0, 2])), (self.pick(&[0, 1, 3]), 2), (2, 2)] {
            let mut parts = self.several(0..=most, |g| match g.rng.usize(..5) {
                0..=1 => Type::Int,
                2 => Type::Bool,
                _ => g.random_type(&Scope::default(), 1),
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

    /// Adds up, or multiplies, what it finds in a tree. Now and then another operator gets in.
    pub(super) fn total(&mut self, name: Name) -> Idiom {
        let (tree, ty) = (
            self.declare_tree(),
            self.pick(&[Type::Int, Type::Int, Type::Double]),
        );
        let usual = self.pick(&[Operator::Add, Operator::Multiply]);
        let mut phrases = self.by_constructor(&tree, &Scope::default(), |g, _, fields, scope| {
            let usual = if g.chance(75) {
                usual
            } else {
                g.pick(&[Operator::Add, Operator::Multiply])
            };
            let calls = children(fields, &tree).into_iter();
            let mut terms: Vec<_> = calls.map(|child| Expr::Call(name, vec![child])).collect();
            let depth = g.pick(&[0, 1]);
            let mut own = g.expression(&ty, scope, depth);
            if ty == Type::Int {
                // An odd term keeps a product from sinking to zero.
                own = binary(
                    binary(own, Operator::Multiply, Expr::Int(2)),
                    Operator::Add,
                    Expr::Int(1),
                );
            }
            terms.push(own);
            g.rng.shuffle(&mut terms);
            let shared = g.name();
            let first = std::mem::replace(&mut terms[0], Expr::Variable(shared));
            terms.extend(g.chance(25).then_some(Expr::Variable(shared)));
            let sum = terms.into_iter().reduce(|left, right| {
                let other = g.pick(&[Operator::Add, Operator::Subtract, Operator::Multiply]);
                binary(left, if g.chance(85) { usual } else { other }, right)
            });
            bind(shared, first, sum.unwrap())
        });
        if self.chance(40) {
            let mut others = phrases.remove(self.rng.usize(..2));
            (others.patterns[0], others.body) = (
                Pattern::Anything,
                self.expression(&ty, &Scope::default(), 0),
            );
            phrases.push(others);
        }
        (phrases, vec![tree], ty)
    }

    /// Builds a tree like the one that it is given. Some results are also looked at, or used twice.
    pub(super) fn tree_map(&mut self, name: Name) -> Idiom {
        let tree = self.declare_tree();
        let phrases =
            self.by_constructor(&tree, &Scope::default(), |g, constructor, fields, scope| {
                let (mut results, mut after) = (Vec::new(), scope.clone());
                after.variables.retain(|(_, ty)| *ty != tree);
                for child in children(fields, &tree) {
                    results.push((g.name(), Expr::Call(name, vec![child])));
                }
                let mut places: Vec<_> =
                    results.iter().map(|&(it, _)| Expr::Variable(it)).collect();
                let (all, leaf) = (
                    places.clone(),
                    g.construction(&tree, &Scope::default(), 0, 0),
                );
                g.rng.shuffle(&mut places);
                let mut parts = Vec::new();
                for (field, ty) in fields {
                    parts.push(match g.rng.choice(&all).cloned() {
                        Some(_) if *ty == tree && g.chance(65) => places.pop().unwrap(),
                        Some(result) if *ty == tree && g.chance(60) => result,
                        Some(result) if *ty == tree => {
                            let inner = fields.iter().map(|(field, ty)| match *ty == tree {
                                true => leaf.clone(),
                                false => Expr::Variable(*field),
                            });
                            let mut inner: Vec<_> = inner.collect();
                            inner[parts.len()] = result;
                            Expr::Construct(constructor, inner)
                        }
                        Some(result)
                            if *ty == Type::Bool && g.is_comparable(&tree) && g.chance(60) =>
                        {
                            binary(result, Operator::Equal, leaf.clone())
                        }
                        _ if g.chance(50) => Expr::Variable(*field),
                        _ => g.expression(ty, &after, 1),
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
    pub(super) fn interpreter(&mut self, name: Name) -> Idiom {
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
}

pub fn children(fields: &[(Name, Type)], tree: &Type) -> Vec<Expr> {
    let children = fields.iter().filter(|(_, ty)| ty == tree);
    children.map(|&(name, _)| Expr::Variable(name)).collect()
}
