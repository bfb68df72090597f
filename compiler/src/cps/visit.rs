//! The parts that code is made of: what it reads, what it binds, and where it goes.

use super::{Atom, Cont, ContId, Exit, Op, Statement, Switch, Unpack, Var};

/// Writes each visitor twice, for shared and for unique references.
macro_rules! visitors {
    ($atoms:ident, $bound:ident, $targets:ident $(, $mut:tt)?) => {
        impl Op {
            pub fn $atoms(&$($mut)? self, mut visit: impl FnMut(&$($mut)? Atom)) {
                match self {
                    Op::Arithmetic(_, a, b) | Op::Compare(_, a, b) | Op::Checked(_, a, b, _) | Op::CompareStrings(a, b) => {
                        visit(a);
                        visit(b);
                    }
                    Op::Select(a, b, c) => [a, b, c].into_iter().for_each(visit),
                    Op::Unary(_, a) | Op::Field(_, a, _) | Op::Hole(_, a, _) | Op::Filled(a) => visit(a),
                    Op::Primitive(_, atoms, _) | Op::Construct(_, atoms) | Op::Array(_, _, atoms) => atoms.into_iter().for_each(visit),
                    Op::Reuse { cell, fields, .. } => {
                        visit(cell);
                        fields.into_iter().flatten().for_each(visit);
                    }
                    Op::NewHole | Op::Recall(_) | Op::Claim(_) => {}
                }
            }
        }

        impl Statement {
            pub fn $atoms(&$($mut)? self, mut visit: impl FnMut(&$($mut)? Atom)) {
                match self {
                    Statement::Let(_, op) => op.$atoms(visit),
                    Statement::Fill(a, b) | Statement::Join(a, b) => {
                        visit(a);
                        visit(b);
                    }
                    Statement::Receive(_, a)
                    | Statement::Close(a)
                    | Statement::Remember(_, a)
                    | Statement::Hold(a)
                    | Statement::Retain(a)
                    | Statement::Drop(a)
                    | Statement::Free(a, _) => visit(a),
                    Statement::Send(end, atoms, _) => {
                        visit(end);
                        atoms.into_iter().for_each(visit);
                    }
                    Statement::Spawn(_, atoms) => atoms.into_iter().for_each(visit),
                    Statement::Unpack(Unpack { object, .. }) => visit(object),
                    Statement::Open(..) => {}
                    Statement::Escape(escape) => {
                        (&$($mut)? escape.values).into_iter().for_each(&mut visit);
                        (&$($mut)? escape.cells).into_iter().for_each(|(cell, _)| visit(cell));
                        (&$($mut)? escape.ends).into_iter().for_each(|(end, _)| visit(end));
                    }
                }
            }

            pub fn $bound(&$($mut)? self, mut visit: impl FnMut(&$($mut)? Var)) {
                match self {
                    Statement::Let(var, _)
                    | Statement::Receive(var, _)
                    | Statement::Unpack(Unpack { cell: Some(var), .. }) => visit(var),
                    Statement::Open(one, other) => {
                        visit(one);
                        visit(other);
                    }
                    _ => {}
                }
            }
        }

        impl Exit {
            pub fn $atoms(&$($mut)? self, mut visit: impl FnMut(&$($mut)? Atom)) {
                match self {
                    Exit::Jump(_, atoms) | Exit::Call(_, atoms, _) | Exit::Return(atoms) => atoms.into_iter().for_each(visit),
                    Exit::Switch(Switch { on, .. }) => visit(on),
                    Exit::Race(arms) => arms.into_iter().for_each(|(end, ..)| visit(end)),
                    Exit::Fail(..) | Exit::Unreachable => {}
                }
            }

            pub fn $targets(&$($mut)? self, mut visit: impl FnMut(&$($mut)? ContId)) {
                match self {
                    Exit::Jump(cont, _) | Exit::Call(_, _, Some(cont)) => visit(cont),
                    Exit::Switch(Switch { cases, default, .. }) => {
                        cases.into_iter().map(|(_, cont)| cont).chain(default).for_each(visit);
                    }
                    Exit::Race(arms) => arms.into_iter().for_each(|(.., cont)| visit(cont)),
                    Exit::Call(_, _, None) | Exit::Return(_) | Exit::Fail(..) | Exit::Unreachable => {}
                }
            }
        }

        impl Cont {
            pub fn $atoms(&$($mut)? self, mut visit: impl FnMut(&$($mut)? Atom)) {
                for statement in &$($mut)? self.statements {
                    statement.$atoms(&mut visit);
                }
                self.exit.$atoms(visit);
            }

            pub fn $bound(&$($mut)? self, mut visit: impl FnMut(&$($mut)? Var)) {
                for param in &$($mut)? self.params {
                    visit(param);
                }
                for statement in &$($mut)? self.statements {
                    statement.$bound(&mut visit);
                }
            }
        }
    };
}

visitors!(for_each_atom, for_each_bound, for_each_target);
visitors!(
    for_each_atom_mut,
    for_each_bound_mut,
    for_each_target_mut,
    mut
);

impl Exit {
    pub fn targets(&self) -> Vec<ContId> {
        let mut targets = Vec::new();
        self.for_each_target(|&cont| targets.push(cont));
        targets
    }

    /// Those of a jump or a call.
    pub fn arguments(&self) -> &[Atom] {
        match self {
            Exit::Jump(_, arguments) | Exit::Call(_, arguments, _) => arguments,
            _ => &[],
        }
    }

    /// Makes a call into a jump with the same arguments.
    pub fn jump_instead(&mut self, target: ContId) {
        if let Exit::Call(_, arguments, _) = self {
            *self = Exit::Jump(target, std::mem::take(arguments));
        }
    }

    /// Adds a last argument to a jump or a call.
    pub fn pass_also(&mut self, argument: Atom) {
        if let Exit::Jump(_, arguments) | Exit::Call(_, arguments, _) = self {
            arguments.push(argument);
        }
    }
}

impl Cont {
    /// Replaces the variables that `replacement` has an answer for.
    pub fn substitute(&mut self, replacement: impl Fn(Var) -> Option<Atom>) {
        self.for_each_atom_mut(|atom| *atom = atom.var().and_then(&replacement).unwrap_or(*atom));
    }
}
