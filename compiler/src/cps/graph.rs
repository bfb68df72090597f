//! The control-flow graph of a function: order, predecessors and dominance.

use super::{ContId, Function};
use cranelift_entity::SecondaryMap;

/// The only loops are those of self-recursion, so the graph is reducible.
pub struct Graph {
    /// The reachable continuations, each before all that it leads to except along a loop.
    pub order: Vec<ContId>,
    /// In that same order.
    pub predecessors: SecondaryMap<ContId, Vec<ContId>>,
    /// The position in `order`.
    rank: SecondaryMap<ContId, usize>,
    /// The positions that a continuation and all it dominates take in a walk of the dominator tree.
    subtree: SecondaryMap<ContId, (usize, usize)>,
    /// By rank, the last rank that each dominates.
    reach: Vec<usize>,
}

impl Graph {
    pub fn new(function: &Function) -> Graph {
        let order = reverse_postorder(function);
        let mut predecessors = SecondaryMap::<ContId, Vec<ContId>>::new();
        let mut rank = SecondaryMap::new();
        for (position, &cont) in order.iter().enumerate() {
            rank[cont] = position;
            function.conts[cont]
                .exit
                .for_each_target(|&target| predecessors[target].push(cont));
        }
        let mut graph = Graph {
            order,
            predecessors,
            rank,
            subtree: SecondaryMap::new(),
            reach: Vec::new(),
        };
        graph.number_dominator_tree();
        graph
    }

    pub fn dominates(&self, above: ContId, below: ContId) -> bool {
        let (first, end) = self.subtree[above];
        (first..end).contains(&self.subtree[below].0)
    }

    /// Whether `above` dominates nothing from `here` on, in the order.
    pub fn is_left_behind(&self, above: ContId, here: ContId) -> bool {
        self.reach[self.rank[above]] < self.rank[here]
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

    fn number_dominator_tree(&mut self) {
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
        self.reach = (0..self.order.len()).collect();
        for position in (1..self.order.len()).rev() {
            self.reach[parent[position]] = self.reach[parent[position]].max(self.reach[position]);
            size[parent[position]] += size[position];
        }
        let mut next_child = vec![0; self.order.len()];
        for (position, &cont) in self.order.iter().enumerate() {
            let first = next_child[parent[position]];
            next_child[parent[position]] += size[position];
            next_child[position] = first + 1;
            self.subtree[cont] = (first, first + size[position]);
        }
    }
}

fn reverse_postorder(function: &Function) -> Vec<ContId> {
    let mut order = Vec::new();
    let mut seen = SecondaryMap::<ContId, bool>::new();
    let mut stack = vec![(function.entry, false)];
    while let Some((cont, finished)) = stack.pop() {
        if finished {
            order.push(cont);
        } else if !std::mem::replace(&mut seen[cont], true) {
            stack.push((cont, true));
            function.conts[cont]
                .exit
                .for_each_target(|&target| stack.push((target, false)));
        }
    }
    order.reverse();
    order
}
