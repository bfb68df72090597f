//! Writes typed trees by hand, for the stages that add code of their own to a program.

use super::*;
use crate::abi::{Primitive, Slot};

/// Everything that it builds gets `span`, which is where a run-time error in it points.
pub struct Builder<'a> {
    pub program: &'a mut Program,
    pub span: Span,
}

impl Builder<'_> {
    pub fn ty(&mut self, kind: TypeKind) -> Type {
        self.program.types.intern(kind)
    }

    pub fn slot_type(&mut self, slot: Slot) -> Type {
        let kind = match slot {
            Slot::Int => TypeKind::Int,
            Slot::Char => TypeKind::Char,
            Slot::Bool => TypeKind::Bool,
            Slot::Double => TypeKind::Double,
            Slot::String => TypeKind::List(self.ty(TypeKind::Char)),
            Slot::Unit | Slot::Signal => TypeKind::Tuple(Vec::new()),
            Slot::Bytes | Slot::Front => Packed::Bytes.of(None),
            Slot::Text => Packed::Text.of(None),
            Slot::Resource => Packed::Array.of(Some(self.ty(TypeKind::Tuple(Vec::new())))),
            Slot::Any | Slot::Array | Slot::End | Slot::HeldEnd => {
                unreachable!("only the library calls such a primitive")
            }
        };
        self.ty(kind)
    }

    fn binding(&self, name: &str, ty: Type) -> Binding {
        let (name, span) = (name.to_owned(), self.span);
        Binding { name, span, ty }
    }

    pub fn local(&mut self, name: &str, ty: Type) -> LocalId {
        self.program.locals.push(self.binding(name, ty))
    }

    pub fn channel(&mut self, name: &str, ty: Type) -> ChannelId {
        self.program.channels.push(self.binding(name, ty))
    }

    pub fn expr(&self, kind: ExprKind, ty: Type) -> Expr {
        let span = self.span;
        Expr { kind, ty, span }
    }

    pub fn read(&self, local: LocalId) -> Expr {
        self.expr(ExprKind::Local(local), self.program.locals[local].ty)
    }

    fn literal(&mut self, literal: Literal, slot: Slot) -> Expr {
        let ty = self.slot_type(slot);
        self.expr(ExprKind::Literal(literal), ty)
    }

    pub fn int(&mut self, value: i64) -> Expr {
        self.literal(Literal::Int(value), Slot::Int)
    }

    pub fn char(&mut self, value: char) -> Expr {
        self.literal(Literal::Char(value), Slot::Char)
    }

    pub fn bool(&mut self, value: bool) -> Expr {
        self.literal(Literal::Bool(value), Slot::Bool)
    }

    pub fn string(&mut self, text: &str) -> Expr {
        self.literal(Literal::String(text.to_owned()), Slot::String)
    }

    pub fn unit(&mut self) -> Expr {
        let ty = self.slot_type(Slot::Unit);
        self.expr(ExprKind::Tuple(Vec::new()), ty)
    }

    /// For an operator whose result has the type of its operands.
    pub fn binary(&self, operator: Operator, left: Expr, right: Expr) -> Expr {
        let ty = left.ty;
        let operands = Box::new([left, right]);
        self.expr(ExprKind::Binary(operator, self.span, operands), ty)
    }

    pub fn primitive(&mut self, primitive: Primitive, arguments: Vec<Expr>) -> Expr {
        let ty = self.slot_type(primitive.signature().result);
        self.expr(ExprKind::Primitive(primitive, arguments), ty)
    }

    pub fn pattern(&self, kind: PatternKind, ty: Type) -> Pattern {
        let span = self.span;
        Pattern { kind, ty, span }
    }

    pub fn bind(&self, local: LocalId) -> Pattern {
        self.pattern(PatternKind::Bind(local), self.program.locals[local].ty)
    }

    /// One row of a `case`.
    pub fn arm<Body>(&self, kind: PatternKind, ty: Type, body: Body) -> Phrase<Body> {
        let patterns = vec![self.pattern(kind, ty)];
        Phrase::new(patterns, body)
    }

    pub fn case(&self, subject: Expr, rows: Vec<Phrase<Expr>>) -> Expr {
        let ty = rows[0].body.ty;
        self.expr(ExprKind::Case(Box::new(subject), rows), ty)
    }

    /// `body`, with `local` bound to `value`.
    pub fn with(&self, local: LocalId, value: Expr, body: Expr) -> Expr {
        let row = self.arm(PatternKind::Bind(local), value.ty, body);
        self.case(value, vec![row])
    }

    pub fn choice(&self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        let ty = then.ty;
        self.expr(
            ExprKind::If(vec![(condition, then)], Box::new(otherwise)),
            ty,
        )
    }

    pub fn step(&self, kind: StepKind) -> Step {
        let span = self.span;
        Step { kind, span }
    }

    /// A step that calls a primitive for its effect alone.
    pub fn perform(&mut self, primitive: Primitive, arguments: Vec<Expr>) -> StepKind {
        let call = self.primitive(primitive, arguments);
        StepKind::Let(self.pattern(PatternKind::Wildcard, call.ty), call)
    }

    pub fn block(&self, kind: LastKind) -> Block {
        let (steps, span) = (Vec::new(), self.span);
        let last = Last { kind, span };
        Block { steps, last }
    }

    /// `block`, with `steps` in front of its own.
    pub fn after(&self, steps: impl IntoIterator<Item = StepKind>, mut block: Block) -> Block {
        let steps = steps.into_iter().map(|kind| self.step(kind));
        block.steps.splice(0..0, steps);
        block
    }

    pub fn branch(&self, condition: Expr, then: Block, otherwise: Block) -> Block {
        self.block(LastKind::If(vec![(condition, then)], Box::new(otherwise)))
    }

    /// Adds a process of this signature that becomes `callee`, with `extra` after its arguments.
    pub fn wrapper(
        &mut self,
        callee: Instance<ProcessId>,
        signature: ProcessType,
        extra: Vec<Expr>,
    ) -> ProcessId {
        let values = signature.values.iter().map(|&ty| self.local("value", ty));
        let values: Vec<_> = values.collect();
        let ends = signature.inputs.iter().chain(&signature.outputs);
        let channels: Vec<_> = ends.map(|&ty| self.channel("channel", ty)).collect();
        let patterns = values.iter().map(|&value| self.bind(value)).collect();
        let arguments = values.iter().map(|&value| self.read(value)).chain(extra);
        let name = self.program.processes[callee.id].name.clone();
        let block = self.block(LastKind::Call(
            callee,
            arguments.collect(),
            channels.clone(),
        ));
        let body = ProcessBody { channels, block };
        self.program.processes.push(Process {
            name,
            span: self.span,
            nested: false,
            service: false,
            generics: Vec::new(),
            signature,
            phrases: vec![Phrase::new(patterns, body)],
        })
    }
}
