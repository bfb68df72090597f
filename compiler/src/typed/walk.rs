//! Visits the parts of a typed tree, for the stages that rewrite it.

use super::{Block, Definition, Expr, ExprKind, LastKind, Phrase, Program, StepKind, Type};
use crate::source::Span;
use std::mem::take;

/// Something in the body of a definition.
pub enum Part<'a> {
    Expr(&'a mut Expr),
    Block(&'a mut Block),
}

impl Part<'_> {
    /// The definition that it calls or stores, with which type arguments, and where.
    pub fn used(&self) -> Option<(Definition, &[Type], Span)> {
        let (used, types, span) = match self {
            Part::Expr(Expr { kind, span, .. }) => match kind {
                ExprKind::Call(it, _) => (Definition::Function(it.id), &it.type_arguments, *span),
                ExprKind::Store(it) => (Definition::Process(it.id), &it.type_arguments, *span),
                _ => return None,
            },
            Part::Block(Block { last, .. }) => match &last.kind {
                LastKind::Call(it, ..) => {
                    (Definition::Process(it.id), &it.type_arguments, last.span)
                }
                _ => return None,
            },
        };
        Some((used, types, span))
    }

    /// Makes it use another definition of the same type.
    pub fn redirect(self, to: Definition) {
        match self {
            Part::Expr(expr) => match (&mut expr.kind, to) {
                (ExprKind::Call(used, _), Definition::Function(id)) => used.id = id,
                (ExprKind::Store(used), Definition::Process(id)) => used.id = id,
                _ => unreachable!("it uses no such definition"),
            },
            Part::Block(block) => match (&mut block.last.kind, to) {
                (LastKind::Call(used, ..), Definition::Process(id)) => used.id = id,
                _ => unreachable!("it uses no such definition"),
            },
        }
    }
}

impl Definition {
    /// Calls `visit` on every part of this definition, which meanwhile has no phrases.
    pub fn visit_mut(self, program: &mut Program, mut visit: impl FnMut(&mut Program, Part)) {
        match self {
            Definition::Function(id) => {
                let mut phrases = take(&mut program.functions[id].phrases);
                for body in phrases.iter_mut().flat_map(Phrase::exprs_mut) {
                    body.visit_mut(&mut |expr| visit(program, Part::Expr(expr)));
                }
                program.functions[id].phrases = phrases;
            }
            Definition::Process(id) => {
                let mut phrases = take(&mut program.processes[id].phrases);
                for phrase in &mut phrases {
                    if let Some(guard) = &mut phrase.guard {
                        guard.visit_mut(&mut |expr| visit(program, Part::Expr(expr)));
                    }
                    phrase.body.block.visit_mut(&mut |block| {
                        for expr in block.exprs_mut() {
                            expr.visit_mut(&mut |expr| visit(program, Part::Expr(expr)));
                        }
                        visit(program, Part::Block(block));
                    });
                }
                program.processes[id].phrases = phrases;
            }
        }
    }
}

impl Phrase<Expr> {
    pub fn exprs_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.guard.iter_mut().chain([&mut self.body])
    }
}

impl Expr {
    /// Calls `visit` on every expression in this one, the inner ones first.
    pub fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        for part in self.parts_mut() {
            part.visit_mut(visit);
        }
        visit(self);
    }

    fn parts_mut(&mut self) -> Vec<&mut Expr> {
        use ExprKind::*;
        match &mut self.kind {
            Literal(_) | Local(_) | Store(_) | Loss(_) | Address(_) => Vec::new(),
            Call(_, parts)
            | Primitive(_, parts)
            | Tuple(parts)
            | Construct(_, parts)
            | Destruct(_, parts) => parts.iter_mut().collect(),
            Binary(_, _, operands) => operands.iter_mut().collect(),
            Negate(operand) => vec![operand],
            List(items, tail) => items.iter_mut().chain(tail.as_deref_mut()).collect(),
            Record(fields) => fields
                .iter_mut()
                .flatten()
                .flat_map(Phrase::exprs_mut)
                .collect(),
            If(arms, otherwise) => {
                let arms = arms.iter_mut().flat_map(|(test, body)| [test, body]);
                arms.chain([&mut **otherwise]).collect()
            }
            Case(subject, rows) => {
                let bodies = rows.iter_mut().flat_map(Phrase::exprs_mut);
                [&mut **subject].into_iter().chain(bodies).collect()
            }
        }
    }
}

impl Block {
    /// Calls `visit` on this block and every block in it.
    pub fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Block)) {
        visit(self);
        for step in &mut self.steps {
            if let StepKind::Branches(block, _) | StepKind::Expect(_, block) = &mut step.kind {
                block.visit_mut(visit);
            }
        }
        for block in self.last.kind.blocks_mut() {
            block.visit_mut(visit);
        }
    }

    /// The expressions of this block's own commands.
    pub fn exprs_mut(&mut self) -> Vec<&mut Expr> {
        let mut exprs = Vec::new();
        for step in &mut self.steps {
            match &mut step.kind {
                StepKind::Put(_, value) | StepKind::Let(_, value) => exprs.push(value),
                StepKind::Await(_, arguments) => exprs.extend(arguments),
                StepKind::Cancel(_, cause) => exprs.extend(cause),
                _ => {}
            }
        }
        match &mut self.last.kind {
            LastKind::Call(_, arguments, _) => exprs.extend(arguments),
            LastKind::Jump(_, value) => exprs.extend(value),
            LastKind::Use(stored, arguments, _) => {
                exprs.push(stored);
                exprs.extend(arguments);
            }
            LastKind::Case(subject, rows) => {
                exprs.push(subject);
                exprs.extend(rows.iter_mut().flat_map(|row| &mut row.guard));
            }
            LastKind::If(arms, _) => exprs.extend(arms.iter_mut().map(|(test, _)| test)),
            _ => {}
        }
        exprs
    }
}

impl LastKind {
    /// The blocks directly inside this command.
    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        use LastKind::*;
        match self {
            Halt(_) | Call(..) | Use(..) | Join(..) | Resume(_) | Fail(_) | Jump(..) | Stop => {
                Vec::new()
            }
            Labelled(label) => vec![&mut label.body, &mut label.target],
            Plug(_, phrases) => phrases.iter_mut().collect(),
            Fork(_, halves) => halves.iter_mut().map(|(_, block)| block).collect(),
            HandleCase(_, arms) => arms.iter_mut().map(|(_, block)| block).collect(),
            Race(arms) => arms.iter_mut().map(|arm| &mut arm.block).collect(),
            Case(_, arms) => arms.iter_mut().map(|arm| &mut arm.body).collect(),
            If(arms, otherwise) => {
                let arms = arms.iter_mut().map(|(_, block)| block);
                arms.chain([&mut **otherwise]).collect()
            }
        }
    }
}
