//! Functions that make lists, take them, and put them together.

use super::records::lambda;
use super::trees::children;
use super::{Idiom, counting_down, one_less, only_phrase};
use crate::generated::generate::exercise::{bind, one_of};
use crate::generated::generate::{Generator, Scope, binary};
use crate::generated::tree::{Constructor, Expr, Name, Operator, Pattern, Phrase, Type};

/// These go through a list an item at a time.
const STAGES: [&str; 13] = [
    "map",
    "map",
    "filter",
    "take",
    "takeWhile",
    "mapMaybe",
    "zipWith",
    "concatMap",
    "foldl",
    "length",
    "sum",
    "any",
    "reverse",
];

fn cons(item: Expr, rest: Expr) -> Expr {
    Expr::Construct(Constructor::Cons, vec![item, rest])
}

impl Generator {
    /// Passes a list through some of the Prelude's functions, and some of its own.
    pub(super) fn list_chain(&mut self) -> Idiom {
        let mut ty = Type::list(self.random_type(&Scope::default(), 1));
        let parameters = vec![Type::Int, ty.clone()];
        let scope = self.scope_of(&parameters);
        let [seed, mut value] = [0, 1].map(|place| Expr::Variable(scope.variables[place].0));
        if self.chance(30) {
            let count = binary(seed.clone(), Operator::Remainder, Expr::Int(12));
            (value, ty) = (
                Expr::Library("ramp", vec![count, seed]),
                Type::list(Type::Int),
            );
        }
        for _ in 0..self.rng.usize(2..=4) {
            let Type::List(item) = &ty else { break };
            let wanted = format!("Prelude.{}", self.pick(&STAGES));
            let stage = match self.chance(30) {
                true => self.define_stage(item),
                false => self.library_function(&wanted),
            };
            let (last, mut substitution) = (stage.parameters.len() - 1, Vec::new());
            stage.parameters[last].align(&ty, &mut substitution);
            let (types, result) = self.instance(&stage, substitution, &scope);
            if types[last] == ty {
                let others = types[..last].iter().map(|ty| match ty {
                    Type::Codata(..) => self.record(ty, &scope, 1),
                    _ => self.expression(ty, &scope, 1),
                });
                let arguments = others.chain([value]).collect();
                (value, ty) = (self.applied(&stage, arguments), result);
            }
        }
        (only_phrase(&scope, value), parameters, ty)
    }

    /// Maps a function that may fail over a list, and wants only the first results.
    pub(super) fn failure_that_is_not_needed(&mut self) -> Idiom {
        let (scope, inside) = (self.scope_of(&[Type::Int]), self.scope_of(&[Type::Int]));
        let [seed, item] = [&scope, &inside].map(|it| Expr::Variable(it.variables[0].0));
        let divisor = binary(item, Operator::Subtract, Expr::Int(self.rng.i64(7..12)));
        let quotient = binary(Expr::Int(100), Operator::Divide, divisor);
        let step = lambda(only_phrase(&inside, quotient).remove(0));
        let all = Expr::Library(
            "Prelude.map",
            vec![step, Expr::Library("ramp", vec![Expr::Int(9), seed])],
        );
        let body = Expr::Library("Prelude.take", vec![Expr::Int(2), all]);
        (
            only_phrase(&scope, body),
            vec![Type::Int],
            Type::list(Type::Int),
        )
    }

    /// It takes a number and a list, and makes a list: mostly an item at a time, but not always.
    fn define_stage(&mut self, item: &Type) -> super::Callable {
        let (name, ty) = (self.name(), Type::list(item.clone()));
        let outer = self.scope_of(&[Type::Int]);
        let (number, whole) = (outer.variables[0].0, self.name());
        let mut phrases = self.by_constructor(&ty, &outer, |g, _, fields, scope| {
            let [_, (tail, _)] = fields else {
                let nil = Expr::Construct(Constructor::Nil, Vec::new());
                return if g.chance(85) {
                    nil
                } else {
                    g.sample_in(&ty, scope).unwrap()
                };
            };
            let mut scope = scope.clone();
            scope.variables.pop();
            let ways = g.several(1..=3, |g| {
                let next = binary(
                    Expr::Variable(number),
                    Operator::Add,
                    Expr::Int(g.rng.i64(0..3)),
                );
                let rest = Expr::Call(name, vec![next, Expr::Variable(*tail)]);
                match g.rng.usize(..20) {
                    0 => Expr::Variable(*tail),
                    1 => Expr::Variable(whole),
                    2 => cons(
                        g.expression(item, &scope, 0),
                        cons(g.expression(item, &scope, 0), rest),
                    ),
                    3 => Expr::Construct(Constructor::Nil, Vec::new()),
                    4..=7 => rest,
                    _ => cons(g.expression(item, &scope, 1), rest),
                }
            });
            one_of(Expr::Variable(number), ways)
        });
        for Phrase { patterns, .. } in &mut phrases {
            let list = Pattern::Named(whole, Box::new(patterns.remove(0)));
            patterns.extend([Pattern::Variable(number), list]);
        }
        self.define_callable(name, false, (phrases, vec![Type::Int, ty.clone()], ty))
    }

    /// Prints a tree as a list. Some results are computed out of turn, or used twice.
    pub(super) fn printer(&mut self, name: Name) -> Idiom {
        let (tree, item) = (
            self.declare_tree(),
            self.pick(&[Type::Char, Type::Int, Type::string()]),
        );
        let ty = Type::list(item.clone());
        let phrases = self.by_constructor(&tree, &Scope::default(), |g, _, fields, scope| {
            let calls = children(fields, &tree).into_iter();
            let mut pieces: Vec<_> = calls.map(|child| Expr::Call(name, vec![child])).collect();
            pieces.extend(g.several(1..=2, |g| g.expression(&ty, scope, 1)));
            g.rng.shuffle(&mut pieces);
            // A call at the end is what a loop is made of.
            let is_call = |piece: &Expr| matches!(piece, Expr::Call(callee, _) if *callee == name);
            let mut place = g.rng.usize(..pieces.len());
            if g.chance(50) {
                pieces.sort_by_key(is_call);
                place = pieces.len() - 1;
            }
            let early = g.name();
            let first = g
                .chance(40)
                .then(|| std::mem::replace(&mut pieces[place], Expr::Variable(early)));
            pieces.extend(
                first
                    .as_ref()
                    .filter(|_| g.chance(30))
                    .map(|_| Expr::Variable(early)),
            );
            let whole = g.appended(pieces, &item, scope);
            first
                .into_iter()
                .fold(whole, |body, first| bind(early, first, body))
        });
        (phrases, vec![tree], ty)
    }

    /// Puts a list and an item in front of its own result, which it now and then computes first.
    pub(super) fn numbered_copies(&mut self, name: Name) -> Idiom {
        let ty = Type::list(Type::Int);
        let scope = self.scope_of(&[Type::Int, ty.clone()]);
        let ([counter, list], rest) = ([0, 1].map(|place| scope.variables[place].0), self.name());
        let again = Expr::Call(name, vec![one_less(counter), Expr::Variable(list)]);
        let is_first = self.chance(50);
        let item = binary(Expr::Variable(counter), Operator::Multiply, Expr::Int(3));
        let back = cons(
            item,
            if is_first {
                Expr::Variable(rest)
            } else {
                again.clone()
            },
        );
        let whole = binary(
            Expr::Library("asList", vec![Expr::Variable(list)]),
            Operator::Append,
            back,
        );
        let step = if is_first {
            bind(rest, again, whole)
        } else {
            whole
        };
        (
            counting_down(&scope, Expr::Variable(list), step),
            vec![Type::Int, ty.clone()],
            ty,
        )
    }

    /// The lists in order, bracketed in any way, with some items between them.
    fn appended(&mut self, mut lists: Vec<Expr>, item: &Type, scope: &Scope) -> Expr {
        let whole = match lists.len() {
            1 => lists.remove(0),
            count => {
                let back = lists.split_off(self.rng.usize(1..count));
                let [front, back] = [lists, back].map(|half| self.appended(half, item, scope));
                binary(Expr::Library("asList", vec![front]), Operator::Append, back)
            }
        };
        match self.chance(30) {
            true => cons(
                self.sample_in(item, scope)
                    .unwrap_or_else(|| self.expression(item, scope, 1)),
                whole,
            ),
            false => whole,
        }
    }

    /// Deals the items of a list to two others, which now and then change places or are both used.
    pub(super) fn dealer(&mut self, name: Name) -> Idiom {
        let item = self.random_type(&Scope::default(), 1);
        let (ty, outer) = (Type::list(item.clone()), self.scope_of(&[Type::Int]));
        let (number, result) = (outer.variables[0].0, Type::Tuple(vec![ty.clone(); 2]));
        let mut phrases = self.by_constructor(&ty, &outer, |g, _, fields, scope| {
            let [(head, _), (tail, _)] = fields else {
                return Expr::Construct(
                    Constructor::Tuple,
                    g.expressions(&[ty.clone(), ty.clone()], scope, 0),
                );
            };
            let ways = g.several(1..=3, |g| {
                let names = [g.name(), g.name()];
                let order = g.pick(&[[0, 1], [0, 1], [0, 1], [0, 1], [1, 0], [0, 0]]);
                let halves = order.map(|side| match (Expr::Variable(names[side]), g.chance(60)) {
                    (half, true) => cons(Expr::Variable(*head), half),
                    (half, false) => half,
                });
                let next = binary(Expr::Variable(number), Operator::Add, Expr::Int(1));
                let phrase = Phrase {
                    patterns: vec![Pattern::Construct(
                        Constructor::Tuple,
                        names.map(Pattern::Variable).into(),
                    )],
                    body: Expr::Construct(Constructor::Tuple, halves.into()),
                };
                Expr::Case(
                    Box::new(Expr::Call(name, vec![next, Expr::Variable(*tail)])),
                    vec![phrase],
                )
            });
            one_of(Expr::Variable(number), ways)
        });
        phrases
            .iter_mut()
            .for_each(|it| it.patterns.insert(0, Pattern::Variable(number)));
        (phrases, vec![Type::Int, ty], result)
    }
}
