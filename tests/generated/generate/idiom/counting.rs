//! Loops that count along arrays, and test their index against all kinds of bound.

use super::records::lambda;
use super::{Idiom, only_phrase};
use crate::generated::generate::exercise::bind;
use crate::generated::generate::{Generator, Scope, binary};
use crate::generated::tree::{Constructor, Expr, Operator, Pattern, Phrase, Type};

fn length(array: &Expr) -> Expr {
    Expr::Library("Array.length", vec![array.clone()])
}

fn variables<const N: usize>(scope: &Scope) -> [Expr; N] {
    std::array::from_fn(|place| Expr::Variable(scope.variables[place].0))
}

impl Generator {
    /// Goes along an array and sets each item from its neighbours, as dynamic programming does.
    pub(super) fn sweep(&mut self) -> Idiom {
        let (name, ty) = (self.name(), Type::Array(Box::new(Type::Int)));
        let parameters = vec![Type::Int, ty.clone(), Type::Int];
        let result = Type::Tuple(vec![ty.clone(), Type::Int]);
        let scope = self.scope_of(&parameters);
        let [index, row, sum] = variables(&scope);
        let step = |operator, by| match by {
            0 => index.clone(),
            _ => binary(index.clone(), operator, Expr::Int(by)),
        };
        let item = |back| {
            Expr::Library(
                "Array.at",
                vec![step(Operator::Subtract, back), row.clone()],
            )
        };
        let length = length(&row);
        let (near, reach) = (item(self.pick(&[0, 1, 1, 1, 2])), self.rng.i64(-3..=4));
        let beyond = |operator, edge| binary(step(Operator::Subtract, reach), operator, edge);
        let far = Expr::Switch(vec![
            (beyond(Operator::Less, Expr::Int(0)), Expr::Int(11)),
            (beyond(Operator::AtLeast, length.clone()), Expr::Int(13)),
            (
                Expr::Construct(Constructor::Bool(true), Vec::new()),
                item(reach),
            ),
        ]);
        let value = binary(
            near,
            Operator::Add,
            binary(far, Operator::Multiply, Expr::Int(3)),
        );
        let place = step(Operator::Subtract, self.pick(&[0, 0, 0, 1]));
        let updated = Expr::Library("Array.set", vec![place, value, row.clone()]);
        // Reading the old version afterwards keeps it alive.
        let seen = if self.chance(30) {
            item(1)
        } else {
            index.clone()
        };
        let next = vec![
            step(Operator::Add, self.pick(&[1, 1, 1, 2])),
            updated,
            binary(sum.clone(), Operator::Add, seen),
        ];
        let goes_on = binary(index.clone(), Operator::Less, length);
        let last = Expr::Construct(Constructor::Tuple, vec![row, sum]);
        let body = Expr::If(Box::new([goes_on, Expr::Call(name, next), last]));
        self.define(name, parameters, result.clone(), only_phrase(&scope, body));

        let outer = self.scope_of(std::slice::from_ref(&ty));
        let given = ty.decide(Expr::Variable(outer.variables[0].0));
        let more = Expr::Library(
            "Array.replicate",
            vec![Expr::Int(self.rng.i64(5..12)), Expr::Int(7)],
        );
        let start = vec![
            Expr::Int(2),
            binary(given, Operator::Append, more),
            Expr::Int(0),
        ];
        (
            only_phrase(&outer, Expr::Call(name, start)),
            vec![ty],
            result,
        )
    }

    /// Notes on each turn how the index compares with something, and an item near it.
    pub(super) fn survey(&mut self) -> Idiom {
        use Operator::*;
        let (name, ty) = (self.name(), Type::Array(Box::new(Type::Int)));
        let parameters = vec![Type::Int, ty.clone(), ty.clone(), Type::Int];
        let scope = self.scope_of(&parameters);
        let [index, one, other, sum] = variables(&scope);
        let mut digest = binary(sum.clone(), Multiply, Expr::Int(31));
        for weight in 1..=self.rng.i64(1..=2) {
            let bound = match self.rng.usize(..6) {
                0 | 1 => Expr::Int(self.rng.i64(-2..=1)),
                2 => Expr::Int(self.rng.i64(2..14)),
                3 => binary(sum.clone(), Remainder, Expr::Int(16)),
                _ => length(&one),
            };
            let mut sides = [self.near(&index), bound];
            self.rng.shuffle(&mut sides);
            let operator = self.pick(&[Less, AtMost, Greater, AtLeast, Equal, Unequal]);
            let test = Expr::Binary(operator, Box::new(sides));
            let term = Expr::If(Box::new([test, Expr::Int(weight), Expr::Int(0)]));
            digest = binary(digest, Add, term);
        }
        let item = Expr::Library(
            "itemInside",
            vec![self.near(&index), Expr::Int(5), one.clone()],
        );
        let mut next = vec![
            binary(index.clone(), Add, Expr::Int(self.pick(&[1, 1, 1, 2]))),
            one,
            other,
            binary(digest, Add, item),
        ];
        if self.chance(30) {
            next.swap(1, 2);
        }
        let goes_on = binary(
            index,
            self.pick(&[Less, AtMost]),
            Expr::Int(self.rng.i64(12..20)),
        );
        let body = Expr::If(Box::new([goes_on, Expr::Call(name, next), sum]));
        self.define(name, parameters, Type::Int, only_phrase(&scope, body));

        let outer = self.scope_of(&[ty.clone(), Type::Int]);
        let [given, seed] = variables(&outer);
        let more = Expr::Library(
            "Array.replicate",
            vec![Expr::Int(self.rng.i64(5..14)), Expr::Int(7)],
        );
        let first = binary(
            binary(seed.clone(), Remainder, Expr::Int(8)),
            Subtract,
            Expr::Int(5),
        );
        let start = vec![
            first,
            binary(ty.decide(given.clone()), Append, more),
            given,
            seed,
        ];
        (
            only_phrase(&outer, Expr::Call(name, start)),
            vec![ty, Type::Int],
            Type::Int,
        )
    }

    /// Makes an array of Doubles, each from some items near its place in another.
    pub(super) fn stencil(&mut self) -> Idiom {
        let ty = Type::Array(Box::new(Type::Double));
        let scope = self.scope_of(&[ty.clone(), Type::Double]);
        let ([given, weight], cells, index) = (variables(&scope), self.name(), self.name());
        let more = self.several(6..=14, |g| Expr::Double(g.rng.i64(-40..40) as f64 / 8.0));
        let cons = |rest, item| Expr::Construct(Constructor::Cons, vec![item, rest]);
        let more = more
            .into_iter()
            .fold(Expr::Construct(Constructor::Nil, Vec::new()), cons);
        let all = binary(
            Expr::Library("Array.fromList", vec![more]),
            Operator::Append,
            ty.decide(given),
        );
        let (place, array) = (Expr::Variable(index), Expr::Variable(cells));
        let terms = self.several(1..=3, |g| {
            let at = |index| Expr::Library("Array.at", vec![index, array.clone()]);
            let backwards = binary(Expr::Int(9), Operator::Subtract, place.clone());
            let item = match g.rng.usize(..8) {
                0 => at(Expr::Int(1)),
                1 => at(binary(backwards, Operator::Remainder, Expr::Int(6))),
                _ => Expr::Library(
                    "itemInside",
                    vec![g.near(&place), weight.clone(), array.clone()],
                ),
            };
            match g.rng.usize(..4) {
                0 => Expr::Negate(Box::new(item)),
                1 => binary(weight.clone(), Operator::Multiply, item),
                2 => binary(item, Operator::Divide, Expr::Double(4.0)),
                _ => item,
            }
        });
        let body = terms.into_iter().fold(Expr::Double(0.5), |sum, term| {
            binary(sum, self.pick(&[Operator::Add, Operator::Subtract]), term)
        });
        let patterns = vec![Pattern::Variable(index)];
        let made = Expr::Library(
            "Array.generate",
            vec![length(&array), lambda(Phrase { patterns, body })],
        );
        (
            only_phrase(&scope, bind(cells, all, made)),
            vec![ty.clone(), Type::Double],
            ty,
        )
    }

    fn near(&mut self, index: &Expr) -> Expr {
        binary(
            index.clone(),
            Operator::Add,
            Expr::Int(self.rng.i64(-2..=2)),
        )
    }
}
