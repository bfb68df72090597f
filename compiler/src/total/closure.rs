//! Looks for a cycle of calls that could be gone round for ever (Lee, Jones and Ben-Amram, POPL 2001).
//!
//! Any endless run of calls ends up repeating a cycle whose *graph* of changes, followed by itself, is
//! itself again. So it is enough that each such graph has a measure that shrinks.

use super::measures::Measure;
use crate::source::Span;
use crate::typed::{DeclarationId, Definition};
use cranelift_entity::EntityRef;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

/// There can be exponentially many graphs.
const MAX_GRAPHS: usize = 20_000;

/// What has happened to a measure. Of two in a row the greater counts, and an odd one is progress.
///
/// On a channel that is the handle of the outermost protocol: progress if it was received, and none if
/// it was sent. So the two ends of one channel never both count it as progress.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Change(u32);

impl Change {
    pub const NONE: Change = Change(0);

    pub fn of(has_shrunk: bool) -> Change {
        Change(has_shrunk.into())
    }

    /// A type can use only those that are declared before it, or with it.
    pub fn of_handle(protocol: DeclarationId, is_received: bool) -> Change {
        Change(2 * protocol.index() as u32 + if is_received { 1 } else { 2 })
    }

    pub fn is_progress(self) -> bool {
        self.0 % 2 == 1
    }
}

/// From a measure of the caller to one of the callee, in order.
pub type Graph = Vec<(usize, usize, Change)>;

pub struct Call {
    pub caller: Definition,
    pub callee: Definition,
    pub span: Span,
    pub graph: Graph,
    /// It steps an Int that was tested in a way which still lets it wrap round.
    pub may_wrap: bool,
}

/// The calls within a group.
#[derive(Default)]
pub struct Calls {
    pub all: Vec<Call>,
    pub measures: IndexMap<Definition, Vec<Measure>>,
    /// For each definition, what to call its slots.
    pub names: IndexMap<Definition, Vec<String>>,
    /// A race that is run again for a lost member, after it has added one that may be lost in turn.
    pub restless_race: Option<(Definition, Span)>,
}

pub enum Spin<'a> {
    Cycle(Vec<&'a Call>, Graph),
    Race(Definition, Span),
    TooIntricate(Definition),
}

fn compose(first: &Graph, second: &Graph) -> Graph {
    let mut both = Graph::new();
    for &(from, middle, change) in first {
        let onward = second[second.partition_point(|it| it.0 < middle)..]
            .iter()
            .take_while(|it| it.0 == middle);
        both.extend(onward.map(|&(_, to, later)| (from, to, change.max(later))));
    }
    both.sort_unstable_by_key(|&(from, to, change)| (from, to, !change.is_progress()));
    both.dedup_by_key(|it| (it.0, it.1));
    both
}

/// The shortest cycle comes first.
pub fn find_spin(calls: &Calls) -> Option<Spin<'_>> {
    if let Some((process, span)) = calls.restless_race {
        return Some(Spin::Race(process, span));
    }
    let mut paths = IndexSet::<_, FxBuildHasher>::default();
    // For each path, its last call and the path before that.
    let mut steps: Vec<(&Call, Option<usize>)> = Vec::new();
    for call in &calls.all {
        steps.extend(
            paths
                .insert((call.caller, call.callee, call.graph.clone()))
                .then_some((call, None)),
        );
    }
    let mut next = 0;
    while let Some((start, end, graph)) = paths.get_index(next).cloned() {
        let shrinks = graph
            .iter()
            .any(|&(from, to, change)| from == to && change.is_progress());
        if start == end && !shrinks && compose(&graph, &graph) == graph {
            let backwards = std::iter::successors(Some(steps[next]), |step| Some(steps[step.1?]));
            let mut cycle: Vec<_> = backwards.map(|step| step.0).collect();
            cycle.reverse();
            return Some(Spin::Cycle(cycle, graph));
        } else if next == MAX_GRAPHS {
            return Some(Spin::TooIntricate(start));
        }
        for call in calls.all.iter().filter(|it| it.caller == end) {
            let is_new = paths.insert((start, call.callee, compose(&graph, &call.graph)));
            steps.extend(is_new.then_some((call, Some(next))));
        }
        next += 1;
    }
    None
}
