//! Sets of variables that share their memory with the sets that they were made from.
//!
//! A table of a thousand calls has a thousand continuations, and up to a thousand variables are live
//! in each. Neighbouring sets differ in only a few, so copying, joining and subtracting them must not
//! look at the rest. The crates of persistent sets visit every member to do the last two.

use super::Var;
use cranelift_entity::EntityRef;
use std::rc::Rc;

const BITS: usize = u64::BITS as usize;

/// A tree of words, with a bit for each variable. It has no empty node.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct VarSet(Option<Rc<Node>>);

/// Word 0 is at the root, and any other word `n` is word `(n - 1) / 2` of child `(n - 1) % 2`.
#[derive(Clone, Default, PartialEq, Eq)]
struct Node {
    bits: u64,
    children: [VarSet; 2],
}

impl VarSet {
    pub fn contains(&self, var: Var) -> bool {
        let (mut set, mut word) = (self, var.index() / BITS);
        while let Some(node) = &set.0 {
            if word == 0 {
                return node.bits >> (var.index() % BITS) & 1 == 1;
            }
            (set, word) = (&node.children[(word - 1) % 2], (word - 1) / 2);
        }
        false
    }

    /// Returns whether it was absent.
    pub fn insert(&mut self, var: Var) -> bool {
        !self.contains(var) && self.toggle(var)
    }

    /// Returns whether it was present.
    pub fn remove(&mut self, var: Var) -> bool {
        self.contains(var) && self.toggle(var)
    }

    fn toggle(&mut self, var: Var) -> bool {
        self.toggle_bit(var.index() / BITS, 1 << (var.index() % BITS));
        true
    }

    fn toggle_bit(&mut self, word: usize, bit: u64) {
        let node = Rc::make_mut(self.0.get_or_insert_default());
        match word {
            0 => node.bits ^= bit,
            _ => node.children[(word - 1) % 2].toggle_bit((word - 1) / 2, bit),
        }
        self.0.take_if(|node| node.is_empty());
    }

    pub fn union(&self, other: &VarSet) -> VarSet {
        self.combine(other, |a, b| a | b)
    }

    pub fn intersection(&self, other: &VarSet) -> VarSet {
        self.combine(other, |a, b| a & b)
    }

    pub fn difference(&self, other: &VarSet) -> VarSet {
        self.combine(other, |a, b| a & !b)
    }

    fn combine(&self, other: &VarSet, op: fn(u64, u64) -> u64) -> VarSet {
        let whole_if = |bit: u64, set: &VarSet| VarSet(set.0.clone().filter(|_| bit == 1));
        let (ours, theirs) = match (&self.0, &other.0) {
            (_, None) => return whole_if(op(1, 0), self),
            (None, _) => return whole_if(op(0, 1), other),
            _ if self.is(other) => return whole_if(op(1, 1), self),
            (Some(ours), Some(theirs)) => (ours, theirs),
        };
        let node = Node {
            bits: op(ours.bits, theirs.bits),
            children: [0, 1].map(|side| ours.children[side].combine(&theirs.children[side], op)),
        };
        let unchanged = [ours, theirs].into_iter().find(|old| {
            old.bits == node.bits && (0..2).all(|side| old.children[side].is(&node.children[side]))
        });
        VarSet(
            unchanged
                .cloned()
                .or_else(|| (!node.is_empty()).then(|| Rc::new(node))),
        )
    }

    /// Whether the two are the same memory.
    fn is(&self, other: &VarSet) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }

    /// In order.
    pub fn to_vec(&self) -> Vec<Var> {
        let (mut vars, mut pending) = (Vec::new(), vec![(self, 0, 1)]);
        while let Some((set, word, stride)) = pending.pop() {
            let Some(node) = &set.0 else { continue };
            let mut bits = node.bits;
            while bits != 0 {
                vars.push(Var::new(word * BITS + bits.trailing_zeros() as usize));
                bits &= bits - 1;
            }
            let children = node.children.iter().zip([word + stride, word + 2 * stride]);
            pending.extend(children.map(|(child, first)| (child, first, 2 * stride)));
        }
        vars.sort_unstable();
        vars
    }
}

impl Node {
    fn is_empty(&self) -> bool {
        self.bits == 0 && self.children.iter().all(|child| child.0.is_none())
    }
}

impl Extend<Var> for VarSet {
    fn extend<Vars: IntoIterator<Item = Var>>(&mut self, vars: Vars) {
        vars.into_iter().for_each(|var| _ = self.insert(var));
    }
}
