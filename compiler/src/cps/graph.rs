//! The control-flow graph of a function: order, predecessors and dominance.

use super::{ContId, Function};
use cranelift_entity::{EntityRef, SecondaryMap};
use std::cell::OnceCell;
use std::ops::Index;

/// The only loops are those of self-recursion, so the graph is reducible.
pub struct Graph {
    /// The reachable continuations, each before all that it leads to except along a loop.
    pub order: Vec<ContId>,
    /// In that same order.
    pub predecessors: Predecessors,
    /// The position in `order`.
    rank: SecondaryMap<ContId, usize>,
    /// Most passes never ask.
    dominators: OnceCell<Dominators>,
}

/// Those of all continuations, in one row. Making graphs is much of the optimiser's time.
pub struct Predecessors {
    all: Vec<ContId>,
    /// Where each continuation's start, and last of all where the row ends.
    starts: Vec<usize>,
}

impl Index<ContId> for Predecessors {
    type Output = [ContId];

    fn index(&self, cont: ContId) -> &[ContId] {
        match self.starts.get(cont.index()..cont.index() + 2) {
            Some(&[start, end]) => &self.all[start..end],
            _ => &[],
        }
    }
}

impl Predecessors {
    fn new(function: &Function, order: &[ContId]) -> Predecessors {
        let exit = |&cont: &ContId| &function.conts[cont].exit;
        let mut starts = vec![0; function.conts.len() + 1];
        order
            .iter()
            .for_each(|cont| exit(cont).for_each_target(|it| starts[it.index()] += 1));
        let mut total = 0;
        for count in &mut starts {
            total += *count;
            *count = total;
        }
        let mut all = vec![function.entry; total];
        for cont in order.iter().rev() {
            exit(cont).for_each_target(|target| {
                starts[target.index()] -= 1;
                all[starts[target.index()]] = *cont;
            });
        }
        Predecessors { all, starts }
    }
}

struct Dominators {
    /// The positions that a continuation and all it dominates take in a walk of the dominator tree.
    subtree: SecondaryMap<ContId, (usize, usize)>,
    /// By rank, the last rank that each dominates.
    reach: Vec<usize>,
}

impl Graph {
    pub fn new(function: &Function) -> Graph {
        let order = reverse_postorder(function);
        let mut rank = SecondaryMap::new();
        rank.resize(function.conts.len());
        for (position, &cont) in order.iter().enumerate() {
            rank[cont] = position;
        }
        Graph {
            predecessors: Predecessors::new(function, &order),
            order,
            rank,
            dominators: OnceCell::new(),
        }
    }

    pub fn dominates(&self, above: ContId, below: ContId) -> bool {
        let subtree = &self.dominators().subtree;
        let (first, end) = subtree[above];
        (first..end).contains(&subtree[below].0)
    }

    /// Whether `above` dominates nothing from `here` on, in the order.
    pub fn is_left_behind(&self, above: ContId, here: ContId) -> bool {
        self.dominators().reach[self.rank[above]] < self.rank[here]
    }

    pub fn rank(&self, cont: ContId) -> usize {
        self.rank[cont]
    }

    pub fn is_back_edge(&self, from: ContId, to: ContId) -> bool {
        self.rank[to] <= self.rank[from]
    }

    pub fn is_loop_header(&self, cont: ContId) -> bool {
        self.predecessors[cont]
            .last()
            .is_some_and(|&from| self.is_back_edge(from, cont))
    }

    pub fn has_loop(&self) -> bool {
        self.order.iter().any(|&cont| self.is_loop_header(cont))
    }

    fn dominators(&self) -> &Dominators {
        self.dominators.get_or_init(|| self.number_dominator_tree())
    }

    fn number_dominator_tree(&self) -> Dominators {
        let mut parent = vec![0; self.order.len()];
        // So that a long chain of branches to one join is climbed only once.
        let mut climbed_for = vec![0; self.order.len()];
        for (position, &cont) in self.order.iter().enumerate().skip(1) {
            let ranks = self.predecessors[cont].iter().map(|&from| self.rank[from]);
            let common = ranks
                .filter(|&rank| rank < position)
                .reduce(|mut common, mut other| {
                    while common != other && climbed_for[other] != position {
                        if other > common {
                            climbed_for[other] = position;
                            other = parent[other];
                        } else {
                            common = parent[common];
                        }
                    }
                    common
                });
            parent[position] = common.unwrap_or(0);
        }
        let mut size = vec![1; self.order.len()];
        let mut reach: Vec<usize> = (0..self.order.len()).collect();
        for position in (1..self.order.len()).rev() {
            reach[parent[position]] = reach[parent[position]].max(reach[position]);
            size[parent[position]] += size[position];
        }
        let mut subtree = SecondaryMap::with_capacity(self.order.len());
        let mut next_child = vec![0; self.order.len()];
        for (position, &cont) in self.order.iter().enumerate() {
            let first = next_child[parent[position]];
            next_child[parent[position]] += size[position];
            next_child[position] = first + 1;
            subtree[cont] = (first, first + size[position]);
        }
        Dominators { subtree, reach }
    }
}

fn reverse_postorder(function: &Function) -> Vec<ContId> {
    let mut order = Vec::with_capacity(function.conts.len());
    let mut seen = vec![false; function.conts.len()];
    let mut stack = Vec::with_capacity(function.conts.len());
    stack.push((function.entry, false));
    while let Some((cont, finished)) = stack.pop() {
        if finished {
            order.push(cont);
        } else if !std::mem::replace(&mut seen[cont.index()], true) {
            stack.push((cont, true));
            function.conts[cont]
                .exit
                .for_each_target(|&target| stack.push((target, false)));
        }
    }
    order.reverse();
    order
}
