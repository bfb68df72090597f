//! The intermediate form: continuation-passing style with second-class continuations.
//!
//! A function is a set of continuations that end by naming the next one, so each becomes a basic
//! block and no continuation is ever a value. A variable is bound once, and is in scope wherever
//! its binding dominates. Types are gone; only representations remain.

mod code;
mod constants;
mod function;
mod graph;
mod interner;
mod journal;
mod liveness;
mod mentions;
mod parts;
mod print;
mod set;
mod verify;
mod visit;

pub use code::*;
pub use constants::*;
pub use function::{Function, FunctionKind};
pub use graph::Graph;
pub use interner::Interner;
pub use journal::{fired, step};
pub use liveness::{Liveness, Needs};
pub use mentions::Mentions;
pub use parts::Parts;
pub use set::VarSet;
pub use verify::verify;

use cranelift_entity::{PrimaryMap, entity_impl};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "f");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ContId(u32);
entity_impl!(ContId, "k");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);
entity_impl!(Var, "v");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LayoutId(u32);
entity_impl!(LayoutId, "layout");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StaticId(u32);
entity_impl!(StaticId, "static");

/// How a value is held. Objects and frames store their fields in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Repr {
    End,
    /// A counted object, or a constructor without fields of a type that has others with fields.
    Pointer,
    Float,
    Word,
}

pub struct Program {
    pub functions: PrimaryMap<FunctionId, Function>,
    pub constants: Constants,
    /// A process without parameters.
    pub root: FunctionId,
}

/// Where each of these goes, counting from `first`, when they are stored in the order of [`Repr`].
pub fn positions(reprs: &[Repr], first: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..reprs.len()).collect();
    order.sort_by_key(|&index| reprs[index]);
    let mut positions = vec![0; reprs.len()];
    for (rank, index) in order.into_iter().enumerate() {
        positions[index] = first + rank;
    }
    positions
}
