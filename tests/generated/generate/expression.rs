//! Expressions of a wanted type. `depth` bounds their nesting.

use super::exercise::one_of;
use super::{Generator, Scope, binary};
use crate::generated::tree::{Constructor, Expr, Field, FoldArm, Operator, Phrase, Type};

/// One to four bytes in UTF-8, and an escape.
pub const LETTERS: [char; 6] = ['a', 'b', '\n', 'é', '語', '😀'];

const AWKWARD_INTS: [i64; 6] = [i64::MAX, i64::MIN, 1 << 62, 1 << 32, -(1 << 31), 255];
const DIVISORS: [i64; 9] = [1, 2, 3, 7, 8, -2, -5, 1 << 33, 1_000_000_007];

impl Generator {
    pub(super) fn expressions(&mut self, types: &[Type], scope: &Scope, depth: usize) -> Vec<Expr> {
        let each = types.iter().map(|ty| self.expression(ty, scope, depth));
        each.collect()
    }

    pub(super) fn expression(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Expr {
        let value = self.any_form(ty, scope, depth);
        self.perhaps_failing(value, scope)
    }

    fn any_form(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Expr {
        if depth == 0 || self.chance(25) {
            return match self.pick_where(&scope.variables, |(_, known)| known == ty) {
                Some((name, _)) if matches!(ty, Type::Variable(_)) || self.chance(85) => {
                    Expr::Variable(name)
                }
                _ => self.introduction(ty, scope, 0),
            };
        }
        let depth = depth - 1;
        let made = match self.rng.usize(..30) {
            0..=1 => {
                let parts = [&Type::Bool, ty, ty].map(|ty| self.expression(ty, scope, depth));
                Some(Expr::If(Box::new(parts)))
            }
            2 => Some(self.switch(ty, scope, depth)),
            3..=5 => {
                let (subject, subject_type) = self.subject(scope, depth);
                Some(self.case(subject, &subject_type, ty, scope, depth))
            }
            6 => Some(self.local_function(ty, scope, depth)),
            7..=8 => self.take_apart(ty, scope, depth),
            9..=13 => self.call_giving(ty, scope, depth),
            14..=20 => self.operation(ty, scope, depth),
            21..=22 => self.rebuilding_case(ty, scope, depth),
            23 => self.library_call_giving(ty, scope, depth),
            24 => self.twin_calls(ty, scope, depth),
            25 if ty.parts().is_empty() => self.operation(ty, &Scope::default(), 1),
            26 => self.sample_in(ty, scope),
            27 => {
                let (value, value_type) = self.subject(scope, depth);
                let phrase = self.phrase(&[value_type], ty, scope, depth);
                Some(Expr::Case(Box::new(value), vec![phrase]))
            }
            _ => None,
        };
        made.unwrap_or_else(|| self.introduction(ty, scope, depth))
    }

    /// An expression of any type, to be matched.
    pub(super) fn subject(&mut self, scope: &Scope, depth: usize) -> (Expr, Type) {
        if !self.functions.is_empty() && self.chance(35) {
            let callee = self.rng.choice(&self.functions).unwrap().clone();
            return self.any_call(&callee, scope, depth);
        }
        let ty = self.random_type(scope, 2);
        (self.expression(&ty, scope, depth), ty)
    }

    pub(super) fn case(
        &mut self,
        subject: Expr,
        subject_type: &Type,
        ty: &Type,
        scope: &Scope,
        depth: usize,
    ) -> Expr {
        let rows = self.rows(std::slice::from_ref(subject_type), scope);
        let phrases = rows.into_iter().map(|(patterns, scope)| Phrase {
            patterns,
            body: self.expression(ty, &scope, depth),
        });
        Expr::Case(Box::new(subject), phrases.collect())
    }

    fn switch(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Expr {
        let mut conditions = self.several(1..=2, |g| g.expression(&Type::Bool, scope, depth));
        conditions.push(Expr::Construct(Constructor::Bool(true), Vec::new()));
        let arm = |condition| (condition, self.expression(ty, scope, depth));
        Expr::Switch(conditions.into_iter().map(arm).collect())
    }

    /// Folds a variable that holds data, or asks one that holds a record for a field.
    fn take_apart(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Option<Expr> {
        let is_declared = |(_, ty): &(_, Type)| matches!(ty, Type::Data(..) | Type::Codata(..));
        let (variable, declared) = self.pick_where(&scope.variables, is_declared)?;
        let members = self.members(&declared);
        if let Type::Codata(..) = declared {
            let (destructor, parameters, result) = self.pick(&members);
            let mut arguments = self.expressions(&parameters, scope, depth);
            arguments.push(Expr::Variable(variable));
            let field = Expr::Destruct(destructor, arguments);
            return Some(match result == *ty {
                true => field,
                false => self.case(field, &result, ty, scope, depth),
            });
        }
        let arms = members.into_iter().map(|(name, parts, _)| {
            let arrives = |part: &Type| if *part == declared { ty } else { part }.clone();
            let arriving: Vec<_> = parts.iter().map(arrives).collect();
            FoldArm {
                constructor: Constructor::Declared(name),
                folded: parts.iter().map(|part| *part == declared).collect(),
                phrase: self.phrase(&arriving, ty, scope, depth),
            }
        });
        Some(Expr::Fold(
            Box::new(Expr::Variable(variable)),
            arms.collect(),
        ))
    }

    fn phrase(&mut self, parameters: &[Type], ty: &Type, scope: &Scope, depth: usize) -> Phrase {
        let mut scope = scope.clone();
        let patterns = self.bindings(parameters, &mut scope);
        let body = self.expression(ty, &scope, depth);
        Phrase { patterns, body }
    }

    /// A literal, a constructor, a record or a stored process.
    pub(super) fn introduction(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Expr {
        match ty {
            Type::Int if self.chance(8) => Expr::Int(self.pick(&AWKWARD_INTS)),
            Type::Int => Expr::Int(self.rng.i64(-3..=12)),
            Type::Double => Expr::Double(f64::from(self.rng.i32(-40..=40)) / 10.0),
            Type::Char => Expr::Char(self.pick(&LETTERS)),
            Type::Variable(_) => self.expression(ty, scope, 0),
            _ if ty.is_packed() => self.packed_introduction(ty, scope, depth),
            Type::Store(parts) => self.stored_process(parts, scope, depth),
            Type::Codata(..)
                if self.chance(30)
                    && let Some(value) = self.function_value(ty, scope) =>
            {
                value
            }
            Type::Codata(..) => self.record(ty, scope, depth),
            _ => {
                let levels = self.rng.usize(0..=3);
                self.construction(ty, scope, depth, levels)
            }
        }
    }

    /// Up to `levels` recursive constructors, one inside another.
    pub(super) fn construction(
        &mut self,
        ty: &Type,
        scope: &Scope,
        depth: usize,
        levels: usize,
    ) -> Expr {
        let constructors = self.constructors(ty);
        let (constructor, parts) = self
            .pick_where(&constructors, |(_, parts)| parts.contains(ty) && levels > 0)
            .or_else(|| self.pick_where(&constructors, |(_, parts)| !parts.contains(ty)))
            .unwrap();
        let inner = depth.saturating_sub(1);
        let is_at_hand = scope.variables.iter().any(|(_, known)| known == ty);
        let arguments = parts.iter().map(|part| match part == ty {
            true if !(is_at_hand && self.chance(40)) => {
                self.construction(ty, scope, inner, levels - 1)
            }
            _ if levels > 1 => self.expression(part, scope, inner),
            _ => self.expression(part, scope, depth),
        });
        Expr::Construct(constructor, arguments.collect())
    }

    pub(super) fn record(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Expr {
        let members = self.members(ty);
        let is_endless = members.iter().any(|(_, _, result)| result == ty);
        let unfolds = is_endless && depth == 0 || self.chance(25);
        let seed_type = match depth {
            0 => Type::Int,
            _ => self.random_type(scope, 1),
        };
        let (mut inside, inner) = (scope.clone(), depth.saturating_sub(1));
        let pattern = unfolds.then(|| self.binding(&seed_type, &mut inside));
        let fields = members.iter().map(|(destructor, parameters, result)| {
            let is_seed = unfolds && result == ty;
            let result = if is_seed { &seed_type } else { result };
            let depth = if result == ty { inner } else { depth };
            let mut phrase = self.phrase(parameters, result, &inside, depth);
            if depth > 0 && result != ty && self.chance(5) {
                let other = self.expression(result, &inside, 0);
                phrase.body = one_of(self.long_sum(&inside), vec![phrase.body, other]);
            }
            Field {
                destructor: *destructor,
                is_seed,
                phrase,
            }
        });
        let fields = fields.collect();
        match pattern {
            Some(pattern) => {
                let seed = self.expression(&seed_type, scope, inner);
                Expr::Unfold(Box::new(seed), pattern, fields)
            }
            None => Expr::Record(fields),
        }
    }

    /// More code than a compiler would copy.
    pub(super) fn long_sum(&mut self, scope: &Scope) -> Expr {
        let terms = self.several(30..=60, |g| g.expression(&Type::Int, scope, 0));
        let stirred = |sum, term| Expr::Library("stir", vec![sum, term]);
        terms.into_iter().reduce(stirred).unwrap()
    }

    fn operation(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Option<Expr> {
        use Operator::*;
        let (operator, operand_type) = match ty {
            Type::Int => {
                let operators = [Add, Add, Subtract, Multiply, Divide, Remainder, Power];
                (self.pick(&operators), Type::Int)
            }
            Type::Double => (
                self.pick(&[Add, Subtract, Subtract, Multiply, Divide]),
                Type::Double,
            ),
            _ if ty.is_packed() => return Some(self.packed_operation(ty, scope, depth)),
            Type::List(_) if self.chance(50) => (Append, ty.clone()),
            Type::Bool if self.chance(25) => (self.pick(&[And, Or]), Type::Bool),
            Type::Bool if self.chance(40) => {
                (self.pick(&[Equal, Unequal]), self.comparable_type(scope))
            }
            Type::Bool if self.packs && self.chance(30) => (
                self.pick(&[Less, AtMost, Greater, AtLeast]),
                self.packed_type(scope, 0),
            ),
            Type::Bool => {
                let ordered = [
                    Type::Int,
                    Type::Int,
                    Type::Double,
                    Type::Char,
                    Type::string(),
                ];
                let operators = [Less, AtMost, Greater, AtLeast];
                (self.pick(&operators), self.pick(&ordered))
            }
            _ => return None,
        };
        let [left, right] = [(); 2].map(|()| self.expression(&operand_type, scope, depth));
        let left = match (&operand_type, operator) {
            (_, Append | Equal | Unequal) => left,
            (Type::Double, _) if scope.inferred => Expr::Library("asDouble", vec![left]),
            (Type::Char, _) if scope.inferred => Expr::Library("asChar", vec![left]),
            (Type::Text | Type::Bytes, _) => operand_type.decide(left),
            (Type::List(_), _) => Expr::Library("asString", vec![left]),
            _ => left,
        };
        let below_seven = |number| binary(number, Remainder, Expr::Int(7));
        let right = match (operator, ty) {
            (Subtract, _) if self.chance(35) => return Some(Expr::Negate(Box::new(left))),
            (Divide, Type::Double) => Expr::Double(self.pick(&[2.0, -0.3, 7.5])),
            (Divide | Remainder | Power, _) if self.may_fail && self.chance(40) => match operator {
                Power => binary(below_seven(right), Subtract, Expr::Int(1)),
                _ if self.chance(20) => Expr::Int(0),
                _ => below_seven(right),
            },
            (Divide | Remainder, _) if self.chance(60) => Expr::Int(self.pick(&DIVISORS)),
            // Either 1 to 7, or -8 to -2.
            (Divide | Remainder, _) => {
                binary(below_seven(right), Add, Expr::Int(self.pick(&[1, -8])))
            }
            (Power, _) => below_seven(right),
            _ => right,
        };
        Some(binary(left, operator, right))
    }
}
