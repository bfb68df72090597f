//! The style: where lines break, and how far they are indented.
//!
//! A node is printed with the nesting at which its further lines start: one step right of the line
//! on which it begins. So wherever a comment forces a break, layout reads the next line as going on.

use super::gaps::Gap;
use super::shape::*;
use super::{Doc, INDENT, Printer};
use crate::syntax::{Node, Row, Rule};
use pretty::DocAllocator;

impl<'a> Printer<'a> {
    pub(super) fn file(&mut self, statements: &[Node]) -> Doc<'a> {
        let mut doc = self.arena.nil();
        let mut previous = None;
        for statement in statements {
            let gap = match (previous.replace(statement.rule), statement.rule) {
                (None, _)
                | (Some(Rule::include), Rule::include)
                | (Some(Rule::alias), Rule::alias) => Gap::Item,
                _ => Gap::BlankLine,
            };
            doc = doc.append(self.fresh(gap, statement));
        }
        doc.append(self.gap(Gap::Item, self.text.trim_end().len() as u32))
    }

    fn node(&mut self, node: &Node) -> Doc<'a> {
        use Rule::*;
        let children = &node.children[..];
        match node.rule {
            _ if node.token.is_some() => self.arena.text(&self.text[node.span.range()]),
            expression => self.operators(children),
            if_expression | if_command | on_if => self.conditional(children),
            function | process => self.definition(node),
            process_type | process_arguments => self.sections(node).group(),
            let_expression => self.sequence(children.iter()).group(),
            // A line that a comment breaks could not go on right of where the binding starts.
            _ if is_lone_binding(node)
                && self.comment_before(node.get(binding).span.end).is_none() =>
            {
                self.after(Gap::Space, node.get(binding))
            }
            _ if children[0].rule == OPEN => self.block(node, Gap::NewLine),
            tuple | list | record | tuple_pattern | list_pattern | record_pattern | tuple_type
            | used => self.bracketed(node, false),
            _ => self.sequence(written(node)),
        }
    }

    /// A node that goes on in the same line.
    fn after(&mut self, gap: Gap, node: &Node) -> Doc<'a> {
        self.gap(gap, node.span.start).append(self.node(node))
    }

    /// A node that starts a line, if its gap breaks.
    fn fresh(&mut self, gap: Gap, node: &Node) -> Doc<'a> {
        self.gap(gap, node.span.start)
            .append(self.node(node).nest(INDENT))
    }

    /// A word such as `in` that goes back to the column at which its construct's line starts.
    fn outdented(&mut self, gap: Gap, word: &Node) -> Doc<'a> {
        self.after(gap, word).nest(-INDENT)
    }

    fn sequence<'n>(&mut self, nodes: impl Iterator<Item = &'n Node>) -> Doc<'a> {
        use Rule::*;
        let mut nodes = nodes.peekable();
        let mut doc = self.arena.nil();
        let mut previous: Option<&Node> = None;
        while let Some(node) = nodes.next() {
            let is_resumed =
                |next: &&Node| matches!(next.rule, IN | AND | WHERE | RIGHT_PAREN | COMMA);
            let is_interrupted =
                nodes.peek().is_some_and(|it| !is_resumed(it)) && ends_in_block(node);
            let part = match previous {
                None => self.node(node),
                Some(before) if is_lone_binding(before) => self.outdented(Gap::Line, node),
                Some(_) if matches!(node.rule, IN | AND | WHERE) => {
                    self.outdented(Gap::NewLine, node)
                }
                Some(_) if is_block(node) => self.node(node),
                Some(before) if !is_resumed(&node) && ends_in_block(before) => {
                    self.after(Gap::NewLine, node)
                }
                Some(before) if is_body(before, node) => self.body(node),
                Some(before) if before.rule == LEFT_PAREN && node.rule == process_phrase => {
                    self.fresh(Gap::Break, node).group()
                }
                Some(before) if is_arguments(before, node) => self
                    .gap(Gap::None, node.span.start)
                    .append(self.bracketed(node, true)),
                Some(before)
                    if before.rule == COLONS
                        && matches!(node.rule, function_type | process_type) =>
                {
                    let gap = self.gap(Gap::Line, node.span.start);
                    gap.append(self.sections(node)).nest(INDENT).group()
                }
                Some(before) if before.rule == COMMA => self.fresh(Gap::Fill, node),
                Some(before) => self.after(gap_between(before, node), node),
            };
            // What follows a block must start left of its items.
            doc = doc.append(if is_interrupted {
                part.nest(INDENT)
            } else {
                part
            });
            previous = Some(node);
        }
        doc
    }

    /// What follows `->`, `=` or `:=`, and in a chain `then` and `else`.
    fn body(&mut self, node: &Node) -> Doc<'a> {
        match hugs(node) && self.comment_before(node.span.start).is_none() {
            true => self.after(Gap::Space, node),
            false => self.fresh(Gap::Line, node).group(),
        }
    }

    fn block(&mut self, block: &Node, first_gap: Gap) -> Doc<'a> {
        let items: Vec<_> = block.items().collect();
        let (Some(first), Some(last)) = (items.first(), items.last()) else {
            return self.gap(Gap::Space, block.span.start).append("{}");
        };
        let mut doc = self.fresh(first_gap, first);
        for item in &items[1..] {
            doc = doc.append(self.fresh(Gap::Item, item));
        }
        doc.append(self.comments_ending_block(first.span, last.span))
    }

    /// A single short phrase with no signature stays on the line of its name.
    fn definition(&mut self, node: &Node) -> Doc<'a> {
        let (phrases, heading) = node
            .children
            .split_last()
            .expect("a definition has phrases");
        let is_short = node.find(Rule::COLONS).is_none() && phrases.items().count() == 1;
        self.sequence(heading.iter()).append(
            self.block(phrases, if is_short { Gap::Line } else { Gap::NewLine })
                .group(),
        )
    }

    /// `values | inputs => outputs` and `parameters -> result` break before their signs.
    fn sections(&mut self, node: &Node) -> Doc<'a> {
        use Rule::*;
        let mut parts = written(node);
        let first = parts.next().expect("there is at least a sign");
        let (mut doc, mut previous) = (self.node(first), first);
        for part in parts {
            doc = doc.append(match (previous.rule, part.rule) {
                (LEFT_PAREN, expressions) => self
                    .gap(Gap::Break, part.span.start)
                    .append(self.elements(part).group()),
                (LEFT_PAREN, _) => self.after(Gap::Break, part),
                (_, BAR | ARROW | FAT_ARROW) => self.after(Gap::Line, part),
                _ => self.fresh(gap_between(previous, part), part),
            });
            previous = part;
        }
        doc
    }

    /// All on one line, or else the elements start on the next and the bracket closes on the last.
    fn bracketed(&mut self, node: &Node, is_arguments: bool) -> Doc<'a> {
        let inside = &node.children[1];
        let mut doc = self.node(&node.children[0]);
        if matches!(node.rule, Rule::record | Rule::record_pattern | Rule::used) {
            let parts: Vec<_> = written(node).collect();
            let first = self.gap(Gap::Break, inside.span.start);
            doc = doc
                .append(first)
                .append(self.separated(&parts[1..parts.len() - 1], Gap::Line));
        } else if let [only] = written(inside).collect::<Vec<_>>()[..]
            && ((!is_arguments && unbracketed(node).is_some())
                || matches!(core(only).rule, Rule::list | Rule::record | Rule::tuple)
                || hugs(only))
        {
            return doc
                .append(self.after(Gap::None, only))
                .append(self.after(Gap::None, node.last()));
        } else if !inside.children.is_empty() {
            doc = doc
                .append(self.gap(Gap::Break, inside.span.start))
                .append(self.elements(inside));
        }
        doc.append(self.after(Gap::None, node.last())).group()
    }

    /// Bare names and numbers fill their lines; anything else takes a line each.
    fn elements(&mut self, list: &Node) -> Doc<'a> {
        let is_plain = |it: &Node| {
            let it = core(it);
            (it.token.is_some() && it.rule != Rule::STRING) || it.rule == Rule::negation
        };
        let gap = if list.items().all(is_plain) {
            Gap::Fill
        } else {
            Gap::Line
        };
        self.separated(&written(list).collect::<Vec<_>>(), gap)
    }

    fn separated(&mut self, parts: &[&Node], gap: Gap) -> Doc<'a> {
        let mut doc = self.node(parts[0]).nest(INDENT);
        for part in &parts[1..] {
            doc = doc.append(match part.rule {
                Rule::COMMA => self.after(Gap::None, part),
                _ => self.fresh(gap, part),
            });
        }
        doc
    }

    /// Breaks before the loosest operators first.
    fn operators(&mut self, nodes: &[Node]) -> Doc<'a> {
        let text = self.text;
        let row = |at: usize| Row::of(&text[nodes[at].span.range()]);
        let signs = (1..nodes.len()).step_by(2);
        let Some(loosest) = signs.clone().map(row).min() else {
            return self.node(&nodes[0]);
        };
        let cuts: Vec<_> = signs
            .filter(|&at| row(at) == loosest)
            .chain([nodes.len()])
            .collect();
        let first = self.operators(&nodes[..cuts[0]]);
        let mut doc = first.nest(INDENT);
        for cut in cuts.windows(2) {
            let sign = self.after(Gap::Line, &nodes[cut[0]]);
            let operand = &nodes[cut[0] + 1..cut[1]];
            let gap = self.gap(Gap::Space, operand[0].span.start);
            doc = doc
                .append(sign)
                .append(gap.append(self.operators(operand)).nest(INDENT));
        }
        doc.group()
    }

    fn conditional(&mut self, children: &[Node]) -> Doc<'a> {
        let is_chain = is_chain(children);
        let parts = children.iter().flat_map(|child| match child.rule {
            Rule::if_arm | Rule::if_command_arm | Rule::on_if_arm => &child.children[..],
            _ => std::slice::from_ref(child),
        });
        let parts: Vec<_> = parts.collect();
        let mut doc = self.node(parts[0]);
        for pair in parts.windows(2) {
            let (before, part) = (pair[0], pair[1]);
            doc = doc.append(match (before.rule, part.rule) {
                (_, Rule::THEN) if is_chain && !ends_in_block(before) => {
                    self.after(Gap::Space, part)
                }
                (_, Rule::ELSE) if is_chain => self.outdented(Gap::NewLine, part),
                (_, Rule::THEN | Rule::ELSE) => self.after(Gap::Line, part),
                (_, Rule::IF) => self.after(Gap::Space, part),
                (Rule::IF, _) => self.after(Gap::Space, part).nest(INDENT),
                _ if is_chain => self.body(part),
                _ if needs_own_line(part) => self.body(part).nest(INDENT),
                _ => self.after(Gap::Space, part).nest(INDENT),
            });
        }
        doc.group()
    }
}
