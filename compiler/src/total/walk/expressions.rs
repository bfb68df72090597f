//! The calls in expressions, and what is known of their values.

use super::{Use, Walk};
use crate::abi::Primitive;
use crate::total::sizes::{Bound, Size};
use crate::total::values::{Constructor, Value};
use crate::typed::*;

/// A chain of local functions that each use the last twice would take exponential time.
const MAX_LOCAL_DEPTH: usize = 3;

impl<'a> Walk<'a> {
    pub(super) fn local(&mut self, local: LocalId) -> Value {
        let ty = self.program.locals[local].ty;
        self.locals
            .entry(local)
            .or_insert_with(|| self.known.unknown(ty))
            .clone()
    }

    pub(super) fn all(&mut self, exprs: &'a [Expr], usage: Use) -> Vec<Value> {
        exprs.iter().map(|it| self.expr(it, usage)).collect()
    }

    pub(super) fn expr(&mut self, expr: &'a Expr, usage: Use) -> Value {
        let mut choices = Vec::new();
        match &expr.kind {
            ExprKind::If(arms, otherwise) => self.choose(arms, otherwise, |this, body| {
                choices.push(this.expr(body, usage))
            }),
            ExprKind::Case(subject, rows) => match self.expr(subject, Use::ANY) {
                Value::Never => return Value::Never,
                value => self.rows(&[value], rows, Some(subject), |this, body| {
                    choices.push(this.expr(body, usage))
                }),
            },
            _ => {
                let value = self.simple(expr, usage);
                let value = match value {
                    Some(value) => value,
                    None if self.is_number(expr.ty) => Value::Plain(self.number(expr)),
                    None => self.known.unknown(expr.ty),
                };
                if usage.is_result {
                    self.judge_result(&value);
                }
                return value;
            }
        }
        self.known.one_of(expr.ty, choices)
    }

    pub(super) fn choose<Body>(
        &mut self,
        arms: &'a [(Expr, Body)],
        otherwise: &'a Body,
        mut body: impl FnMut(&mut Self, &'a Body),
    ) {
        let start = self.known.mark();
        for (condition, arm) in arms {
            self.expr(condition, Use::ANY);
            let before = self.known.mark();
            self.assume(condition, true);
            body(self, arm);
            self.known.forget_since(before);
            self.assume(condition, false);
        }
        body(self, otherwise);
        self.known.forget_since(start);
    }

    fn simple(&mut self, expr: &'a Expr, usage: Use) -> Option<Value> {
        let inside = usage.within(0);
        match &expr.kind {
            ExprKind::Local(local) => return Some(self.local(*local)),
            ExprKind::Tuple(parts) => {
                return Some(Value::built(Constructor::Tuple, self.all(parts, inside)));
            }
            ExprKind::Construct(member, parts) => {
                return Some(Value::built(
                    Constructor::Declared(*member),
                    self.all(parts, inside),
                ));
            }
            ExprKind::List(items, tail) => {
                let items = self.all(items, inside);
                let end = tail
                    .as_ref()
                    .map_or(Value::built(Constructor::Nil, Vec::new()), |it| {
                        self.expr(it, inside)
                    });
                return Some(items.into_iter().rfold(end, |rest, item| {
                    Value::built(Constructor::Cons, vec![item, rest])
                }));
            }
            ExprKind::Call(callee, arguments) => {
                return self.function_call(callee.id, arguments, expr, inside);
            }
            ExprKind::Primitive(primitive, arguments) => {
                self.all(arguments, Use::ANY);
                return (*primitive == Primitive::Fail).then_some(Value::Never);
            }
            ExprKind::Binary(operator @ (Operator::And | Operator::Or), _, operands) => {
                self.expr(&operands[0], Use::ANY);
                let mark = self.known.mark();
                self.assume(&operands[0], *operator == Operator::And);
                self.expr(&operands[1], Use::ANY);
                self.known.forget_since(mark);
            }
            ExprKind::Binary(_, _, operands) => _ = self.all(&operands[..], Use::ANY),
            ExprKind::Negate(operand) => _ = self.expr(operand, Use::ANY),
            ExprKind::Record(fields) => fields
                .iter()
                .for_each(|rows| self.field(rows, &[], usage.within(1))),
            ExprKind::Destruct(_, arguments) => {
                let (record, others) = arguments.split_last().expect("a destructor has its record");
                self.all(others, Use::ANY);
                self.expr(record, usage.within(-1));
            }
            ExprKind::Store(stored) => {
                let types = &self.program.processes[stored.id].signature.values;
                let arguments: Vec<_> = types.iter().map(|&ty| self.known.unknown(ty)).collect();
                self.call(
                    Definition::Process(stored.id),
                    &arguments,
                    None,
                    &[Vec::new()],
                    expr.span,
                );
            }
            ExprKind::Literal(_)
            | ExprKind::Loss(_)
            | ExprKind::Address(_)
            | ExprKind::If(..)
            | ExprKind::Case(..) => {}
        }
        None
    }

    /// `bounds` are on its arguments.
    fn field(&mut self, rows: &'a [Phrase<Expr>], bounds: &[Vec<Bound>], usage: Use) {
        let patterns = rows
            .first()
            .map_or(&[][..], |it| &it.patterns)
            .iter()
            .enumerate();
        let arguments = Vec::from_iter(patterns.map(|(at, it)| {
            self.known
                .bounded(it.ty, bounds.get(at).cloned().unwrap_or_default())
        }));
        self.rows(&arguments, rows, None, |this, body| {
            _ = this.expr(body, usage)
        });
    }

    fn function_call(
        &mut self,
        id: FunctionId,
        arguments: &'a [Expr],
        call: &'a Expr,
        usage: Use,
    ) -> Option<Value> {
        let (function, callee) = (&self.program.functions[id], Definition::Function(id));
        let is_lambda =
            |it: &Expr| matches!(&it.kind, ExprKind::Record(fields) if fields.len() == 1);
        let values: Vec<_> = arguments
            .iter()
            .map(|it| {
                if is_lambda(it) {
                    self.known.unknown(it.ty)
                } else {
                    self.expr(it, Use::ANY)
                }
            })
            .collect();
        for (at, argument) in arguments.iter().enumerate() {
            if let (true, ExprKind::Record(fields)) = (is_lambda(argument), &argument.kind) {
                let bounds = if self.group.contains(&callee) {
                    Vec::new()
                } else {
                    self.bounds_for_lambda(function, at, &values)
                };
                self.field(&fields[0], &bounds, Use::ANY);
            }
        }
        // A local function then knows all that is known where it is called.
        let is_local = function.nested && self.group.contains(&callee) && callee != self.caller;
        if is_local && self.inlined.len() < MAX_LOCAL_DEPTH && !self.inlined.contains(&id) {
            let outer = self.locals.clone();
            self.inlined.push(id);
            self.rows(&values, &function.phrases, None, |this, body| {
                _ = this.expr(body, usage)
            });
            self.inlined.pop();
            self.locals = outer;
        } else {
            self.call(callee, &values, usage.guards, &[Vec::new()], call.span);
        }
        self.result_of(id, &values, call.ty)
    }

    fn result_of(&mut self, id: FunctionId, arguments: &[Value], ty: Type) -> Option<Value> {
        let (types, function) = (&self.program.types, &self.program.functions[id]);
        // It has nothing to make such a result from.
        if let TypeKind::Variable(variable) = types[function.result]
            && function.generics.contains(&variable)
            && !function
                .parameters
                .iter()
                .any(|&it| self.mentions(it, variable))
        {
            return Some(Value::Never);
        }
        let claims = self.world.claims(id);
        let mut part = |at: Option<usize>, ty| {
            let own = claims.iter().filter(|claim| claim.part == at);
            self.known.bounded(
                ty,
                own.map(|claim| Bound(Size::Spine, arguments[claim.parameter].clone(), claim.by))
                    .collect(),
            )
        };
        (!claims.is_empty()).then(|| match &types[ty] {
            TypeKind::Tuple(parts) => Value::built(
                Constructor::Tuple,
                parts
                    .iter()
                    .enumerate()
                    .map(|(at, &ty)| part(Some(at), ty))
                    .collect(),
            ),
            _ => part(None, ty),
        })
    }

    fn mentions(&self, ty: Type, variable: TypeVariable) -> bool {
        let kind = &self.program.types[ty];
        *kind == TypeKind::Variable(variable)
            || kind
                .parts()
                .into_iter()
                .any(|it| self.mentions(it, variable))
    }

    /// A function such as `map` can get an `A` for its `Fun(A, B)` only out of its one `[A]`.
    fn bounds_for_lambda(
        &self,
        function: &Function,
        lambda: usize,
        arguments: &[Value],
    ) -> Vec<Vec<Bound>> {
        let types = &self.program.types;
        let TypeKind::Declared(id, given) = &types[function.parameters[lambda]] else {
            return Vec::new();
        };
        let declared = &self.program.declarations[*id];
        let filled = |ty: Type| {
            Some(
                given[declared
                    .value_parameters
                    .iter()
                    .position(|&it| types[ty] == TypeKind::Variable(it))?],
            )
        };
        let Some(taken) = declared.members[0]
            .arguments
            .iter()
            .map(|&ty| filled(ty))
            .collect::<Option<Vec<_>>>()
        else {
            return Vec::new();
        };
        let bound = |ty: Type| {
            let TypeKind::Variable(item) = types[ty] else {
                return None;
            };
            let is_only_taken = !self.mentions(filled(declared.members[0].result)?, item)
                && taken.iter().all(|&it| it == ty || !self.mentions(it, item));
            let mut holders = (0..arguments.len())
                .filter(|&at| at != lambda && self.mentions(function.parameters[at], item));
            let (list, None) = (holders.next()?, holders.next()) else {
                return None;
            };
            // It must not hand the lambda back, to be given anything else.
            let is_kept = !self.mentions(function.result, item)
                || types[function.result] == TypeKind::List(ty);
            (function.generics.contains(&item)
                && is_kept
                && is_only_taken
                && types[function.parameters[list]] == TypeKind::List(ty))
            .then(|| Bound(Size::Whole, arguments[list].clone(), 1))
        };
        taken
            .iter()
            .map(|&ty| bound(ty).into_iter().collect())
            .collect()
    }
}
