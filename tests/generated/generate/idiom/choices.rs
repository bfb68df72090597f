//! Functions that turn on comparisons, and on the tags of small results.

use super::{Idiom, counting_down, one_less, only_phrase};
use crate::generated::generate::digest::mix;
use crate::generated::generate::exercise::one_of;
use crate::generated::generate::{Generator, Scope, binary};
use crate::generated::tree::{Constructor, Expr, Name, Operator, Pattern, Phrase, Type};

const COMPARISONS: [Operator; 6] = {
    use Operator::*;
    [Equal, Unequal, Less, AtMost, Greater, AtLeast]
};

impl Generator {
    /// Compares one pair of numbers in two ways.
    pub(super) fn two_comparisons(&mut self) -> Idiom {
        let parameters = vec![Type::Int; 2];
        let scope = self.scope_of(&parameters);
        let [a, b] = [0, 1].map(|place| Expr::Variable(scope.variables[place].0));
        let other = if self.chance(60) {
            b.clone()
        } else {
            Expr::Int(2)
        };
        let [first, second] = [b, other].map(|b| binary(a.clone(), self.pick(&COMPARISONS), b));
        let both = binary(first, self.pick(&[Operator::And, Operator::Or]), second);
        let [yes, no] = [(); 2].map(|()| {
            let steps = self.several(2..=3, |g| {
                let [a, b] = [0, 1].map(|place| Expr::Variable(scope.variables[place].0));
                binary(
                    a,
                    g.pick(&[Operator::Add, Operator::Subtract, Operator::Multiply]),
                    b,
                )
            });
            steps.into_iter().fold(Expr::Int(self.rng.i64(0..99)), mix)
        });
        (
            only_phrase(&scope, Expr::If(Box::new([both, yes, no]))),
            parameters,
            Type::Int,
        )
    }

    /// Like Fibonacci's function, with phrases for some small numbers, of which not all end at once.
    pub(super) fn recurrence(&mut self) -> Idiom {
        let (scope, inner) = (self.scope_of(&[Type::Int]), self.name());
        let number = scope.variables[0].0;
        let below = |steps| {
            Expr::Call(
                inner,
                vec![binary(
                    Expr::Variable(number),
                    Operator::Subtract,
                    Expr::Int(steps),
                )],
            )
        };
        let mut phrases = Vec::from_iter((0..self.rng.i64(2..=4)).map(|case| Phrase {
            patterns: vec![Pattern::Named(number, Box::new(Pattern::Int(case)))],
            body: match case > 0 && self.chance(50) {
                true => mix(below(1), Expr::Int(case)),
                false => Expr::Int(self.rng.i64(0..99)),
            },
        }));
        phrases.extend(only_phrase(
            &scope,
            binary(below(1), Operator::Subtract, below(2)),
        ));
        self.define(inner, vec![Type::Int], Type::Int, phrases);
        let small = binary(Expr::Variable(number), Operator::Remainder, Expr::Int(9));
        (
            only_phrase(&scope, Expr::Call(inner, vec![small])),
            vec![Type::Int],
            Type::Int,
        )
    }

    /// Calls a search whose result is one of a few constructors, and only looks into that.
    pub(super) fn search_and_look(&mut self) -> Idiom {
        let ty = match self.chance(50) {
            true => self.sum_type(&Scope::default(), 1),
            false => self.declare_tree(),
        };
        let (search, scope) = (self.name(), self.scope_of(&[Type::Int, Type::Int]));
        let [counter, seed] = [0, 1].map(|place| scope.variables[place].0);
        let forms = self
            .constructors(&ty)
            .into_iter()
            .map(|(constructor, parts)| {
                Expr::Construct(constructor, self.expressions(&parts, &scope, 0))
            });
        let found = one_of(Expr::Variable(seed), forms.collect());
        let again = Expr::Call(
            search,
            vec![one_less(counter), mix(Expr::Variable(seed), Expr::Int(1))],
        );
        self.define(
            search,
            vec![Type::Int; 2],
            ty.clone(),
            counting_down(&scope, found, again),
        );

        let outer = self.scope_of(&[Type::Int]);
        let mut rank = 0;
        let phrases = self.by_constructor(&ty, &outer, |g, _, fields, _| {
            rank += 1;
            let plain = fields
                .iter()
                .filter(|(_, ty)| matches!(ty, Type::Int | Type::Bool | Type::Char));
            plain.fold(Expr::Int(rank), |sum, (name, ty)| {
                mix(sum, g.digest(Expr::Variable(*name), ty))
            })
        });
        let seed = Expr::Variable(outer.variables[0].0);
        let steps = binary(seed.clone(), Operator::Remainder, Expr::Int(3));
        let body = Expr::Case(Box::new(Expr::Call(search, vec![steps, seed])), phrases);
        (only_phrase(&outer, body), vec![Type::Int], Type::Int)
    }

    /// Merges two lists of numbers.
    pub(super) fn merger(&mut self, name: Name) -> Idiom {
        let ty = Type::list(Type::Int);
        let [x, xs, y, ys] = [(); 4].map(|()| self.name());
        let nil = Pattern::Construct(Constructor::Nil, Vec::new());
        let [left, right] = [[x, xs], [y, ys]]
            .map(|cell| Expr::Construct(Constructor::Cons, cell.map(Expr::Variable).into()));
        let steps = [
            (x, [Expr::Variable(xs), right]),
            (y, [left, Expr::Variable(ys)]),
        ];
        let [yes, no] = steps.map(|(head, rests)| {
            let head = match self.chance(75) {
                true => Expr::Variable(head),
                false => one_less(head),
            };
            Expr::Construct(
                Constructor::Cons,
                vec![head, Expr::Call(name, rests.into())],
            )
        });
        let test = binary(
            Expr::Variable(x),
            self.pick(&COMPARISONS),
            Expr::Variable(y),
        );
        let cells = [[x, xs], [y, ys]]
            .map(|cell| Pattern::Construct(Constructor::Cons, cell.map(Pattern::Variable).into()));
        let rows = [
            ([nil.clone(), Pattern::Variable(ys)], Expr::Variable(ys)),
            ([Pattern::Variable(xs), nil], Expr::Variable(xs)),
            (cells, Expr::If(Box::new([test, yes, no]))),
        ];
        let phrases = rows.map(|(patterns, body)| Phrase {
            patterns: patterns.into(),
            body,
        });
        (phrases.into(), vec![ty.clone(); 2], ty)
    }
}
