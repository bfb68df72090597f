//! The description of a channel type, and where two of them differ.
//!
//! It is a graph, a node to a line: what the node is, its edges as `NAME:LINE`, a tab, and the type as
//! the program wrote it. That last part is only for messages.

#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;

/// Two honest descriptions never come near this, and two others must not take all our time.
const MAX_PAIRS: usize = 200_000;
/// Of the handles and constructors on the way to a difference.
const MAX_SHOWN_STEPS: usize = 8;

pub struct Shape(Vec<Node>);

struct Node {
    kind: String,
    edges: Vec<(String, usize)>,
    written: String,
}

/// Two nodes that should be alike, and the visit and the edge that led to them.
struct Visit<'a> {
    nodes: [&'a Node; 2],
    from: Option<(usize, &'a str)>,
}

impl Shape {
    pub fn parse(text: &str) -> Option<Shape> {
        let count = text.lines().count();
        let edge = |word: &str| {
            let (name, line) = word.split_once(':')?;
            Some((name.to_owned(), line.parse().ok().filter(|&it| it < count)?))
        };
        let node = |line: &str| {
            let (structure, written) = line.split_once('\t')?;
            let mut words = structure.split(' ');
            Some(Node {
                kind: words.next()?.to_owned(),
                edges: words.map(edge).collect::<Option<_>>()?,
                written: written.to_owned(),
            })
        };
        let nodes = text.lines().map(node).collect::<Option<_>>()?;
        (count > 0).then_some(Shape(nodes))
    }

    /// The first place, if any, at which this caller's type is not the offer's.
    pub fn difference(&self, offer: &Shape) -> Option<String> {
        let mut visits = vec![Visit {
            nodes: [&self.0[0], &offer.0[0]],
            from: None,
        }];
        let mut seen = FxHashSet::from_iter([(0, 0)]);
        let mut next = 0;
        while let Some(&Visit {
            nodes: [ours, theirs],
            ..
        }) = visits.get(next)
        {
            if ours.kind != theirs.kind || ours.names().ne(theirs.names()) {
                return Some(describe(&visits, next));
            } else if next == MAX_PAIRS {
                return Some("the types are too large to compare".to_owned());
            }
            for ((name, one), (_, other)) in ours.edges.iter().zip(&theirs.edges) {
                if seen.insert((*one, *other)) {
                    visits.push(Visit {
                        nodes: [&self.0[*one], &offer.0[*other]],
                        from: Some((next, name)),
                    });
                }
            }
            next += 1;
        }
        None
    }
}

impl Node {
    fn names(&self) -> impl Iterator<Item = &str> {
        self.edges.iter().map(|(name, _)| &name[..])
    }

    fn name_missing_from(&self, other: &Node) -> Option<&str> {
        let theirs: FxHashSet<_> = other.names().collect();
        self.names()
            .find(|name| !name.is_empty() && !theirs.contains(name))
    }
}

fn describe(visits: &[Visit], last: usize) -> String {
    let way = std::iter::successors(visits[last].from, |&(before, _)| visits[before].from);
    let mut steps: Vec<_> = way
        .filter(|(_, name)| !name.is_empty())
        .take(MAX_SHOWN_STEPS)
        .map(|(_, name)| format!("`{name}`"))
        .collect();
    steps.reverse();
    let place = if steps.is_empty() {
        String::new()
    } else {
        format!(" after {}", steps.join(", "))
    };
    let [caller, offer] = visits[last].nodes;
    let spell = |side: usize| match visits[last].from {
        Some((before, "")) => format!(
            "`{}` in `{}`",
            visits[last].nodes[side].written, visits[before].nodes[side].written
        ),
        _ => format!("`{}`", visits[last].nodes[side].written),
    };
    let is_alike = caller.kind == offer.kind;
    let difference = match (
        caller.name_missing_from(offer),
        offer.name_missing_from(caller),
    ) {
        (Some(name), _) if is_alike => format!(
            "the caller's `{}` has `{name}`, and the offer's `{}` has not",
            caller.written, offer.written
        ),
        (_, Some(name)) if is_alike => format!(
            "the offer's `{}` has `{name}`, and the caller's `{}` has not",
            offer.written, caller.written
        ),
        _ if caller.written == offer.written => format!(
            "both have {}, but to the caller that means `{}`, and to the offer `{}`",
            spell(0),
            caller.kind,
            offer.kind
        ),
        _ => format!(
            "the caller has {} where the offer has {}",
            spell(0),
            spell(1)
        ),
    };
    format!("the types differ{place}: {difference}")
}
