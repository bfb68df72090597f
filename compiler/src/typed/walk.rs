//! Visits the parts of a typed tree, for the stages that rewrite it.

use super::{Block, Expr, ExprKind, LastKind, StepKind};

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
            Literal(_) | Local(_) | Store(_) => Vec::new(),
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
                .map(|row| &mut row.body)
                .collect(),
            If(arms, otherwise) => {
                let arms = arms.iter_mut().flat_map(|(test, body)| [test, body]);
                arms.chain([&mut **otherwise]).collect()
            }
            Case(subject, rows) => {
                let bodies = rows.iter_mut().map(|row| &mut row.body);
                [&mut **subject].into_iter().chain(bodies).collect()
            }
        }
    }
}

impl Block {
    /// Calls `visit` on this block and every block in it.
    pub fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Block)) {
        visit(self);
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
                _ => {}
            }
        }
        match &mut self.last.kind {
            LastKind::Call(_, arguments, _) => exprs.extend(arguments),
            LastKind::Use(stored, arguments, _) => {
                exprs.push(stored);
                exprs.extend(arguments);
            }
            LastKind::Case(subject, _) => exprs.push(subject),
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
            Halt(_) | Call(..) | Use(..) | Join(..) | Fail(_) => Vec::new(),
            Plug(_, phrases) => phrases.iter_mut().collect(),
            Fork(_, halves) => halves.iter_mut().map(|(_, block)| block).collect(),
            HandleCase(_, arms) => arms.iter_mut().map(|(_, block)| block).collect(),
            Race(arms) => arms.iter_mut().map(|(_, block)| block).collect(),
            Case(_, arms) => arms.iter_mut().map(|arm| &mut arm.body).collect(),
            If(arms, otherwise) => {
                let arms = arms.iter_mut().map(|(_, block)| block);
                arms.chain([&mut **otherwise]).collect()
            }
        }
    }
}
