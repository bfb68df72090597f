//! Functions in which an object dies on some paths only, or is passed twice.

use super::{Idiom, counting_down, one_less, only_phrase};
use crate::generated::generate::digest::mix;
use crate::generated::generate::exercise::{bind, one_of};
use crate::generated::generate::{Generator, Scope, binary};
use crate::generated::tree::{Constructor, Expr, Name, Operator, Pattern, Phrase, Type};

impl Generator {
    /// Gives one list both to be rebuilt and to be read afterwards.
    pub(super) fn one_list_twice(&mut self) -> Idiom {
        let (ty, callee) = (Type::list(Type::Int), self.name());
        let parameters = vec![Type::Int, ty.clone(), ty.clone()];
        let inside = self.scope_of(&parameters);
        let [counter, owned, read] = [0, 1, 2].map(|place| inside.variables[place].0);
        let [owned, read] = [owned, read].map(Expr::Variable);
        let again = Expr::Call(callee, vec![one_less(counter), owned.clone(), read.clone()]);
        let lists = [Expr::Library("Prelude.reverse", vec![owned]), read];
        let [first, second] = lists.map(|list| self.digest(list, &ty));
        let phrases = counting_down(
            &inside,
            mix(first, second),
            mix(again, Expr::Variable(counter)),
        );
        self.define(callee, parameters, Type::Int, phrases);

        let scope = self.scope_of(&[Type::Int, ty.clone()]);
        let [seed, list] = [0, 1].map(|place| Expr::Variable(scope.variables[place].0));
        let steps = binary(seed, Operator::Remainder, Expr::Int(2));
        let body = Expr::Call(callee, vec![steps, list.clone(), list]);
        (only_phrase(&scope, body), vec![Type::Int, ty], Type::Int)
    }

    /// One arm of a choice looks into a list's head and may keep the list. The other drops it unseen.
    pub(super) fn seen_on_one_path(&mut self) -> Idiom {
        let tree = self.declare_tree();
        let list = Type::list(tree.clone());
        let scope = self.scope_of(&[Type::Int, list.clone()]);
        let [seed, whole] = [0, 1].map(|place| Expr::Variable(scope.variables[place].0));
        let other = self.sample_in(&list, &scope).unwrap();
        let phrases = self.by_constructor(&list, &scope, |g, _, cell, _| {
            let Some(&(head, _)) = cell.first() else {
                return other.clone();
            };
            let phrases = g.by_constructor(&tree, &scope, |g, _, fields, _| {
                let digests = fields
                    .iter()
                    .map(|(name, ty)| g.digest(Expr::Variable(*name), ty));
                one_of(
                    digests.fold(seed.clone(), mix),
                    vec![whole.clone(), other.clone()],
                )
            });
            let mut arms = vec![
                Expr::Case(Box::new(Expr::Variable(head)), phrases),
                other.clone(),
            ];
            g.rng.shuffle(&mut arms);
            one_of(seed.clone(), arms)
        });
        let body = Expr::Case(Box::new(whole), phrases);
        (
            only_phrase(&scope, body),
            vec![Type::Int, list.clone()],
            list,
        )
    }

    /// Looks for a prefix, as a parser does for a keyword. Each mismatch leaves more cells over.
    pub(super) fn prefix_test(&mut self, name: Name) -> Idiom {
        let ty = Type::list(Type::Int);
        let (seed, rest) = (self.name(), self.name());
        let prefix = self.several(2..=3, |g| Pattern::Int(g.rng.i64(0..4)));
        let pattern = prefix
            .into_iter()
            .fold(Pattern::Variable(rest), |tail, head| {
                Pattern::Construct(Constructor::Cons, vec![head, tail])
            });
        let again = Expr::Call(name, vec![Expr::Variable(seed), Expr::Variable(rest)]);
        let other = Expr::Library("ramp", vec![Expr::Int(3), Expr::Variable(seed)]);
        let phrases =
            [(pattern, again), (Pattern::Anything, other)].map(|(pattern, tail)| Phrase {
                patterns: vec![Pattern::Variable(seed), pattern],
                body: Expr::Construct(Constructor::Cons, vec![Expr::Variable(seed), tail]),
            });
        (phrases.into(), vec![Type::Int, ty.clone()], ty)
    }

    /// Takes a node apart, and only once the arms have met again chooses which kind to build.
    pub(super) fn rebuilt_after_a_join(&mut self) -> Idiom {
        let tree = self.declare_tree();
        let (outer, inner) = (
            self.scope_of(std::slice::from_ref(&tree)),
            self.scope_of(&[Type::Int]),
        );
        let phrases = self.by_constructor(&tree, &Scope::default(), |g, _, fields, _| {
            let digests = fields
                .iter()
                .map(|(name, ty)| g.digest(Expr::Variable(*name), ty));
            digests.fold(Expr::Int(1), mix)
        });
        let nodes = self
            .constructors(&tree)
            .into_iter()
            .map(|(constructor, parts)| {
                let fields = parts.iter().map(|ty| self.sample_in(ty, &inner).unwrap());
                Expr::Construct(constructor, fields.collect())
            });
        let (subject, number) = (outer.variables[0].0, inner.variables[0].0);
        let built = one_of(Expr::Variable(number), nodes.collect());
        let body = bind(
            number,
            Expr::Case(Box::new(Expr::Variable(subject)), phrases),
            built,
        );
        (only_phrase(&outer, body), vec![tree.clone()], tree)
    }
}
