//! Expressions.

use super::Lowering;
use super::body::{Body, Destination};
use super::operator::as_instruction;
use super::represent::NIL;
use crate::abi::{Item, Primitive, Slot};
use crate::cps::{
    Arithmetic, Atom, Callee, ContId, Exit, Function, FunctionKind, LayoutKind, Op, Repr,
    Statement, Unary, Var,
};
use crate::source::Span;
use crate::typed::{
    Definition, Expr, ExprKind, Instance, Literal, Member, MemberId, Operator, Phrase, ProcessId,
    TypeKind,
};
use indexmap::IndexSet;

impl Lowering<'_> {
    pub(super) fn exprs(&mut self, exprs: &[Expr]) -> Vec<Atom> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// Evaluates an expression, and goes on with its value.
    pub(super) fn expr(&mut self, expr: &Expr) -> Atom {
        self.at(expr.span, |this| this.value_of(expr))
    }

    fn value_of(&mut self, expr: &Expr) -> Atom {
        let repr = self.repr(expr.ty);
        match &expr.kind {
            ExprKind::Literal(Literal::String(text)) if self.source.types[expr.ty].is_slice() => {
                self.slice_literal(text)
            }
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Local(local) => self.local(*local),
            ExprKind::Call(callee, arguments) => {
                let definition = Definition::Function(callee.id);
                let mut all = self.captured_arguments(definition);
                all.extend(self.exprs(arguments));
                let callee = self.version(definition, &callee.type_arguments);
                self.call(Callee::Direct(callee), all, repr)
            }
            ExprKind::Destruct(member, arguments) => {
                let mut arguments = self.exprs(arguments);
                arguments.rotate_right(1);
                self.call(Callee::Method(member.index as usize), arguments, repr)
            }
            ExprKind::Primitive(primitive, arguments)
                if primitive.signature().result == Slot::Signal =>
            {
                self.await_signal(*primitive, arguments, expr.span);
                Atom::Word(0)
            }
            ExprKind::Primitive(Primitive::IsWord, arguments) => {
                Atom::Word((self.item(arguments[0].ty) == Item::Word).into())
            }
            ExprKind::Primitive(primitive, arguments) => {
                let on_array = self.array_primitive(expr, *primitive, arguments);
                on_array.unwrap_or_else(|| self.primitive(*primitive, arguments, repr, expr.span))
            }
            ExprKind::Binary(Operator::And | Operator::Or, ..)
            | ExprKind::If(..)
            | ExprKind::Case(..) => {
                let (join, results) = self.cont(&[repr]);
                self.expr_into(expr, Destination::Cont(join));
                self.enter(join);
                results[0]
            }
            ExprKind::Binary(operator, span, operands) => self.operator(*operator, *span, operands),
            ExprKind::Negate(operand) => {
                let operand = self.expr(operand);
                self.bind(repr, Op::Unary(Unary::Negate, operand))
            }
            ExprKind::Tuple(parts) if parts.is_empty() => Atom::Word(0),
            ExprKind::Tuple(parts) => {
                let parts = self.exprs(parts);
                self.construct(LayoutKind::Product, parts)
            }
            ExprKind::List(items, tail) => {
                let items = self.exprs(items);
                let tail = tail.as_ref().map_or(NIL, |tail| self.expr(tail));
                self.list(items.into_iter(), tail)
            }
            ExprKind::Construct(member, fields) => self.constructor(*member, fields),
            ExprKind::Record(fields) => self.record(expr, fields),
            ExprKind::Store(process) => self.store(expr, process),
            ExprKind::Loss(channel) => self.cause_of_loss(*channel),
            ExprKind::Address(channel) => {
                let end = self.channel(*channel);
                self.perform(Primitive::TraceAddress, vec![end], Repr::Word)
            }
        }
    }

    /// Evaluates an expression, and leaves the current continuation with its value.
    /// A call whose result is only returned becomes a tail call when the function is tidied.
    pub(super) fn expr_into(&mut self, expr: &Expr, destination: Destination) {
        self.at(expr.span, |this| this.deliver_value_of(expr, destination))
    }

    fn deliver_value_of(&mut self, expr: &Expr, destination: Destination) {
        match &expr.kind {
            ExprKind::If(arms, otherwise) => self.choose(arms, otherwise, |this, body| {
                this.expr_into(body, destination)
            }),
            ExprKind::Case(subject, phrases) => {
                let subject = self.expr(subject);
                self.compile_match(&[subject], phrases, |this, body| {
                    this.expr_into(body, destination)
                });
            }
            ExprKind::Binary(operator @ (Operator::And | Operator::Or), _, operands) => {
                let (decided, undecided) = (self.label(), self.label());
                match operator {
                    Operator::And => self.condition(&operands[0], undecided, decided),
                    _ => self.condition(&operands[0], decided, undecided),
                }
                self.enter(decided);
                self.deliver(Atom::Word((*operator == Operator::Or).into()), destination);
                self.enter(undecided);
                self.expr_into(&operands[1], destination);
            }
            _ => {
                let value = self.expr(expr);
                self.deliver(value, destination);
            }
        }
    }

    /// Lowers the first body whose condition holds, or else the last.
    pub(super) fn choose<B>(
        &mut self,
        arms: &[(Expr, B)],
        otherwise: &B,
        mut lower: impl FnMut(&mut Self, &B),
    ) {
        for (condition, body) in arms {
            let (chosen, next) = (self.label(), self.label());
            self.condition(condition, chosen, next);
            self.enter(chosen);
            lower(self, body);
            self.enter(next);
        }
        lower(self, otherwise);
    }

    pub(super) fn condition(&mut self, expr: &Expr, if_true: ContId, if_false: ContId) {
        let ExprKind::Binary(operator @ (Operator::And | Operator::Or), _, operands) = &expr.kind
        else {
            let value = self.expr(expr);
            return self.at(expr.span, |this| this.branch(value, if_true, if_false));
        };
        let undecided = self.label();
        match operator {
            Operator::And => self.condition(&operands[0], undecided, if_false),
            _ => self.condition(&operands[0], if_true, undecided),
        }
        self.enter(undecided);
        self.condition(&operands[1], if_true, if_false);
    }

    fn literal(&mut self, literal: &Literal) -> Atom {
        match *literal {
            Literal::Int(int) => Atom::Word(int),
            Literal::Double(double) => Atom::Float(double.to_bits()),
            Literal::Char(char) => Atom::Word(char as i64),
            Literal::Bool(bool) => Atom::Word(bool.into()),
            Literal::String(ref text) => {
                self.list(text.chars().map(|char| Atom::Word(char as i64)), NIL)
            }
        }
    }

    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        arguments: &[Expr],
        result: Repr,
        span: Span,
    ) -> Atom {
        let arguments = self.exprs(arguments);
        match primitive {
            Primitive::CharToInt | Primitive::IntToChar => arguments[0],
            Primitive::Order => {
                let (a, b) = (arguments[0], arguments[1]);
                let op = match self.function().repr(a) {
                    Repr::Pointer => Op::CompareStrings(a, b),
                    _ => Op::Arithmetic(Arithmetic::Order, a, b),
                };
                self.bind(result, op)
            }
            Primitive::Fail => {
                self.bind(result, Op::Primitive(primitive, arguments, span));
                self.exit(Exit::Unreachable);
                let never = self.label();
                self.enter(never);
                Atom::Word(0)
            }
            _ if let Some(op) = as_instruction(primitive, &arguments) => self.bind(result, op),
            _ if let Some(value) = self.packed_primitive(primitive, &arguments, span) => value,
            _ => self.bind(result, Op::Primitive(primitive, arguments, span)),
        }
    }

    fn constructor(&mut self, member: MemberId, fields: &[Expr]) -> Atom {
        match self.is_enumeration(member.declaration) {
            true => Atom::Word(member.index.into()),
            _ if fields.is_empty() => Atom::Immediate(member.index),
            _ => {
                let fields = self.exprs(fields);
                self.construct(self.constructor_kind(member), fields)
            }
        }
    }

    fn record(&mut self, record: &Expr, fields: &[Vec<Phrase<Expr>>]) -> Atom {
        let source = self.source;
        let TypeKind::Declared(declaration, _) = source.types[record.ty] else {
            unreachable!("a record has a codata type")
        };
        let members = source.declarations[declaration].members.iter();
        let methods = members
            .zip(fields)
            .map(|(member, phrases)| self.method(member, phrases, record.span))
            .collect();
        self.close_over(methods)
    }

    fn method(&mut self, member: &Member, phrases: &[Phrase<Expr>], span: Span) -> Body {
        let name = format!("{}.{}", self.function().name, member.name);
        let results = phrases
            .first()
            .map(|phrase| self.repr(phrase.body.ty))
            .into_iter()
            .collect();
        self.begin(Function::new(
            name,
            span,
            FunctionKind::Function { results },
        ));
        self.param(Repr::Pointer);
        match phrases.first() {
            Some(first) => {
                let arguments = self.params(
                    &first
                        .patterns
                        .iter()
                        .map(|pattern| pattern.ty)
                        .collect::<Vec<_>>(),
                );
                self.compile_match(&arguments, phrases, |this, body| {
                    this.expr_into(body, Destination::Return)
                });
            }
            None => self.exit(Exit::Fail(
                span,
                format!("this record has no field `{}`", member.name),
            )),
        }
        self.end()
    }

    /// A stored process is a record with one method, which is a process.
    fn store(&mut self, expr: &Expr, process: &Instance<ProcessId>) -> Atom {
        let source = self.source;
        let TypeKind::Store(signature) = &source.types[expr.ty] else {
            unreachable!("`store` has a `Store` type")
        };
        let definition = Definition::Process(process.id);
        let name = format!("{}.stored", source.processes[process.id].name);
        self.begin(Function::new(
            name,
            expr.span,
            FunctionKind::Process { service: false },
        ));
        self.param(Repr::Pointer);
        let mut arguments = self.captured_arguments(definition);
        arguments.extend(self.params(&signature.values));
        arguments.extend(
            signature
                .inputs
                .iter()
                .chain(&signature.outputs)
                .map(|_| self.param(Repr::End)),
        );
        let callee = self.version(definition, &process.type_arguments);
        self.exit(Exit::Call(Callee::Direct(callee), arguments, None));
        let method = self.end();
        self.close_over(vec![method])
    }

    /// Builds the object that holds all that some methods capture, and has them read it from there.
    fn close_over(&mut self, methods: Vec<Body>) -> Atom {
        let captured: IndexSet<Var> = methods
            .iter()
            .flat_map(|body| &body.captures)
            .map(|&(outer, _)| outer)
            .collect();
        let reprs = captured
            .iter()
            .map(|&outer| self.function().vars[outer])
            .collect();
        let (ids, captures): (Vec<_>, Vec<_>) = methods
            .into_iter()
            .map(|body| (self.functions.push(body.function), body.captures))
            .unzip();
        let kind = LayoutKind::Record(ids.clone());
        let layout = self.layout(kind.clone(), reprs);
        for (id, captures) in ids.into_iter().zip(captures) {
            let method = &mut self.functions[id];
            let object = Atom::Var(method.params()[0]);
            let loads = captures.into_iter().filter_map(|(outer, inner)| {
                Some(Statement::Let(
                    inner,
                    Op::Field(layout, object, captured.get_index_of(&outer)?),
                ))
            });
            method.conts[method.entry].statements.splice(..0, loads);
        }
        self.construct(kind, captured.into_iter().map(Atom::Var).collect())
    }
}
