//! Sequential types: declaring them, choosing them, and asking what they are made of.

use std::iter::zip;

use super::{Generator, Scope};
use crate::generated::tree::{
    BUILT_IN_NAMES, Constructor, Declaration, Definition, Generic, Name, Type,
};

pub type Substitution = Vec<(Generic, Type)>;

impl Type {
    pub fn list(item: Self) -> Self {
        Self::List(Box::new(item))
    }

    pub fn string() -> Self {
        Self::list(Self::Char)
    }

    /// A stored process never mentions a variable, so it counts as having no parts.
    pub fn parts(&self) -> &[Type] {
        match self {
            Self::Tuple(parts) | Self::Data(_, parts) | Self::Codata(_, parts) => parts,
            Self::List(item) | Self::Array(item) => std::slice::from_ref(item),
            _ => &[],
        }
    }

    pub fn with_parts(&self, mut parts: Vec<Type>) -> Self {
        match self {
            Self::Tuple(_) => Self::Tuple(parts),
            Self::Data(name, _) => Self::Data(*name, parts),
            Self::Codata(name, _) => Self::Codata(*name, parts),
            Self::List(_) => Self::list(parts.remove(0)),
            Self::Array(_) => Self::Array(Box::new(parts.remove(0))),
            _ => self.clone(),
        }
    }

    /// Whether the two differ in their parts at most.
    pub fn is_kin_of(&self, other: &Type) -> bool {
        self.parts().len() == other.parts().len() && self.with_parts(other.parts().into()) == *other
    }

    pub fn is_closed(&self) -> bool {
        !matches!(self, Self::Variable(_)) && self.parts().iter().all(Self::is_closed)
    }

    pub fn substitute(&self, substitution: &Substitution) -> Self {
        match self {
            Self::Variable(generic) => {
                let found = substitution.iter().find(|(key, _)| key == generic);
                found.map_or(self, |(_, ty)| ty).clone()
            }
            _ => self.with_parts(
                self.parts()
                    .iter()
                    .map(|t| t.substitute(substitution))
                    .collect(),
            ),
        }
    }

    /// Guesses from position what the variables must be for this type to become `target`.
    pub fn align(&self, target: &Type, substitution: &mut Substitution) {
        match self {
            Self::Variable(generic) => substitution.push((*generic, target.clone())),
            _ => zip(self.parts(), target.parts()).for_each(|(a, b)| a.align(b, substitution)),
        }
    }
}

impl Declaration {
    fn is_built_in(&self) -> bool {
        self.members[0].0.0 < BUILT_IN_NAMES.len()
    }
}

impl Generator {
    pub(super) fn declare_type(&mut self) {
        let parameters = self.several(0..=2, |g| Type::Variable(g.generic(false)));
        let scope = self.scope_of(&parameters);
        let is_data = self.chance(65);
        let itself = match is_data {
            true => Type::Data(self.name(), parameters),
            false => Type::Codata(self.name(), parameters),
        };
        let mut members = Vec::new();
        for index in 0..self.rng.usize(1..=4) {
            // The first member never recurses, so every type has a smallest value.
            let part = |g: &mut Self| match index > 0 && g.chance(45) {
                true => itself.clone(),
                false => g.random_type(&scope, 1),
            };
            let (arguments, result) = match is_data {
                true => (self.several(0..=3, part), itself.clone()),
                false => {
                    let arguments = self.several(0..=1, |g| g.random_type(&scope, 0));
                    (arguments, part(self))
                }
            };
            members.push((self.name(), arguments, result));
        }
        let declaration = Declaration { itself, members };
        self.declarations.push(declaration.clone());
        self.definitions.push(Definition::Type(declaration));
    }

    pub(super) fn generic(&mut self, comparable: bool) -> Generic {
        let name = self.name();
        Generic { name, comparable }
    }

    /// A scope in which `random_type` may choose these types.
    pub(super) fn scope_of(&mut self, types: &[Type]) -> Scope {
        Scope {
            variables: types.iter().map(|ty| (self.name(), ty.clone())).collect(),
            ..Scope::default()
        }
    }

    /// A type of which values can be made in the scope. It is often that of a variable, so that
    /// values get used, and used more than once.
    pub(super) fn random_type(&mut self, scope: &Scope, depth: usize) -> Type {
        if !scope.variables.is_empty() && self.chance(45) {
            return self.pick(&scope.variables).1;
        }
        if self.packs && self.chance(if depth == 0 { 15 } else { 35 }) {
            return self.packed_type(scope, depth);
        }
        let inner = |g: &mut Self| g.random_type(scope, depth - 1);
        match self.rng.usize(..if depth == 0 { 8 } else { 24 }) {
            3 => Type::Double,
            4 => Type::Char,
            5 => Type::Bool,
            6 => Type::string(),
            8 => Type::Tuple(Vec::new()),
            9..=11 => Type::Tuple(self.several(2..=3, inner)),
            12..=14 => Type::list(inner(self)),
            15..=18 => self.sum_type(scope, depth),
            19.. => self.declared_type(scope, depth, |_| true),
            _ => Type::Int,
        }
    }

    /// A type with several constructors.
    pub(super) fn sum_type(&mut self, scope: &Scope, depth: usize) -> Type {
        if self.chance(20) {
            return Type::list(self.random_type(scope, depth - 1));
        }
        self.declared_type(scope, depth, |declaration| {
            matches!(declaration.itself, Type::Data(..)) && declaration.members.len() > 1
        })
    }

    /// The program's own types are as likely as all of the Prelude's.
    fn declared_type(
        &mut self,
        scope: &Scope,
        depth: usize,
        test: fn(&Declaration) -> bool,
    ) -> Type {
        let only_own = self.chance(50);
        let fitting = || self.declarations.iter().filter(|it| test(it));
        let mut choices: Vec<_> = fitting()
            .filter(|it| only_own && !it.is_built_in())
            .collect();
        if choices.is_empty() {
            choices.extend(fitting());
        }
        let generic = self.rng.choice(choices).unwrap().itself.clone();
        let arguments = generic
            .parts()
            .iter()
            .map(|_| self.random_type(scope, depth - 1));
        generic.with_parts(arguments.collect())
    }

    /// A tuple or a list that holds a type with several constructors.
    pub(super) fn nested_type(&mut self, scope: &Scope) -> Type {
        let mut parts = self.several(1..=2, |g| g.random_type(scope, 0));
        parts.push(match self.chance(30) {
            true => Type::Data(
                Name::built_in("Either"),
                self.several(2..=2, |g| g.random_type(scope, 0)),
            ),
            false => self.sum_type(scope, 1),
        });
        if self.chance(25) {
            parts.push(self.pick(&parts));
        }
        self.rng.shuffle(&mut parts);
        match self.rng.usize(..4) {
            0 => Type::list(self.sum_type(scope, 2)),
            1 => Type::list(Type::Tuple(parts)),
            _ => Type::Tuple(parts),
        }
    }

    /// A declared type whose values can branch, if one turns up.
    pub(super) fn tree_type(&mut self, scope: &Scope) -> Option<Type> {
        let types = self.several(20..=20, |g| g.random_type(scope, 1));
        types.into_iter().find(|ty| {
            let branches = |parts: &[Type]| parts.iter().filter(|&part| part == ty).count() > 1;
            self.constructors(ty)
                .iter()
                .any(|(_, parts)| branches(parts))
        })
    }

    pub(super) fn comparable_type(&mut self, scope: &Scope) -> Type {
        let ty = self.random_type(scope, 2);
        if self.is_comparable(&ty) {
            ty
        } else {
            Type::Int
        }
    }

    /// Whether each variable that is compared stands for a type that can be.
    pub(super) fn allows(&self, substitution: &Substitution) -> bool {
        let mut choices = substitution.iter();
        choices.all(|(generic, ty)| !generic.comparable || self.is_comparable(ty))
    }

    pub(super) fn is_comparable(&self, ty: &Type) -> bool {
        let fields = self
            .constructors(ty)
            .into_iter()
            .flat_map(|(_, types)| types);
        match ty {
            Type::Codata(..) | Type::Store(_) => false,
            Type::Variable(generic) => generic.comparable,
            _ => fields
                .chain(ty.parts().iter().cloned())
                .all(|part| part == *ty || self.is_comparable(&part)),
        }
    }

    /// The constructors of a type with their arguments, the smallest first; none if it has none.
    pub(super) fn constructors(&self, ty: &Type) -> Vec<(Constructor, Vec<Type>)> {
        match ty {
            Type::Bool => [false, true].map(|b| (Constructor::Bool(b), vec![])).into(),
            Type::Tuple(parts) => vec![(Constructor::Tuple, parts.clone())],
            Type::List(item) => vec![
                (Constructor::Nil, vec![]),
                (Constructor::Cons, vec![(**item).clone(), ty.clone()]),
            ],
            Type::Data(..) => (self.members(ty).into_iter())
                .map(|(name, arguments, _)| (Constructor::Declared(name), arguments))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The constructors or destructors of a declared type, at its arguments.
    pub(super) fn members(&self, ty: &Type) -> Vec<(Name, Vec<Type>, Type)> {
        let instance = |declaration: &Declaration| {
            let mut substitution = Vec::new();
            declaration.itself.align(ty, &mut substitution);
            let members = declaration.members.iter().map(|(name, arguments, result)| {
                let arguments = arguments.iter().map(|t| t.substitute(&substitution));
                (*name, arguments.collect(), result.substitute(&substitution))
            });
            (declaration.itself.substitute(&substitution) == *ty).then(|| members.collect())
        };
        self.declarations.iter().find_map(instance).unwrap()
    }
}
