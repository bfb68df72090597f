//! Functions whose work is done by records.

use super::{Idiom, one_less, only_phrase};
use crate::generated::generate::digest::mix;
use crate::generated::generate::exercise::{bind, one_of};
use crate::generated::generate::{Generator, Scope, binary};
use crate::generated::tree::{Constructor, Expr, Field, Name, Operator, Pattern, Phrase, Type};

fn fun(argument: Type, result: Type) -> Type {
    Type::Codata(Name::built_in("Fun"), vec![argument, result])
}

pub fn lambda(phrase: Phrase) -> Expr {
    Expr::Record(vec![Field {
        destructor: Name::built_in(["App", "App2"][phrase.patterns.len() - 1]),
        is_seed: false,
        phrase,
    }])
}

fn app(argument: Expr, record: Expr) -> Expr {
    Expr::Destruct(Name::built_in("App"), vec![argument, record])
}

impl Generator {
    /// Calls one small polymorphic function in both arms of a choice, or from itself at another type.
    pub(super) fn one_function_at_two_types(&mut self) -> Idiom {
        let (apply, variable) = (self.name(), Type::Variable(self.generic(false)));
        let parameters = vec![Type::Int, variable.clone(), fun(variable, Type::Int)];
        let inside = self.scope_of(&parameters);
        let [count, value, record] = [0, 1, 2].map(|place| inside.variables[place].0);
        let otherwise = match self.chance(40) {
            true => self.observation(apply, one_less(count), count),
            false => Expr::Variable(count),
        };
        let is_due = binary(Expr::Variable(count), Operator::Less, Expr::Int(2));
        let asked = app(Expr::Variable(value), Expr::Variable(record));
        let body = Expr::If(Box::new([is_due, asked, otherwise]));
        self.define(apply, parameters, Type::Int, only_phrase(&inside, body));

        let scope = self.scope_of(&[Type::Int, Type::Int]);
        let [choice, seed] = [0, 1].map(|place| scope.variables[place].0);
        let calls = self.several(2..=2, |g| g.observation(apply, Expr::Variable(seed), seed));
        let body = one_of(Expr::Variable(choice), calls);
        (only_phrase(&scope, body), vec![Type::Int; 2], Type::Int)
    }

    /// A call with a new pair or some other object, and a record that looks at the top of it.
    fn observation(&mut self, callee: Name, count: Expr, seed: Name) -> Expr {
        let mut scope = Scope::default();
        scope.variables.push((seed, Type::Int));
        let (ty, value) = match self.chance(50) {
            true => {
                let parts = vec![Expr::Variable(seed), self.expression(&Type::Int, &scope, 1)];
                (
                    Type::Tuple(vec![Type::Int; 2]),
                    Expr::Construct(Constructor::Tuple, parts),
                )
            }
            false => {
                let ty = self.sum_type(&Scope::default(), 1);
                (ty.clone(), self.sample_in(&ty, &scope).unwrap())
            }
        };
        let phrases = self.by_constructor(&ty, &Scope::default(), |g, _, fields, _| {
            let ints = fields.iter().filter(|(_, ty)| *ty == Type::Int);
            ints.map(|&(name, _)| Expr::Variable(name))
                .fold(Expr::Int(g.rng.i64(0..99)), mix)
        });
        let subject = self.name();
        let record = lambda(Phrase {
            patterns: vec![Pattern::Variable(subject)],
            body: Expr::Case(Box::new(Expr::Variable(subject)), phrases),
        });
        Expr::Call(callee, vec![count, value, record])
    }

    /// Asks each record of a list, once or twice, or composes them all. With many, no call can know which it is asking.
    pub(super) fn table_of_records(&mut self) -> Idiom {
        let (ty, scope) = (
            fun(Type::Int, Type::Int),
            self.scope_of(&[Type::Int, Type::string()]),
        );
        let mut table = Expr::Construct(Constructor::Nil, Vec::new());
        for position in 0..self.pick(&[2, 3, 6, 7]) {
            // A list that ends with records which capture nothing has a static tail.
            let mut inside = if position < 1 {
                Scope::default()
            } else {
                scope.clone()
            };
            let argument = self.name();
            inside.variables.push((argument, Type::Int));
            let mut body = match self.chance(25) {
                true => self.long_sum(&inside),
                false => self.expression(&Type::Int, &inside, 1),
            };
            if let Some((text, ty)) = inside.variables.get(1) {
                body = mix(body, self.digest(Expr::Variable(*text), ty));
            }
            let patterns = vec![Pattern::Variable(argument)];
            let record = lambda(Phrase { patterns, body });
            table = Expr::Construct(Constructor::Cons, vec![record, table]);
        }
        let step = self.scope_of(&[Type::Int, ty]);
        let [so_far, record] = [0, 1].map(|place| Expr::Variable(step.variables[place].0));
        let (list, start) = (self.name(), Expr::Variable(scope.variables[0].0));
        let fold =
            |step, start| Expr::Library("Prelude.foldl", vec![step, start, Expr::Variable(list)]);
        let mut asked = app(so_far.clone(), record.clone());
        if self.chance(60) {
            asked = app(mix(so_far.clone(), asked), record.clone());
        }
        let result = if self.chance(60) {
            fold(lambda(only_phrase(&step, asked).remove(0)), start)
        } else {
            let composed = Expr::Library("Prelude.compose", vec![record, so_far]);
            let identity = Expr::Library("Prelude.id", Vec::new());
            app(
                start,
                fold(lambda(only_phrase(&step, composed).remove(0)), identity),
            )
        };
        let body = bind(list, table, result);
        (
            only_phrase(&scope, body),
            vec![Type::Int, Type::string()],
            Type::Int,
        )
    }

    /// Takes a record from each of two lists, at a place that the compiler cannot know, and asks it twice.
    pub(super) fn records_of_two_types(&mut self) -> Idiom {
        let scope = self.scope_of(&[Type::Int]);
        let (seed, argument) = (
            Expr::Variable(scope.variables[0].0),
            self.pick(&[Type::Int, Type::string()]),
        );
        let count = self.pick(&[2, 2, 6]);
        let answers = [Type::Int, Type::Double].map(|result| {
            let (ty, mut table) = (
                fun(argument.clone(), result.clone()),
                Expr::Construct(Constructor::Nil, Vec::new()),
            );
            for position in 0..count {
                let mut inside = self.scope_of(std::slice::from_ref(&argument));
                let patterns = vec![Pattern::Variable(inside.variables[0].0)];
                inside
                    .variables
                    .extend(scope.variables.iter().filter(|_| position > 0).cloned());
                let body = self
                    .sample_in(&result, &inside)
                    .unwrap_or_else(|| self.expression(&result, &inside, 1));
                table = Expr::Construct(
                    Constructor::Cons,
                    vec![lambda(Phrase { patterns, body }), table],
                );
            }
            let list = Type::list(ty);
            let phrases = self.by_constructor(&list, &scope, |g, _, fields, _| {
                let records = fields.iter().take(1).cycle().take(2);
                records.fold(Expr::Int(1), |sum, &(record, _)| {
                    let asked = app(
                        g.sample_in(&argument, &scope).unwrap(),
                        Expr::Variable(record),
                    );
                    mix(sum, g.digest(asked, &result))
                })
            });
            let place = binary(seed.clone(), Operator::Remainder, Expr::Int(count));
            Expr::Case(
                Box::new(Expr::Library("Prelude.drop", vec![place, table])),
                phrases,
            )
        });
        let [first, second] = answers;
        (
            only_phrase(&scope, mix(first, second)),
            vec![Type::Int],
            Type::Int,
        )
    }
}
