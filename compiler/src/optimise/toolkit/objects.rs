//! Where the objects of a function come from, and which of them it needs whole.

use crate::cps::*;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Objects {
    built: FxHashMap<Var, LayoutId>,
    /// Stored, or passed on other than to be the same parameter again.
    escaping: FxHashSet<Var>,
    returned: FxHashSet<Var>,
}

impl Objects {
    pub fn new(function: &Function) -> Objects {
        let mut objects = Objects::default();
        for statement in function.statements() {
            objects.note_statement(statement);
        }
        for cont in function.conts.values() {
            objects.note_exit(function, &cont.exit);
        }
        objects
    }

    /// The layout of an object that this function builds, or of a static one.
    pub fn layout(&self, atom: Atom, constants: &Constants) -> Option<LayoutId> {
        match atom {
            Atom::Var(var) => self.built.get(&var).copied(),
            Atom::Static(id) => Some(constants.statics[id].0),
            _ => None,
        }
    }

    /// Whether it is a constant, or an object that this function builds.
    pub fn is_known(&self, atom: Atom) -> bool {
        atom.var().is_none_or(|var| self.built.contains_key(&var))
    }

    /// Whether its object is needed as such, other than to be returned.
    pub fn escapes(&self, var: Var) -> bool {
        self.escaping.contains(&var)
    }

    pub fn is_returned(&self, var: Var) -> bool {
        self.returned.contains(&var)
    }

    fn note_statement(&mut self, statement: &Statement) {
        match *statement {
            Statement::Let(_, Op::Field(..)) => return,
            Statement::Let(var, Op::Construct(layout, _)) => _ = self.built.insert(var, layout),
            _ => {}
        }
        statement.for_each_atom(|atom| self.escaping.extend(atom.var()));
    }

    fn note_exit(&mut self, function: &Function, exit: &Exit) {
        match exit {
            Exit::Switch(_) => {}
            Exit::Return(results) if results.len() == 1 => self.returned.extend(results[0].var()),
            Exit::Jump(target, arguments) => {
                for (argument, &param) in arguments.iter().zip(&function.conts[*target].params) {
                    self.escaping
                        .extend(argument.var().filter(|&var| var != param));
                }
            }
            _ => exit.for_each_atom(|atom| self.escaping.extend(atom.var())),
        }
    }
}
