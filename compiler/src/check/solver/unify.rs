//! Makes two types equal, or finds where they part.

use super::{Content, MAX_TYPE_PARTS, Namesake, Shape, Solution, Solver, Unknown};
use crate::typed::{Type, TypeKind, TypeVariable};
use rustc_hash::FxHashSet;
use std::mem::discriminant;

pub struct Clash {
    pub cause: Cause,
    /// The innermost parts that disagree, in the order of the arguments of `unify`.
    pub parts: [Type; 2],
    /// The types around them, from the inside out, each with the position of the part that failed.
    pub around: Vec<([Type; 2], usize)>,
}

#[derive(Clone, Copy)]
pub enum Cause {
    Different,
    Cyclic,
    /// A variable of a local signature would become part of a type outside its definition.
    Escapes(TypeVariable),
    TooLarge,
}

impl Solver {
    pub fn unify(&mut self, left: Type, right: Type) -> Result<(), Clash> {
        self.unify_within([left, right], 0, &mut FxHashSet::default())
    }

    /// Gives its first shape to a type that is still unknown. The parts must be new unknowns.
    pub fn decide(&mut self, unknown: Type, shape: Type) {
        let decided = self.unify(unknown, shape);
        debug_assert!(decided.is_ok());
    }

    /// Gives a wanted type that is still unknown its shape before the parts of that shape are
    /// inferred. Doing so afterwards would walk over those parts again at each level of nesting.
    pub fn anticipate(&mut self, wanted: Type, shape: Type) -> Type {
        if let Shape::Unknown = self.shape(wanted) {
            // A failure is found again, and reported, when the type is required.
            let _ = self.unify(wanted, shape);
        }
        shape
    }

    /// `done` keeps the work in step with the nodes, however often a type repeats its parts.
    fn unify_within(
        &mut self,
        pair: [Type; 2],
        depth: usize,
        done: &mut FxHashSet<[Type; 2]>,
    ) -> Result<(), Clash> {
        let pair @ [left, right] = pair.map(|ty| self.resolve(ty));
        let clash = |cause| Clash {
            cause,
            parts: pair,
            around: Vec::new(),
        };
        match (&self.nodes[left].content, &self.nodes[right].content) {
            _ if left == right => Ok(()),
            _ if depth > MAX_TYPE_PARTS => Err(clash(Cause::TooLarge)),
            (&Content::Unknown(a), &Content::Unknown(b)) => {
                self.unknowns.get_mut().union(a, b);
                Ok(())
            }
            (&Content::Unknown(unknown), _) => self.solve(unknown, right).map_err(clash),
            (_, &Content::Unknown(unknown)) => self.solve(unknown, left).map_err(clash),
            (Content::Error, _) | (_, Content::Error) => Ok(()),
            (Content::Known(a), Content::Known(b)) if have_same_head(a, b) => {
                let parts = a.parts().into_iter().zip(b.parts());
                if parts.len() > 1 && !done.insert(pair) {
                    return Ok(());
                }
                for (position, parts) in parts.enumerate() {
                    if let Err(mut clash) = self.unify_within(parts.into(), depth + 1, done) {
                        clash.around.push((pair, position));
                        return Err(clash);
                    }
                }
                Ok(())
            }
            (&Content::Known(TypeKind::Variable(a)), &Content::Known(TypeKind::Variable(b)))
                if self.variables[a].name == self.variables[b].name =>
            {
                let is_inner = self.variables[a].level > self.variables[b].level;
                match self.adopt_namesake(if is_inner { a } else { b }) {
                    Some(_) => self.unify_within(pair, depth, done),
                    None => Err(clash(Cause::Different)),
                }
            }
            _ => Err(clash(Cause::Different)),
        }
    }

    fn solve(&mut self, unknown: Unknown, ty: Type) -> Result<(), Cause> {
        if let Solution::Open { level, node } = self.solution(unknown) {
            self.walk += 1;
            self.admit(ty, node, level, 0)?;
            self.unknowns
                .get_mut()
                .union_value(unknown, Solution::Solved(ty));
        }
        Ok(())
    }

    /// Checks that `ty` may stand for `target`, and brings its unknowns out to that one's level.
    fn admit(&mut self, ty: Type, target: Type, level: u32, depth: usize) -> Result<(), Cause> {
        let ty = self.resolve(ty);
        let node = &mut self.nodes[ty];
        if node.ground || std::mem::replace(&mut node.seen_by, self.walk) == self.walk {
            return Ok(());
        }
        match &node.content {
            _ if ty == target => return Err(Cause::Cyclic),
            _ if depth > MAX_TYPE_PARTS => return Err(Cause::TooLarge),
            Content::Error => {}
            Content::Unknown(_) => self.limit_level(ty, level),
            &Content::Known(TypeKind::Variable(variable)) => {
                if self.variables[variable].level > level {
                    let outer = self
                        .adopt_namesake(variable)
                        .ok_or(Cause::Escapes(variable))?;
                    self.admit(outer, target, level, depth)?;
                }
            }
            Content::Known(kind) => {
                let mut ground = true;
                for part in kind.parts() {
                    self.admit(part, target, level, depth + 1)?;
                    ground &= self.nodes[self.resolve(part)].ground;
                }
                self.nodes[ty].ground = ground;
            }
        }
        Ok(())
    }

    /// Keeps an unknown from being generalised by any definition inside `level`.
    pub fn limit_level(&mut self, ty: Type, level: u32) {
        let node = self.resolve(ty);
        if let Content::Unknown(unknown) = self.nodes[node].content {
            self.unknowns
                .get_mut()
                .union_value(unknown, Solution::Open { level, node });
        }
    }

    fn adopt_namesake(&mut self, variable: TypeVariable) -> Option<Type> {
        let namesake = &mut self.variables[variable].namesake;
        let Namesake::Undecided(outer) = *namesake else {
            return None;
        };
        *namesake = Namesake::Same(outer);
        Some(outer)
    }
}

fn have_same_head(left: &TypeKind, right: &TypeKind) -> bool {
    match (left, right) {
        (TypeKind::Variable(a), TypeKind::Variable(b)) => a == b,
        (TypeKind::Declared(a, _), TypeKind::Declared(b, _)) => a == b,
        (TypeKind::Tuple(a), TypeKind::Tuple(b)) => a.len() == b.len(),
        (TypeKind::Store(a), TypeKind::Store(b)) => {
            a.values.len() == b.values.len()
                && a.inputs.len() == b.inputs.len()
                && a.outputs.len() == b.outputs.len()
        }
        _ => discriminant(left) == discriminant(right),
    }
}
