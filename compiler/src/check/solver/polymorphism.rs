//! Turns unknowns into variables at a definition, and variables into types at each use.

use super::{Content, Solution, Solver};
use crate::typed::{Type, TypeKind, TypeVariable};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

/// The most parts of polymorphic types that all the uses in one program may copy.
const MAX_COPIED_PARTS: usize = 4_000_000;

impl Solver {
    /// Whether a type is an unknown that only the innermost definition can still decide.
    pub fn is_local_unknown(&self, ty: Type) -> bool {
        let Content::Unknown(unknown) = self.nodes[self.resolve(ty)].content else {
            return false;
        };
        matches!(self.solution(unknown), Solution::Open { level, .. } if level >= self.level)
    }

    /// Makes variables of the local unknowns in a signature, and gives all its local variables.
    /// `None` if the signature is too large.
    pub fn generalise(
        &mut self,
        signature: &[Type],
        is_taken: impl Fn(&str) -> bool,
    ) -> Option<Vec<TypeVariable>> {
        let parts = self.all_parts(signature)?;
        let variable_at = |solver: &Self, part| match solver.kind(part) {
            Some(&TypeKind::Variable(variable)) => Some(variable),
            _ => None,
        };
        let present = parts.iter().filter_map(|&part| variable_at(self, part));
        let present: IndexSet<String> = present.map(|v| self.variables[v].name.clone()).collect();
        let mut names = (0..)
            .map(variable_name)
            .filter(|name| !present.contains(name) && !is_taken(name));
        let mut generics = IndexSet::new();
        for part in parts {
            if self.is_local_unknown(part) {
                let variable = self.variable(names.next()?, None);
                let ty = self.known(TypeKind::Variable(variable), None);
                self.decide(part, ty);
            }
            let variable = variable_at(self, part);
            generics.extend(variable.filter(|&v| self.variables[v].level >= self.level));
        }
        Some(generics.into_iter().collect())
    }

    /// Replaces variables in some types. The copies keep the origins of the originals.
    pub fn substitute<'t>(
        &mut self,
        variables: impl IntoIterator<Item = TypeVariable>,
        arguments: &[Type],
        types: impl IntoIterator<Item = &'t mut Type>,
    ) {
        if arguments.is_empty() {
            return;
        }
        let replacements = variables
            .into_iter()
            .zip(arguments.iter().copied())
            .collect();
        let mut copies = FxHashMap::default();
        for ty in types {
            *ty = self.copy(*ty, &replacements, &mut copies);
        }
    }

    /// Whether uses have copied so much that later ones were given the error type instead.
    pub fn is_exhausted(&self) -> bool {
        self.copied_parts >= MAX_COPIED_PARTS
    }

    fn copy(
        &mut self,
        ty: Type,
        replacements: &FxHashMap<TypeVariable, Type>,
        copies: &mut FxHashMap<Type, Type>,
    ) -> Type {
        let ty = self.resolve(ty);
        let node = &self.nodes[ty];
        let kind = match &node.content {
            Content::Known(TypeKind::Variable(v)) => return *replacements.get(v).unwrap_or(&ty),
            Content::Known(_) if self.is_exhausted() => return self.error,
            Content::Known(kind) if !node.ground => kind,
            _ => return ty,
        };
        if let Some(&copy) = copies.get(&ty) {
            return copy;
        }
        let (origin, witness) = (node.origin, node.witness);
        let kind = kind.clone().map_parts(|part| {
            self.copied_parts += 1;
            self.copy(part, replacements, copies)
        });
        let copy = self.known(kind, origin);
        self.nodes[copy].witness = witness;
        copies.insert(ty, copy);
        copy
    }
}

/// `A` to `Z`, then `A1` to `Z1`, and so on.
fn variable_name(number: usize) -> String {
    let letter = char::from(b'A' + (number % 26) as u8);
    match number / 26 {
        0 => letter.to_string(),
        round => format!("{letter}{round}"),
    }
}
