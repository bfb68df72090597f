//! Which functions refer to which, starting from the root.

use super::{
    Atom, Callee, ContId, Exit, Function, FunctionId, LayoutId, LayoutKind, Op, Program, Statement,
    StaticId,
};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Mentions {
    /// An edge for each call, spawn, and record whose methods these are.
    graph: DiGraph<FunctionId, ()>,
    nodes: FxHashMap<FunctionId, NodeIndex>,
    /// Functions that are called by code which cannot see them, so their signature is fixed.
    pub methods: FxHashSet<FunctionId>,
    pub statics: FxHashSet<StaticId>,
}

impl Function {
    pub fn calls(&self, id: FunctionId) -> bool {
        self.calls_of(id).next().is_some()
    }

    /// The continuations that end by calling a function directly, each with where it goes on.
    pub fn calls_of(&self, id: FunctionId) -> impl Iterator<Item = (ContId, Option<ContId>)> {
        self.conts
            .iter()
            .filter_map(move |(cont, code)| match code.exit {
                Exit::Call(Callee::Direct(callee), _, then) if callee == id => Some((cont, then)),
                _ => None,
            })
    }

    /// Visits each function that is called or spawned directly, once for each place.
    pub fn for_each_callee(&self, mut visit: impl FnMut(FunctionId)) {
        for cont in self.conts.values() {
            for statement in &cont.statements {
                if let Statement::Spawn(callee, _) = statement {
                    visit(*callee);
                }
            }
            if let Exit::Call(Callee::Direct(callee), ..) = cont.exit {
                visit(callee);
            }
        }
    }
}

impl Mentions {
    pub fn new(program: &Program) -> Mentions {
        let mut mentions = Mentions {
            graph: DiGraph::new(),
            nodes: FxHashMap::default(),
            methods: FxHashSet::default(),
            statics: FxHashSet::default(),
        };
        mentions.node(program.root);
        let mut next = NodeIndex::new(0);
        while let Some(&id) = mentions.graph.node_weight(next) {
            let function = &program.functions[id];
            let mut callees = Vec::new();
            function.for_each_callee(|callee| callees.push(callee));
            let mut layouts: Vec<LayoutId> = Vec::new();
            let mut atoms = Vec::new();
            for cont in function.conts.values() {
                cont.for_each_atom(|&atom| atoms.push(atom));
                layouts.extend(
                    cont.statements
                        .iter()
                        .filter_map(|statement| match *statement {
                            Statement::Let(
                                _,
                                Op::Construct(layout, _) | Op::Reuse { layout, .. },
                            ) => Some(layout),
                            _ => None,
                        }),
                );
            }
            while let Some(atom) = atoms.pop() {
                if let Atom::Static(id) = atom
                    && mentions.statics.insert(id)
                {
                    let (layout, fields) = &program.constants.statics[id];
                    layouts.push(*layout);
                    atoms.extend(fields);
                }
            }
            for layout in layouts {
                if let LayoutKind::Record(methods) = &program.constants.layouts[layout].kind {
                    mentions.methods.extend(methods);
                    callees.extend(methods);
                    callees.extend(
                        methods
                            .iter()
                            .filter_map(|method| program.constants.borrowing.get(method)),
                    );
                }
            }
            for callee in callees {
                let callee = mentions.node(callee);
                mentions.graph.add_edge(next, callee, ());
            }
            next = NodeIndex::new(next.index() + 1);
        }
        mentions
    }

    fn node(&mut self, id: FunctionId) -> NodeIndex {
        *self
            .nodes
            .entry(id)
            .or_insert_with(|| self.graph.add_node(id))
    }

    pub fn reachable(&self) -> impl Iterator<Item = FunctionId> {
        self.graph.node_weights().copied()
    }

    /// The function of each place that mentions this one.
    pub fn callers(&self, id: FunctionId) -> impl Iterator<Item = FunctionId> {
        self.graph
            .neighbors_directed(self.nodes[&id], petgraph::Incoming)
            .map(|node| self.graph[node])
    }

    /// The groups of mutually recursive functions, each before those that call it.
    pub fn groups(&self) -> Vec<Vec<FunctionId>> {
        let groups = petgraph::algo::kosaraju_scc(&self.graph).into_iter();
        groups
            .map(|group| group.into_iter().map(|node| self.graph[node]).collect())
            .collect()
    }
}
