use std::cmp::Ordering;
use std::iter::zip;
use std::rc::Rc;

use super::packed::{bytes, packed, text};
use super::{Evaluated, Evaluator, Scope, Stop, Value};
use crate::generated::tree::{Constructor, Expr, Field, FoldArm, Name, Operator, Pattern, Phrase};

impl<'p> Evaluator<'p> {
    pub(super) fn value(&mut self, expr: &'p Expr, scope: &Scope<'p>) -> Evaluated<Value<'p>> {
        self.spend(1)?;
        Ok(match expr {
            Expr::Int(n) => Value::Int(*n),
            Expr::Double(x) => Value::Double(*x),
            Expr::Char(c) => Value::Char(*c),
            Expr::Text(word) => text(word),
            Expr::Bytes(word) => bytes(word),
            Expr::Variable(name) => scope.find(*name).unwrap().clone(),
            Expr::Construct(constructor, arguments) => {
                Value::Data(*constructor, self.values(arguments, scope)?.into())
            }
            Expr::Negate(operand) => match self.value(operand, scope)? {
                Value::Int(n) => Value::Int(n.wrapping_neg()),
                Value::Double(x) => Value::Double(-x),
                _ => unreachable!(),
            },
            Expr::Binary(operator, operands) => {
                let [left, right] = &**operands;
                match operator {
                    Operator::And => {
                        Value::from(self.holds(left, scope)? && self.holds(right, scope)?)
                    }
                    Operator::Or => {
                        Value::from(self.holds(left, scope)? || self.holds(right, scope)?)
                    }
                    _ => {
                        let (left, right) = (self.value(left, scope)?, self.value(right, scope)?);
                        self.operate(*operator, left, right)?
                    }
                }
            }
            Expr::Call(name, arguments) => {
                let arguments = self.values(arguments, scope)?;
                let (function, scope) = match scope.find(*name) {
                    Some(itself @ Value::LocalFunction(function, captured)) => {
                        (*function, captured.with(*name, itself.clone()))
                    }
                    _ => (self.functions[name], Scope::default()),
                };
                self.apply(&function.phrases, &arguments, &scope)?
            }
            Expr::Library(name, arguments) => {
                let arguments = self.values(arguments, scope)?;
                self.library(name, &arguments)?
            }
            Expr::If(parts) => {
                let [condition, yes, no] = &**parts;
                let chosen = if self.holds(condition, scope)? {
                    yes
                } else {
                    no
                };
                self.value(chosen, scope)?
            }
            Expr::Switch(arms) => {
                let mut arms = arms.iter();
                loop {
                    let (condition, result) = arms.next().unwrap();
                    if self.holds(condition, scope)? {
                        break self.value(result, scope)?;
                    }
                }
            }
            Expr::Case(subject, phrases) => {
                let subject = self.value(subject, scope)?;
                self.apply(phrases, &[subject], scope)?
            }
            Expr::Let(function, body) => {
                let closure = Value::LocalFunction(function, scope.clone());
                self.value(body, &scope.with(function.name, closure))?
            }
            Expr::Fold(subject, arms) => {
                let subject = self.value(subject, scope)?;
                self.fold(&subject, arms, scope)?
            }
            Expr::Record(fields) => Value::Record(fields, scope.clone()),
            Expr::Unfold(seed, pattern, fields) => {
                let seed = Rc::new(self.value(seed, scope)?);
                Value::Unfolding(seed, pattern, fields, scope.clone())
            }
            Expr::Destruct(destructor, arguments) => {
                let mut arguments = self.values(arguments, scope)?;
                let record = arguments.pop().unwrap();
                self.ask(&record, *destructor, &arguments)?
            }
            Expr::Store(parameter, body) => Value::Stored(*parameter, body, scope.clone()),
        })
    }

    pub(super) fn values(
        &mut self,
        exprs: &'p [Expr],
        scope: &Scope<'p>,
    ) -> Evaluated<Vec<Value<'p>>> {
        exprs.iter().map(|expr| self.value(expr, scope)).collect()
    }

    pub(super) fn holds(&mut self, condition: &'p Expr, scope: &Scope<'p>) -> Evaluated<bool> {
        Ok(self.value(condition, scope)?.is_true())
    }

    /// Evaluates the first phrase that matches.
    fn apply(
        &mut self,
        phrases: impl IntoIterator<Item = &'p Phrase>,
        arguments: &[Value<'p>],
        scope: &Scope<'p>,
    ) -> Evaluated<Value<'p>> {
        for phrase in phrases {
            let mut scope = scope.clone();
            if self.all_match(&phrase.patterns, arguments, &mut scope)? {
                return self.value(&phrase.body, &scope);
            }
        }
        unreachable!("generated matches cover every value")
    }

    fn all_match(
        &mut self,
        patterns: &'p [Pattern],
        values: &[Value<'p>],
        scope: &mut Scope<'p>,
    ) -> Evaluated<bool> {
        for (pattern, value) in zip(patterns, values) {
            if !self.matches(pattern, value, scope)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn matches(
        &mut self,
        pattern: &'p Pattern,
        value: &Value<'p>,
        scope: &mut Scope<'p>,
    ) -> Evaluated<bool> {
        Ok(match (pattern, value) {
            (Pattern::Anything, _) => true,
            (Pattern::Variable(name), _) => {
                *scope = scope.with(*name, value.clone());
                true
            }
            (Pattern::Named(name, whole), _) => {
                *scope = scope.with(*name, value.clone());
                self.matches(whole, value, scope)?
            }
            (Pattern::Guarded(last, guard), _) => {
                self.matches(last, value, scope)? && self.holds(guard, scope)?
            }
            (Pattern::Int(wanted), Value::Int(n)) => wanted == n,
            (Pattern::Char(wanted), Value::Char(c)) => wanted == c,
            (Pattern::Text(word), _) => self.compare(&text(word), value)?.is_eq(),
            (Pattern::Bytes(word), _) => self.compare(&bytes(word), value)?.is_eq(),
            (Pattern::Construct(wanted, patterns), Value::Data(constructor, values)) => {
                wanted == constructor && self.all_match(patterns, values, scope)?
            }
            (Pattern::Record(fields), record) => {
                let mut all = true;
                for (destructor, pattern) in fields {
                    // A match need not ask for a field whose value makes no difference to it.
                    let field = self
                        .ask(record, *destructor, &[])
                        .or(Err(Stop::Unsuitable))?;
                    all &= self.matches(pattern, &field, scope)?;
                }
                all
            }
            _ => unreachable!(),
        })
    }

    fn fold(
        &mut self,
        subject: &Value<'p>,
        arms: &'p [FoldArm],
        scope: &Scope<'p>,
    ) -> Evaluated<Value<'p>> {
        let Value::Data(constructor, parts) = subject else {
            unreachable!()
        };
        let arm = arms.iter().find(|arm| arm.constructor == *constructor);
        let arm = arm.unwrap();
        let mut arguments = parts.to_vec();
        for (argument, _) in zip(&mut arguments, &arm.folded).filter(|(_, folded)| **folded) {
            *argument = self.fold(argument, arms, scope)?;
        }
        self.apply([&arm.phrase], &arguments, scope)
    }

    pub(super) fn ask(
        &mut self,
        record: &Value<'p>,
        destructor: Name,
        arguments: &[Value<'p>],
    ) -> Evaluated<Value<'p>> {
        let find =
            |fields: &'p [Field]| fields.iter().find(|f| f.destructor == destructor).unwrap();
        match record {
            Value::Record(fields, scope) => self.apply([&find(fields).phrase], arguments, scope),
            Value::Unfolding(seed, pattern, fields, scope) => {
                let mut seeded = scope.clone();
                assert!(self.matches(pattern, seed, &mut seeded)?);
                let result = self.apply([&find(fields).phrase], arguments, &seeded)?;
                Ok(if find(fields).is_seed {
                    Value::Unfolding(Rc::new(result), pattern, fields, scope.clone())
                } else {
                    result
                })
            }
            Value::LibraryRecord(name, held) => {
                self.library_field(name, held, destructor, arguments)
            }
            _ => unreachable!(),
        }
    }

    fn operate(&mut self, operator: Operator, a: Value<'p>, b: Value<'p>) -> Evaluated<Value<'p>> {
        use Operator::*;
        use Value::{Double, Int};
        // `%` takes the sign of the divisor, and `/` is whatever then makes the division exact.
        let modulo = |a: i64, b: i64| (a % b + b) % b;
        let result = match (operator, &a, &b) {
            (Divide | Remainder, _, Int(0)) | (Power, _, Int(..0)) => return Err(Stop::Failure),
            (Add, &Int(a), &Int(b)) => Int(a.wrapping_add(b)),
            (Subtract, &Int(a), &Int(b)) => Int(a.wrapping_sub(b)),
            (Multiply, &Int(a), &Int(b)) => Int(a.wrapping_mul(b)),
            (Remainder, &Int(a), &Int(b)) => Int(modulo(a, b)),
            (Divide, &Int(a), &Int(b)) => {
                Int(((i128::from(a) - i128::from(modulo(a, b))) / i128::from(b)) as i64)
            }
            (Power, &Int(a), &Int(b)) => Int(a.wrapping_pow(b as u32)),
            (Add, &Double(a), &Double(b)) => Double(a + b),
            (Subtract, &Double(a), &Double(b)) => Double(a - b),
            (Multiply, &Double(a), &Double(b)) => Double(a * b),
            (Divide, &Double(a), &Double(b)) => Double(a / b),
            (Append, Value::Packed(front), Value::Packed(back)) => {
                self.spend((front.len() + back.len()) as i64)?;
                packed(front.iter().chain(&**back).cloned())
            }
            (Append, Value::Data(Constructor::Nil, _), _) => b,
            (Append, Value::Data(_, cell), _) => {
                self.spend(1)?;
                let rest = self.operate(Append, cell[1].clone(), b)?;
                Value::Data(Constructor::Cons, Rc::new([cell[0].clone(), rest]))
            }
            (Equal, ..) => Value::from(self.compare(&a, &b)?.is_eq()),
            (Unequal, ..) => Value::from(self.compare(&a, &b)?.is_ne()),
            (Less, ..) => Value::from(self.compare(&a, &b)?.is_lt()),
            (AtMost, ..) => Value::from(self.compare(&a, &b)?.is_le()),
            (Greater, ..) => Value::from(self.compare(&a, &b)?.is_gt()),
            (AtLeast, ..) => Value::from(self.compare(&a, &b)?.is_ge()),
            _ => unreachable!(),
        };
        match result {
            Double(x) if !x.is_finite() => Err(Stop::Unsuitable),
            _ => Ok(result),
        }
    }

    pub(super) fn compare(&mut self, a: &Value, b: &Value) -> Evaluated<Ordering> {
        self.spend(1)?;
        Ok(match (a, b) {
            (Value::Int(a), Value::Int(b)) => a.cmp(b),
            (Value::Char(a), Value::Char(b)) => a.cmp(b),
            (Value::Double(a), Value::Double(b)) => a.partial_cmp(b).unwrap(),
            (Value::Packed(left), Value::Packed(right)) => self.compare_rows(left, right)?,
            (Value::Data(a, left), Value::Data(b, right)) if a == b => {
                self.compare_rows(left, right)?
            }
            (Value::Data(a, _), Value::Data(b, _)) => a.cmp(b),
            _ => unreachable!(),
        })
    }

    fn compare_rows(&mut self, left: &[Value], right: &[Value]) -> Evaluated<Ordering> {
        for (a, b) in zip(left, right) {
            match self.compare(a, b)? {
                Ordering::Equal => {}
                different => return Ok(different),
            }
        }
        Ok(left.len().cmp(&right.len()))
    }
}
