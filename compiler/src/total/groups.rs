//! Which definitions are checked, and which of them use one another.

use crate::source::Span;
use crate::typed::*;
use indexmap::IndexMap;
use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;
use std::sync::LazyLock;

/// All of the program's own definitions, and those of the library that they lead to, with what each uses.
pub struct Uses(IndexMap<Definition, Vec<(Definition, Span)>>);

/// Definitions that all lead to one another.
pub struct Group {
    pub members: Vec<Definition>,
    /// The others are local to these, and are reached only from them.
    pub entries: Vec<Definition>,
}

pub fn is_own(program: &Program, definition: Definition) -> bool {
    !program.library.contains(&definition.span(program).file)
}

/// A debug build can check all of the library that a program includes, as a test does.
fn is_subject(program: &Program, definition: Definition) -> bool {
    static WHOLE_LIBRARY: LazyLock<bool> = LazyLock::new(|| {
        cfg!(debug_assertions) && std::env::var_os("CAMPLC_WHOLE_LIBRARY").is_some()
    });
    is_own(program, definition)
        || *WHOLE_LIBRARY && !program.devices.contains(&definition.span(program).file)
}

impl Uses {
    pub fn find(program: &mut Program) -> Uses {
        let own = program.definitions().filter(|&it| is_subject(program, it));
        let mut uses: IndexMap<_, _> = own.map(|it| (it, Vec::new())).collect();
        let mut next = 0;
        while let Some((&user, _)) = uses.get_index(next) {
            user.visit_mut(program, |_, part| {
                if let Some((used, _, span)) = part.used() {
                    uses.entry(used).or_default();
                    uses[next].push((used, span));
                }
            });
            next += 1;
        }
        Uses(uses)
    }

    pub fn definitions(&self) -> impl Iterator<Item = Definition> {
        self.0.keys().copied()
    }

    pub fn recursive_groups(&self, program: &Program) -> Vec<Group> {
        let mut graph = DiGraph::<(), ()>::new();
        self.0.keys().for_each(|_| _ = graph.add_node(()));
        for (user, used) in self.0.values().enumerate() {
            for index in used.iter().filter_map(|(it, _)| self.0.get_index_of(it)) {
                graph.add_edge(NodeIndex::new(user), NodeIndex::new(index), ());
            }
        }
        let definition =
            |node: &NodeIndex| *self.0.get_index(node.index()).expect("it is a node").0;
        let mut groups = tarjan_scc(&graph);
        groups.retain(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
        let group = |mut nodes: Vec<NodeIndex>| {
            nodes.sort();
            let is_entry = |node: &&NodeIndex| {
                let mut users = graph.neighbors_directed(**node, petgraph::Incoming);
                !definition(node).is_nested(program)
                    || users.any(|it| nodes.binary_search(&it).is_err())
            };
            let members: Vec<_> = nodes.iter().map(definition).collect();
            let entries: Vec<_> = nodes.iter().filter(is_entry).map(definition).collect();
            // A walk leaves out what follows a wait for the outside, and so might miss a process.
            let has_process = members
                .iter()
                .any(|it| matches!(it, Definition::Process(_)));
            Group {
                entries: if entries.is_empty() || has_process {
                    members.clone()
                } else {
                    entries
                },
                members,
            }
        };
        groups.into_iter().map(group).collect()
    }

    /// The program's own uses of the library that lead to a group, unless that is the program's own.
    pub fn ways_into_library(
        &self,
        program: &Program,
        group: &Group,
    ) -> Option<Vec<(Definition, Span)>> {
        if is_subject(program, group.members[0]) {
            return None;
        }
        let mut leading: FxHashSet<_> = group.members.iter().copied().collect();
        let library = || self.0.iter().filter(|&(&it, _)| !is_own(program, it));
        while let Some((&user, _)) = library().find(|(user, used)| {
            !leading.contains(user) && used.iter().any(|it| leading.contains(&it.0))
        }) {
            leading.insert(user);
        }
        let own = self.0.iter().filter(|&(&it, _)| is_own(program, it));
        Some(
            own.flat_map(|(_, used)| used)
                .filter(|it| leading.contains(&it.0))
                .copied()
                .collect(),
        )
    }
}
