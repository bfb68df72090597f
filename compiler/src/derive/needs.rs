//! Finds the hidden arguments that each definition needs, for itself or for those that it uses.

use super::dictionary::{Operation, dictionary_parts};
use crate::abi::Primitive;
use crate::typed::*;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Need {
    /// A nested definition is also given those for the variables of the definitions around it.
    Dictionary(Operation, TypeVariable),
    Caller,
}

#[derive(Default)]
pub struct Needs {
    needs: FxHashMap<Definition, IndexSet<Need, FxBuildHasher>>,
    /// The definitions that hold one of the primitives, or use a definition with needs.
    pub affected: IndexSet<Definition, FxBuildHasher>,
    /// Needs that have not yet been passed on to the users of their definitions.
    fresh: Vec<(Definition, Need)>,
}

/// What the bodies of all definitions hold.
#[derive(Default)]
struct Survey {
    /// Each definition's users, with their type arguments.
    users: FxHashMap<Definition, Vec<(Definition, Vec<Type>)>>,
    operations: Vec<(Definition, Operation, Type)>,
    callers: Vec<Definition>,
}

impl Needs {
    pub fn find(program: &mut Program) -> Self {
        let survey = Survey::of(program);
        let mut needs = Needs::default();
        for (definition, operation, ty) in survey.operations {
            needs.add_type(program, definition, operation, ty);
        }
        for definition in survey.callers {
            needs.add(definition, Need::Caller);
        }
        while let Some((used, need)) = needs.fresh.pop() {
            for (user, types) in survey.users.get(&used).into_iter().flatten() {
                needs.affected.insert(*user);
                match need {
                    Need::Dictionary(operation, variable) => {
                        let ty = used.instantiate(program, variable, types);
                        needs.add_type(program, *user, operation, ty);
                    }
                    // The first use outside the Prelude is the place.
                    Need::Caller if user.span(program).file != used.span(program).file => {}
                    Need::Caller => needs.add(*user, need),
                }
            }
        }
        needs
    }

    pub fn of(&self, definition: Definition) -> impl Iterator<Item = Need> {
        self.needs.get(&definition).into_iter().flatten().copied()
    }

    fn add(&mut self, definition: Definition, need: Need) {
        self.affected.insert(definition);
        if self.needs.entry(definition).or_default().insert(need) {
            self.fresh.push((definition, need));
        }
    }

    fn add_type(&mut self, program: &Program, user: Definition, operation: Operation, ty: Type) {
        self.affected.insert(user);
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if let TypeKind::Variable(variable) = program.types[ty]
                && (user.is_nested(program) || user.generics(program).contains(&variable))
            {
                self.add(user, Need::Dictionary(operation, variable));
            }
            let parts = dictionary_parts(program, ty).into_iter();
            pending.extend(parts.filter(|&part| seen.insert(part)));
        }
    }
}

impl Survey {
    fn of(program: &mut Program) -> Self {
        let mut survey = Survey::default();
        for (id, function) in &mut program.functions {
            for phrase in &mut function.phrases {
                survey.expr(Definition::Function(id), &mut phrase.body);
            }
        }
        for (id, process) in &mut program.processes {
            let user = Definition::Process(id);
            for phrase in &mut process.phrases {
                phrase.body.block.visit_mut(&mut |block| {
                    for expr in block.exprs_mut() {
                        survey.expr(user, expr);
                    }
                    if let LastKind::Call(used, ..) = &block.last.kind {
                        survey.uses(user, Definition::Process(used.id), &used.type_arguments);
                    }
                });
            }
        }
        survey
    }

    fn expr(&mut self, user: Definition, expr: &mut Expr) {
        expr.visit_mut(&mut |expr| match &expr.kind {
            ExprKind::Call(used, _) => {
                self.uses(user, Definition::Function(used.id), &used.type_arguments);
            }
            ExprKind::Store(used) => {
                self.uses(user, Definition::Process(used.id), &used.type_arguments);
            }
            ExprKind::Primitive(Primitive::Caller, _) => self.callers.push(user),
            ExprKind::Primitive(primitive, arguments) => {
                if let Some(operation) = Operation::of(*primitive) {
                    self.operations.push((user, operation, arguments[0].ty));
                }
            }
            _ => {}
        });
    }

    fn uses(&mut self, user: Definition, used: Definition, types: &[Type]) {
        let users = self.users.entry(used).or_default();
        users.push((user, types.to_vec()));
    }
}
