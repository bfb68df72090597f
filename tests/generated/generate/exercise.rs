//! Calls a function on many arguments that are made at run time. Literals would be folded away or be
//! static, and would reach few of its phrases; these are on the heap, and may or may not be shared.

use super::digest::mix;
use super::expression::LETTERS;
use super::function::Callable;
use super::{Generator, Scope, binary};
use crate::generated::tree::{Expr, Name, Operator, Pattern, Phrase, Type};

/// How deep a sample's recursive constructors go.
const SAMPLE_LEVELS: i64 = 3;

fn below(number: Expr, limit: usize) -> Expr {
    binary(number, Operator::Remainder, Expr::Int(limit as i64))
}

/// Chooses an arm by a number.
pub fn one_of(number: Expr, arms: Vec<Expr>) -> Expr {
    let count = arms.len();
    let phrases = arms.into_iter().enumerate().map(|(index, body)| Phrase {
        patterns: vec![match index + 1 == count {
            true => Pattern::Anything,
            false => Pattern::Int(index as i64),
        }],
        body,
    });
    Expr::Case(Box::new(below(number, count)), phrases.collect())
}

pub fn bind(name: Name, value: Expr, body: Expr) -> Expr {
    let patterns = vec![Pattern::Variable(name)];
    Expr::Case(Box::new(value), vec![Phrase { patterns, body }])
}

impl Generator {
    /// A digest of some rounds of calls, which starts from the one given.
    pub(super) fn exercise(&mut self, callee: &Callable, digest: Expr) -> Expr {
        let name = self.define_rounds(callee);
        Expr::Call(name, vec![Expr::Int(self.rng.i64(8..=24)), digest])
    }

    /// Its arguments are a counter that ends the rounds when it falls to zero, and a digest.
    pub(super) fn define_rounds(&mut self, callee: &Callable) -> Name {
        let [name, rounds, seed] = [(); 3].map(|()| self.name());
        let mut round = self.sampled_call(callee, seed);
        if !callee.generics.is_empty() && self.chance(50) {
            let other_types = self.sampled_call(callee, seed);
            round = one_of(self.stirred(seed), vec![round, other_types]);
        }
        let fewer = binary(Expr::Variable(rounds), Operator::Subtract, Expr::Int(1));
        let again = Expr::Call(name, vec![fewer, mix(Expr::Variable(seed), round)]);
        let phrases = [
            (Pattern::Int(0), Expr::Variable(seed)),
            (Pattern::Variable(rounds), again),
        ];
        let phrases = phrases.map(|(counter, body)| Phrase {
            patterns: vec![counter, Pattern::Variable(seed)],
            body,
        });
        self.define(name, vec![Type::Int; 2], Type::Int, phrases.into());
        name
    }

    /// The digest of one call's result, and of those arguments that are looked at again after it.
    pub(super) fn sampled_call(&mut self, callee: &Callable, seed: Name) -> Expr {
        let mut scope = Scope::default();
        scope.variables.push((seed, Type::Int));
        let (parameters, result) = self.instance(callee, Vec::new(), &Scope::default());
        let (mut bindings, mut arguments) = (Vec::new(), Vec::new());
        for ty in &parameters {
            let twin = self.pick_where(&scope.variables[1..], |(_, known)| known == ty);
            arguments.push(match twin {
                Some((name, _)) if self.chance(30) => Expr::Variable(name),
                _ if matches!(ty, Type::Codata(..)) && self.chance(70) => {
                    self.record(ty, &scope, 2)
                }
                _ => {
                    let name = self.name();
                    bindings.push((name, self.sample(ty, seed, Expr::Int(SAMPLE_LEVELS))));
                    scope.variables.push((name, ty.clone()));
                    Expr::Variable(name)
                }
            });
        }
        let call = self.applied(callee, arguments);
        let mut digest = self.digest(call, &result);
        let sharing = self.pick(&[0, 0, 50, 100]);
        for (name, ty) in &scope.variables[1..] {
            if self.chance(sharing) {
                digest = mix(digest, self.digest(Expr::Variable(*name), ty));
            }
        }
        let bindings = bindings.into_iter().rev();
        bindings.fold(digest, |body, (name, value)| bind(name, value, body))
    }

    fn stirred(&mut self, seed: Name) -> Expr {
        let salt = Expr::Int(self.rng.i64(0..1000));
        Expr::Library("stir", vec![Expr::Variable(seed), salt])
    }

    /// A value that depends on some Int in scope.
    pub(super) fn sample_in(&mut self, ty: &Type, scope: &Scope) -> Option<Expr> {
        let (seed, _) = self.pick_where(&scope.variables, |(_, known)| *known == Type::Int)?;
        ty.is_closed().then(|| self.sample(ty, seed, Expr::Int(2)))
    }

    fn sample(&mut self, ty: &Type, seed: Name, levels: Expr) -> Expr {
        let number = self.stirred(seed);
        match ty {
            // The range that patterns test for.
            Type::Int => binary(below(number, 6), Operator::Subtract, Expr::Int(1)),
            Type::Double => one_of(number, [-2.5, 0.0, 0.1, 3.0].map(Expr::Double).into()),
            Type::Char => one_of(number, LETTERS.map(Expr::Char).into()),
            // A part shares its memory with the whole, which may be a literal.
            Type::Text | Type::Bytes if self.chance(30) => {
                let (whole, drop) = match ty {
                    Type::Text => (self.sample(ty, seed, levels), "Text.drop"),
                    _ => (self.introduction(ty, &Scope::default(), 0), "Bytes.drop"),
                };
                Expr::Library(drop, vec![below(number, 3), whole])
            }
            _ if ty.is_packed() => ty.pack(self.sample(&ty.unpacked(), seed, levels)),
            _ => Expr::Call(self.sample_function(ty), vec![number, levels]),
        }
    }

    fn sample_function(&mut self, ty: &Type) -> Name {
        if let Some((_, name)) = self.sample_functions.iter().find(|(key, _)| key == ty) {
            return *name;
        }
        let [name, seed, levels] = [(); 3].map(|()| self.name());
        self.sample_functions.push((ty.clone(), name));
        let (mut leaves, mut nodes) = (Vec::new(), Vec::new());
        for (constructor, parts) in self.constructors(ty) {
            let fields = parts.iter().map(|part| {
                let fewer = binary(Expr::Variable(levels), Operator::Subtract, Expr::Int(1));
                self.sample(part, seed, if part == ty { fewer } else { Expr::Int(2) })
            });
            let value = Expr::Construct(constructor, fields.collect());
            if parts.contains(ty) {
                &mut nodes
            } else {
                &mut leaves
            }
            .push(value);
        }
        if leaves.is_empty() {
            let mut scope = Scope::default();
            scope.variables.push((seed, Type::Int));
            leaves = self.several(1..=3, |g| g.introduction(ty, &scope, 0));
        }
        let mut body = one_of(Expr::Variable(seed), leaves);
        if !nodes.is_empty() {
            let at_the_bottom = binary(Expr::Variable(levels), Operator::AtMost, Expr::Int(0));
            let by_chance = binary(below(Expr::Variable(seed), 7), Operator::Less, Expr::Int(1));
            let stops = binary(at_the_bottom, Operator::Or, by_chance);
            body = Expr::If(Box::new([stops, body, one_of(Expr::Variable(seed), nodes)]));
        }
        let patterns = [seed, levels].map(Pattern::Variable).into();
        self.define(
            name,
            vec![Type::Int; 2],
            ty.clone(),
            vec![Phrase { patterns, body }],
        );
        name
    }
}
