//! Finds the dictionaries that each definition needs, for itself or for those that it uses.

use super::dictionary::{Operation, dictionary_parts};
use super::provided::Provided;
use crate::typed::*;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// A dictionary. A nested definition also needs those for the variables of the ones around it.
pub type Need = (Operation, TypeVariable);

#[derive(Default)]
pub struct Needs {
    needs: FxHashMap<Definition, IndexSet<Need, FxBuildHasher>>,
    /// The definitions that hold one of the primitives, or use a definition with needs.
    pub affected: IndexSet<Definition, FxBuildHasher>,
    /// Needs that have not yet been passed on to the users of their definitions.
    fresh: Vec<(Definition, Need)>,
    /// The position of each definition's own variables among its type arguments.
    generics: FxHashMap<(Definition, TypeVariable), usize>,
}

impl Needs {
    pub fn find(program: &mut Program, provided: &Provided) -> Self {
        let mut needs = Needs::default();
        // These take their dictionaries as the derived functions do: all of them, and in order.
        for (&(operation, _), &id) in provided {
            for &variable in &program.functions[id].generics {
                needs.add(Definition::Function(id), (operation, variable));
            }
        }
        let mut users = FxHashMap::<Definition, Vec<(Definition, Vec<Type>)>>::default();
        for user in program.definitions() {
            let generics = user.generics(program).iter().map(|&it| (user, it));
            needs.generics.extend(generics.zip(0..));
            user.visit_mut(program, |program, part| {
                if let Some((used, types, _)) = part.used() {
                    users.entry(used).or_default().push((user, types.to_vec()));
                } else if let Part::Expr(expr) = part
                    && let ExprKind::Primitive(primitive, arguments) = &expr.kind
                    && let Some(operation) = Operation::of(*primitive)
                {
                    needs.add_type(program, user, operation, arguments[0].ty);
                }
            });
        }
        while let Some((used, (operation, variable))) = needs.fresh.pop() {
            for (user, types) in users.get(&used).into_iter().flatten() {
                let ty = needs.instantiate(program, used, variable, types);
                needs.add_type(program, *user, operation, ty);
            }
        }
        needs
    }

    pub fn of(&self, definition: Definition) -> impl Iterator<Item = Need> {
        self.needs.get(&definition).into_iter().flatten().copied()
    }

    /// What `variable` stands for in a use with these type arguments.
    pub fn instantiate(
        &self,
        program: &mut Program,
        used: Definition,
        variable: TypeVariable,
        types: &[Type],
    ) -> Type {
        match self.generics.get(&(used, variable)) {
            Some(&position) => types[position],
            None => program.types.intern(TypeKind::Variable(variable)),
        }
    }

    fn add(&mut self, definition: Definition, need: Need) {
        if self.needs.entry(definition).or_default().insert(need) {
            self.fresh.push((definition, need));
        }
    }

    fn add_type(&mut self, program: &Program, user: Definition, operation: Operation, ty: Type) {
        self.affected.insert(user);
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if let TypeKind::Variable(variable) = program.types[ty]
                && (user.is_nested(program) || self.generics.contains_key(&(user, variable)))
            {
                self.add(user, (operation, variable));
            }
            let parts = dictionary_parts(program, ty).into_iter();
            pending.extend(parts.filter(|&part| seen.insert(part)));
        }
    }
}
