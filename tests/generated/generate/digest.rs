//! Turns a value of any type into an Int that depends on all of it.

use super::expression::LETTERS;
use super::{Generator, Scope, binary};
use crate::generated::tree::{Expr, Name, Operator, Pattern, Phrase, Type};

pub fn mix(digest: Expr, more: Expr) -> Expr {
    let shifted = binary(digest, Operator::Multiply, Expr::Int(31));
    binary(shifted, Operator::Add, more)
}

impl Generator {
    pub(super) fn digest(&mut self, value: Expr, ty: &Type) -> Expr {
        match ty {
            Type::Int => value,
            Type::Double => Expr::Library("measure", vec![value]),
            Type::Store(_) => Expr::Int(0),
            _ if !ty.is_closed() => Expr::Int(0),
            _ if ty.is_packed() => self.digest(ty.unpack(value), &ty.unpacked()),
            _ => Expr::Call(self.digest_function(ty), vec![value]),
        }
    }

    fn digest_function(&mut self, ty: &Type) -> Name {
        if let Some((_, name)) = self.digest_functions.iter().find(|(key, _)| key == ty) {
            return *name;
        }
        let name = self.name();
        self.digest_functions.push((ty.clone(), name));
        let arms: Vec<_> = match ty {
            Type::Char => {
                let known = LETTERS.map(|c| (Pattern::Char(c), Expr::Int(c as i64)));
                [&known[..], &[(Pattern::Anything, Expr::Int(-1))]].concat()
            }
            Type::Codata(..) => {
                let record = self.name();
                vec![(
                    Pattern::Variable(record),
                    self.digest_fields(&Expr::Variable(record), ty, 2),
                )]
            }
            _ => (1..)
                .zip(self.constructors(ty))
                .map(|(tag, (constructor, parts))| {
                    let (mut patterns, mut digest) = (Vec::new(), Expr::Int(tag));
                    for part in &parts {
                        let name = self.name();
                        patterns.push(Pattern::Variable(name));
                        // Nested, so that items of a list weigh differently by position.
                        digest = mix(self.digest(Expr::Variable(name), part), digest);
                    }
                    (Pattern::Construct(constructor, patterns), digest)
                })
                .collect(),
        };
        let phrases = arms.into_iter().map(|(pattern, body)| Phrase {
            patterns: vec![pattern],
            body,
        });
        self.define(name, vec![ty.clone()], Type::Int, phrases.collect());
        name
    }

    /// Asks for every field, following those that give the record's own type to some depth.
    fn digest_fields(&mut self, record: &Expr, ty: &Type, depth: usize) -> Expr {
        let mut digest = Expr::Int(1);
        for (destructor, parameters, result) in self.members(ty) {
            let mut arguments = self.expressions(&parameters, &Scope::default(), 0);
            arguments.push(record.clone());
            let field = Expr::Destruct(destructor, arguments);
            if result != *ty {
                digest = mix(digest, self.digest(field, &result));
            } else if depth > 1 {
                digest = mix(digest, self.digest_fields(&field, ty, depth - 1));
            }
        }
        digest
    }
}
