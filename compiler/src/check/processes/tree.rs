//! The new channels of a `plug` must join its phrases into a tree. That is what rules out deadlock.

use super::plug::channels_of;
use crate::check::Checker;
use crate::check::wording::{list, quoted_list};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{CommandKind, PlugPhrase};
use crate::typed::{Block, LastKind};
use petgraph::algo::astar;
use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

/// A new channel: the two phrases that it joins, and its mention in each.
pub struct Link<'a> {
    pub name: &'a str,
    pub phrases: [usize; 2],
    pub places: [Span; 2],
}

/// More labels than this would bury the message.
const MAX_LABELS: usize = 8;

impl Checker<'_> {
    /// Then a cycle is most likely an attempt to race a list of channels.
    fn leads_to_race(&self, blocks: &[Block]) -> bool {
        let (mut pending, mut seen, mut races) = (blocks.to_vec(), FxHashSet::default(), false);
        while let Some(mut block) = pending.pop() {
            block.visit_mut(&mut |block| match &block.last.kind {
                LastKind::Race(_) => races = true,
                LastKind::Call(callee, ..) if seen.insert(callee.id) => {
                    let phrases = &self.program.processes[callee.id].phrases;
                    pending.extend(phrases.iter().map(|it| it.body.block.clone()));
                }
                _ => {}
            });
        }
        races
    }

    pub(super) fn require_tree(
        &mut self,
        phrases: &[PlugPhrase],
        blocks: &[Block],
        links: &[Link],
        place: Span,
    ) {
        let mut parts = UnionFind::new(phrases.len());
        if let Some(closing) = links
            .iter()
            .position(|link| !parts.union(link.phrases[0], link.phrases[1]))
        {
            let races = !self.rescues.is_empty() || self.leads_to_race(blocks);
            return self.report(cycle(phrases, &links[..closing], &links[closing], races));
        }
        let parts = parts.into_labeling();
        let mut sizes = vec![0; phrases.len()];
        parts.iter().for_each(|&part| sizes[part] += 1);
        let Some(main) = (0..phrases.len())
            .rev()
            .max_by_key(|&number| sizes[parts[number]])
        else {
            return;
        };
        let cut_off: Vec<_> = (0..phrases.len())
            .filter(|&number| parts[number] != parts[main])
            .collect();
        if cut_off.is_empty() {
            return;
        }
        let names = list(cut_off.iter().map(|&number| title(phrases, number)), "and");
        let verb = if cut_off.len() == 1 { "is" } else { "are" };
        let mut diagnostic = Diagnostic::error(
            Code::PlugDisconnected,
            format!("{names} {verb} cut off from the rest of this `plug`"),
        );
        for &number in cut_off.iter().take(MAX_LABELS) {
            diagnostic = diagnostic.label(
                head(&phrases[number]),
                format!("no new channel leads from here to {}", title(phrases, main)),
            );
        }
        self.report(
            diagnostic
                .label(place, "its phrases must all be connected")
                .help(
                    "Join them by a new channel: an output of one phrase and an input of \
                     another. One of type `TopBot`, which both just close, is enough.",
                ),
        );
    }
}

/// `closing` makes a cycle with some of the links in `forest`.
fn cycle(phrases: &[PlugPhrase], forest: &[Link], closing: &Link, races: bool) -> Diagnostic {
    let edges = forest
        .iter()
        .map(|link| (link.phrases[0] as u32, link.phrases[1] as u32, link.name));
    let graph = UnGraph::<(), &str>::from_edges(edges);
    let [start, goal] = closing.phrases.map(NodeIndex::new);
    let path = astar(&graph, start, |node| node == goal, |_| 1, |_| 0)
        .map(|(_, path)| path)
        .unwrap_or_default();
    let steps = path
        .windows(2)
        .filter_map(|pair| graph.find_edge(pair[0], pair[1]));
    let links: Vec<_> = steps
        .map(|edge| &forest[edge.index()])
        .chain([closing])
        .collect();

    let names = quoted_list(links.iter().map(|link| link.name), "and");
    let mut diagnostic = Diagnostic::error(
        Code::PlugCycle,
        format!("the channels {names} form a cycle in this `plug`"),
    );
    for link in links.iter().rev().take(MAX_LABELS) {
        let [from, to] = link.phrases.map(|number| title(phrases, number));
        diagnostic = diagnostic.label(link.places[1], format!("joins {from} and {to}"));
    }
    diagnostic.help(if races {
        "Processes in a ring could all wait for each other for ever. To race any number of \
         channels, keep them all in one process, in a pool: `pool p`, `add c to p`, and a `race` \
         with the arm `c from p -> …`."
    } else if links.len() == 2 {
        "Two processes with two channels between them could each wait on a different one for \
         ever. Use one channel: it can carry messages both ways."
    } else {
        "Processes in a ring could all wait for each other for ever. Remove one of these \
         channels, and send its messages back along the others."
    })
}

/// A phrase by the process that it calls, if no other calls that too, or else by its number.
fn title(phrases: &[PlugPhrase], number: usize) -> String {
    let is_unique = |name: &&str| {
        phrases
            .iter()
            .filter(|other| callee(other) == Some(name))
            .count()
            == 1
    };
    match callee(&phrases[number]).filter(is_unique) {
        Some(name) => format!("`{name}`"),
        None => format!("phrase {}", number + 1),
    }
}

fn callee(phrase: &PlugPhrase) -> Option<&str> {
    match (&phrase.channels, phrase.body.only_call()) {
        (None, Some(CommandKind::Call(path, ..))) => Some(&path.name.text),
        _ => None,
    }
}

fn head(phrase: &PlugPhrase) -> Span {
    channels_of(phrase)
        .filter(|_| phrase.channels.is_some())
        .map_or(phrase.span, |list| list.span)
}
