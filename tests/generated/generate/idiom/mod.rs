//! Kinds of function that people often write, and that chance seldom puts together.

mod cells;
mod choices;
mod counting;
mod lists;
mod packed;
mod records;
mod trees;

use super::digest::mix;
use super::exercise::{bind, one_of};
use super::function::{Callable, Callee};
use super::{Generator, Scope, binary};
use crate::generated::tree::{Constructor, Expr, Name, Operator, Pattern, Phrase, Type};

/// The phrases of a function, its parameters and its result.
type Idiom = (Vec<Phrase>, Vec<Type>, Type);

impl Generator {
    pub(super) fn define_idiom(&mut self) {
        let name = self.name();
        let (counted, idiom) = match self.rng.usize(..29) {
            _ if self.packs && self.chance(12) => (false, self.survey()),
            _ if self.packs && self.chance(8) => (false, self.stencil()),
            _ if self.packs && self.chance(35) => (false, self.versions()),
            _ if self.packs && self.chance(35) => (true, self.updating_loop(name)),
            _ if self.packs && self.chance(20) => (false, self.constant()),
            _ if self.packs && self.chance(40) => (false, self.sweep()),
            _ if self.may_fail && self.chance(8) => (false, self.failure_that_is_not_needed()),
            0 | 18 => (false, self.total(name)),
            1 | 19 => (false, self.tree_map(name)),
            2 => (true, self.interpreter(name)),
            3 => (true, self.loop_with_state(name)),
            4 => (false, self.one_function_at_two_types()),
            5 => (false, self.table_of_records()),
            6 => (false, self.constant()),
            7..=8 => (false, self.whole_then_part()),
            9..=12 => (false, self.list_chain()),
            13..=14 => (false, self.printer(name)),
            15 => (false, self.dealer(name)),
            16 => (false, self.two_comparisons()),
            17 => (false, self.search_and_look()),
            20..=21 => (false, self.records_of_two_types()),
            22 => (false, self.one_list_twice()),
            23 => (false, self.seen_on_one_path()),
            24 => (false, self.rebuilt_after_a_join()),
            25 => (false, self.recurrence()),
            26 => (true, self.numbered_copies(name)),
            27 => (false, self.prefix_test(name)),
            _ => (false, self.merger(name)),
        };
        let callable = self.define_callable(name, counted, idiom);
        self.functions.push(callable);
    }

    fn define_callable(&mut self, name: Name, counted: bool, idiom: Idiom) -> Callable {
        let (phrases, parameters, result) = idiom;
        self.define(name, parameters.clone(), result.clone(), phrases);
        Callable {
            callee: Callee::Defined(name),
            generics: Vec::new(),
            parameters,
            result,
            counted,
        }
    }

    fn library_function(&self, wanted: &str) -> Callable {
        let is_wanted =
            |it: &&Callable| matches!(it.callee, Callee::Library(name) if name == wanted);
        self.library.iter().find(is_wanted).unwrap().clone()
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

    /// A function without arguments, whose value takes some computing.
    fn constant(&mut self) -> Idiom {
        let (ty, scope) = (
            self.random_type(&Scope::default(), 2),
            self.scope_of(&[Type::Int]),
        );
        let value = match self.chance(50) {
            true => self.sample_in(&ty, &scope).unwrap(),
            false => self.expression(&ty, &scope, 2),
        };
        let seed = Expr::Library("burn", vec![Expr::Int(self.rng.i64(1..99)), Expr::Int(1)]);
        let body = bind(scope.variables[0].0, seed, value);
        (only_phrase(&Scope::default(), body), Vec::new(), ty)
    }

    /// Looks into a value, hands the whole of it to functions that use it up, and then uses the parts.
    fn whole_then_part(&mut self) -> Idiom {
        let ty = self.nested_type(&Scope::default());
        let (rebuild, outer) = (self.name(), self.scope_of(&[ty.clone(), Type::Int]));
        let [whole, seed] = [0, 1].map(|place| outer.variables[place].0);
        self.define_consumer(rebuild, &ty);
        let rows = self.detailed_rows(std::slice::from_ref(&ty), &outer);
        let phrases = rows.into_iter().map(|(patterns, scope)| {
            let other = match self.chance(50) {
                true => Expr::Variable(whole),
                false => self.sample_in(&ty, &outer).unwrap(),
            };
            let call = Expr::Call(
                rebuild,
                vec![Expr::Variable(seed), Expr::Variable(whole), other],
            );
            let mut body = self.digest(call, &ty);
            for (part, ty) in &scope.variables[2..] {
                // New objects take the cells of any that were freed too soon.
                let fresh = self.sample_in(ty, &outer).unwrap();
                let both = [fresh, Expr::Variable(*part)].map(|value| self.digest(value, ty));
                body = both.into_iter().fold(body, mix);
            }
            Phrase { patterns, body }
        });
        let body = Expr::Case(Box::new(Expr::Variable(whole)), phrases.collect());
        (only_phrase(&outer, body), vec![ty, Type::Int], Type::Int)
    }

    /// It rebuilds its second argument and then reads its third. Recursion keeps it from being inlined.
    fn define_consumer(&mut self, name: Name, ty: &Type) {
        let parameters = vec![Type::Int, ty.clone(), ty.clone()];
        let mut scope = self.scope_of(&parameters);
        let [seed, owned, read] = [0, 1, 2].map(|place| Expr::Variable(scope.variables[place].0));
        let all = scope.clone();
        scope.variables.pop();
        let (rebuilt, read_last) = (self.name(), self.digest(read.clone(), ty));
        let fallback = self.sample_in(ty, &scope).unwrap();
        let last = one_of(read_last, vec![Expr::Variable(rebuilt), fallback]);
        let rebuilding = self.rebuilding_case(ty, &scope, 1).unwrap();
        let again = Expr::Call(name, vec![Expr::Int(0), owned, read]);
        let again = Expr::Library(
            "Prelude.fst",
            vec![Expr::Construct(
                Constructor::Tuple,
                vec![again.clone(), again],
            )],
        );
        let is_odd = binary(
            binary(seed, Operator::Remainder, Expr::Int(4)),
            Operator::Equal,
            Expr::Int(3),
        );
        let body = Expr::If(Box::new([is_odd, again, bind(rebuilt, rebuilding, last)]));
        self.define(name, parameters, ty.clone(), only_phrase(&all, body));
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

fn one_less(counter: Name) -> Expr {
    binary(Expr::Variable(counter), Operator::Subtract, Expr::Int(1))
}

/// The one phrase of a function whose parameters are the scope's variables.
fn only_phrase(scope: &Scope, body: Expr) -> Vec<Phrase> {
    let names = scope.variables.iter().map(|&(name, _)| name);
    let patterns = names.map(Pattern::Variable).collect();
    vec![Phrase { patterns, body }]
}

/// The same, where the first is a counter.
fn counting_down(scope: &Scope, last: Expr, step: Expr) -> Vec<Phrase> {
    let done = binary(
        Expr::Variable(scope.variables[0].0),
        Operator::AtMost,
        Expr::Int(0),
    );
    only_phrase(scope, Expr::If(Box::new([done, last, step])))
}
