//! Types while they are being inferred.
//!
//! The solver has its own table of [`Type`]s, in which equal types are *not* merged: each node
//! remembers the text that it came from, so that a mismatch can point at both of its sides. Only
//! unknowns are joined, by union-find. Levels decide what a definition may generalise (Rémy, 1992).

mod polymorphism;
mod unify;

pub use unify::{Cause, Clash};

use crate::source::Span;
use crate::typed::{Type, TypeKind, TypeVariable};
use cranelift_entity::PrimaryMap;
use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use std::cell::RefCell;

/// The most parts that one type may have when it is written out.
pub const MAX_TYPE_PARTS: usize = 100_000;

pub struct Solver {
    nodes: PrimaryMap<Type, Node>,
    /// Looking an unknown up shortens its path, which no caller can observe.
    unknowns: RefCell<InPlaceUnificationTable<Unknown>>,
    pub variables: PrimaryMap<TypeVariable, Variable>,
    /// How many definitions enclose the code that is being checked.
    pub level: u32,
    /// The type of code whose fault has been reported. It agrees with every type.
    pub error: Type,
    /// Tells the nodes that the present walk has seen from those that it has not.
    walk: u32,
    copied_parts: usize,
}

struct Node {
    content: Content,
    /// The type, expression or command that it came from.
    origin: Option<Span>,
    /// The command that carries out this step of a signature.
    witness: Option<Span>,
    /// Known to hold no unknown and no variable, so that walks and copies can skip it.
    ground: bool,
    seen_by: u32,
}

enum Content {
    Unknown(Unknown),
    Error,
    Known(TypeKind),
}

#[derive(Clone, Copy)]
pub enum Shape<'s> {
    Unknown,
    Error,
    Known(&'s TypeKind),
}

/// Whether a type describes a value or a channel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Value,
    Channel,
}

pub struct Variable {
    pub name: String,
    /// Its first mention and its sort, unless it was inferred.
    pub written: Option<(Span, Sort)>,
    pub namesake: Namesake,
    level: u32,
}

/// A local signature may repeat the name of a variable of the signature around it. The two are
/// the same type if the local definition needs that, and are unrelated otherwise.
#[derive(Clone, Copy)]
pub enum Namesake {
    None,
    Undecided(Type),
    Same(Type),
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Unknown(u32);

#[derive(Clone, Copy, Debug)]
enum Solution {
    /// `node` stands for all the unknowns that have been joined.
    Open {
        level: u32,
        node: Type,
    },
    Solved(Type),
}

impl UnifyKey for Unknown {
    type Value = Solution;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Self {
        Unknown(index)
    }

    fn tag() -> &'static str {
        "Unknown"
    }
}

impl UnifyValue for Solution {
    type Error = NoError;

    fn unify_values(left: &Self, right: &Self) -> Result<Self, NoError> {
        Ok(match (left, right) {
            (Solution::Open { level: a, .. }, Solution::Open { level: b, .. }) if a <= b => *left,
            (Solution::Open { .. }, _) => *right,
            (Solution::Solved(_), _) => *left,
        })
    }
}

impl Node {
    fn new(content: Content, origin: Option<Span>, ground: bool) -> Self {
        Node {
            content,
            origin,
            witness: None,
            ground,
            seen_by: 0,
        }
    }
}

impl Solver {
    pub fn new() -> Self {
        let mut nodes = PrimaryMap::new();
        let error = nodes.push(Node::new(Content::Error, None, true));
        Solver {
            nodes,
            unknowns: RefCell::default(),
            variables: PrimaryMap::new(),
            level: 0,
            error,
            walk: 0,
            copied_parts: 0,
        }
    }

    pub fn unknown(&mut self) -> Type {
        let (level, node) = (self.level, self.nodes.next_key());
        let unknown = self
            .unknowns
            .get_mut()
            .new_key(Solution::Open { level, node });
        self.nodes
            .push(Node::new(Content::Unknown(unknown), None, false))
    }

    pub fn unknowns(&mut self, count: usize) -> Vec<Type> {
        (0..count).map(|_| self.unknown()).collect()
    }

    pub fn known(&mut self, kind: TypeKind, origin: impl Into<Option<Span>>) -> Type {
        let ground = self.is_ground(&kind);
        self.nodes
            .push(Node::new(Content::Known(kind), origin.into(), ground))
    }

    fn is_ground(&self, kind: &TypeKind) -> bool {
        let is_ground = |part| self.nodes[self.resolve(part)].ground;
        !matches!(kind, TypeKind::Variable(_)) && kind.parts().into_iter().all(is_ground)
    }

    /// A rigid variable of the definition that is being checked.
    pub fn variable(&mut self, name: String, written: Option<(Span, Sort)>) -> TypeVariable {
        self.variables.push(Variable {
            name,
            written,
            namesake: Namesake::None,
            level: self.level,
        })
    }

    /// The node that a type has come to stand for.
    pub fn resolve(&self, ty: Type) -> Type {
        match self.nodes[ty].content {
            Content::Unknown(unknown) => match self.solution(unknown) {
                Solution::Open { node, .. } => node,
                Solution::Solved(solved) => self.resolve(solved),
            },
            Content::Known(TypeKind::Variable(variable)) => match self.variables[variable].namesake
            {
                Namesake::Same(outer) => self.resolve(outer),
                Namesake::None | Namesake::Undecided(_) => ty,
            },
            Content::Known(_) | Content::Error => ty,
        }
    }

    fn solution(&self, unknown: Unknown) -> Solution {
        self.unknowns.borrow_mut().probe_value(unknown)
    }

    pub fn shape(&self, ty: Type) -> Shape<'_> {
        match &self.nodes[self.resolve(ty)].content {
            Content::Unknown(_) => Shape::Unknown,
            Content::Error => Shape::Error,
            Content::Known(kind) => Shape::Known(kind),
        }
    }

    pub fn kind(&self, ty: Type) -> Option<&TypeKind> {
        match self.shape(ty) {
            Shape::Known(kind) => Some(kind),
            Shape::Unknown | Shape::Error => None,
        }
    }

    pub fn is_error(&self, ty: Type) -> bool {
        matches!(self.shape(ty), Shape::Error)
    }

    pub fn origin(&self, ty: Type) -> Option<Span> {
        self.nodes[self.resolve(ty)].origin
    }

    /// The command that carries out the first step of a channel type, or else its origin.
    pub fn performer(&self, ty: Type) -> Option<Span> {
        let node = &self.nodes[self.resolve(ty)];
        node.witness.or(node.origin)
    }

    pub fn add_witness(&mut self, ty: Type, command: Span) {
        let node = self.resolve(ty);
        self.nodes[node].witness.get_or_insert(command);
    }

    /// Every part of some types, from left to right, or `None` if they are too large.
    pub fn all_parts(&self, types: &[Type]) -> Option<Vec<Type>> {
        let mut parts = Vec::new();
        let mut waiting: Vec<Type> = types.iter().rev().copied().collect();
        while let Some(ty) = waiting.pop() {
            parts.push(ty);
            if let Some(kind) = self.kind(ty) {
                waiting.extend(kind.parts().into_iter().rev());
            }
            if parts.len() + waiting.len() > MAX_TYPE_PARTS {
                return None;
            }
        }
        Some(parts)
    }
}
