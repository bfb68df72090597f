//! The edits that give a name a new spelling in one file, and keep its layout.

use crate::source::{FileId, Span};
use crate::syntax::{self, Node, Rule};
use rustc_hash::FxHashMap;

/// Edits of one text, in order.
pub struct Edits(pub Vec<(Span, String)>);

impl Edits {
    /// `None` if no edits keep the syntax tree as it is.
    pub fn respelling(file: FileId, text: &str, names: &[Span], new: &str) -> Option<Self> {
        let before = outline(file, text);
        let rules = |nodes: &[(Rule, Span)]| Vec::from_iter(nodes.iter().map(|it| it.0));
        let keeps_tree =
            |edits: &Edits| rules(&outline(file, &edits.apply(text))) == rules(&before);
        let plain = Edits(names.iter().map(|&it| (it, new.to_owned())).collect());
        if keeps_tree(&plain) {
            return Some(plain);
        }
        Some(plain.realigned(text, &before)).filter(keeps_tree)
    }

    pub fn apply(&self, text: &str) -> String {
        let (mut edited, mut done) = (String::new(), 0);
        for (span, new) in &self.0 {
            edited += &text[done..span.start as usize];
            edited += new;
            done = span.end as usize;
        }
        edited + &text[done..]
    }

    /// Where an offset of the old text lies in the new.
    pub fn moved(&self, offset: u32) -> u32 {
        let earlier = self.0.iter().take_while(|(span, _)| span.end <= offset);
        earlier.fold(offset, |at, (span, new)| {
            at + new.len() as u32 - (span.end - span.start)
        })
    }

    /// A block that opens right of a name moves with its end, so its further lines must move too.
    fn realigned(self, text: &str, nodes: &[(Rule, Span)]) -> Self {
        let columns = |text: &str| text.chars().count() as isize;
        let starts: FxHashMap<_, _> = nodes.iter().map(|&(_, it)| (it.start, it.file)).collect();
        let mut names = self.0.into_iter().peekable();
        // The column at which each name above ends, and how far that moves.
        let mut margins: Vec<(isize, isize)> = Vec::new();
        let (mut edits, mut start) = (Vec::new(), 0);
        for line in text.split_inclusive('\n') {
            let indent = line.len() - line.trim_start_matches(' ').len();
            let first = (start + indent) as u32;
            let mut shift = 0;
            // Other lines are empty, or comments, or the inside of a string.
            if let Some(&file) = starts.get(&first) {
                margins.retain(|&(column, _)| column <= indent as isize);
                shift = margins.last().map_or(0, |&(_, shift)| shift);
                let span = Span::at(file, start as u32).to(Span::at(file, first));
                let spaces = " ".repeat(indent.saturating_add_signed(shift));
                edits.extend((shift != 0).then_some((span, spaces)));
            }
            while let Some((span, new)) =
                names.next_if(|it| it.0.range().start < start + line.len())
            {
                shift += columns(&new) - columns(&text[span.range()]);
                margins.push((columns(&text[start..span.range().end]), shift));
                edits.push((span, new));
            }
            start += line.len();
        }
        Edits(edits)
    }
}

/// Each node of the concrete tree, before those within it.
fn outline(file: FileId, text: &str) -> Vec<(Rule, Span)> {
    fn visit(node: &Node, nodes: &mut Vec<(Rule, Span)>) {
        nodes.push((node.rule, node.span));
        node.children.iter().for_each(|child| visit(child, nodes));
    }
    let mut nodes = Vec::new();
    let statements = syntax::concrete(file, text).statements;
    statements.iter().for_each(|it| visit(it, &mut nodes));
    nodes
}
