//! What stands between two tokens: space, line breaks and comments.

use super::{Doc, Printer};
use crate::source::Span;
use pretty::DocAllocator;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gap {
    None,
    Space,
    /// Nothing, or a line break if the enclosing group is too long.
    Break,
    /// A space, or a line break if the enclosing group is too long.
    Line,
    /// A space, or a line break if what follows does not fit.
    Fill,
    NewLine,
    /// A line break, and a blank line if the author left one.
    Item,
    BlankLine,
}

impl<'a> Printer<'a> {
    /// The gap before the token that starts at `next`, with the comments that lie in it.
    pub(super) fn gap(&mut self, mut gap: Gap, next: u32) -> Doc<'a> {
        let mut doc = self.arena.nil();
        while let Some(comment) = self.comment_before(next) {
            let starts_line = self.starts_line(comment);
            doc = doc.append(self.comment(comment, gap));
            gap = match gap {
                Gap::BlankLine | Gap::NewLine if starts_line => Gap::Item,
                Gap::None => Gap::Space,
                Gap::Break => Gap::Line,
                same => same,
            };
        }
        let is_spent = std::mem::take(&mut self.line_is_spent);
        doc.append(match gap {
            Gap::None if !is_spent => self.arena.nil(),
            Gap::Space if !is_spent => self.arena.space(),
            Gap::Break if !is_spent => self.arena.line_(),
            Gap::Line if !is_spent => self.arena.line(),
            Gap::Fill if !is_spent => self.arena.softline(),
            _ => self.line_break(gap, next),
        })
    }

    /// The comments after the last item of a block that are indented as part of it.
    pub(super) fn comments_ending_block(&mut self, first: Span, last: Span) -> Doc<'a> {
        let mut doc = self.arena.nil();

        while let Some(&comment) = self.comments.first() {
            let before = self.text[..comment.start as usize].trim_end().len();
            let is_next = before <= last.end.max(self.printed_up_to) as usize;
            if !is_next || (self.starts_line(comment) && self.indent(comment) < self.indent(first))
            {
                break;
            }
            doc = doc.append(self.comment(comment, Gap::Item));
        }
        doc
    }

    pub(super) fn comment_before(&self, next: u32) -> Option<Span> {
        self.comments
            .first()
            .copied()
            .filter(|comment| comment.start < next)
    }

    fn comment(&mut self, comment: Span, gap: Gap) -> Doc<'a> {
        let text = self.text[comment.range()].trim_end();
        let starts_line = self.starts_line(comment);
        let before = if starts_line {
            self.line_break(gap, comment.start)
        } else {
            self.unmeasured(" ")
        };
        self.comments = &self.comments[1..];
        self.printed_up_to = comment.end;
        let ends_line = !text.starts_with("{-") || text.contains('\n');
        self.line_is_spent = starts_line || ends_line;
        before.append(self.unmeasured(text))
    }

    fn line_break(&self, gap: Gap, next: u32) -> Doc<'a> {
        let is_blank =
            gap == Gap::BlankLine || (gap == Gap::Item && self.line_breaks_before(next) > 1);
        // A plain newline, so that the blank line is not indented.
        self.unmeasured(if is_blank { "\n" } else { "" })
            .append(self.arena.hardline())
    }

    /// Text that takes no room, so that a long comment does not break up the code before it.
    fn unmeasured(&self, text: &'a str) -> Doc<'a> {
        let text = self.arena.alloc(pretty::Doc::BorrowedText(text));
        pretty::DocBuilder(self.arena, pretty::Doc::RenderLen(0, text).into())
    }

    fn starts_line(&self, comment: Span) -> bool {
        self.line_is_spent || self.line_breaks_before(comment.start) > 0
    }

    /// The start of the file counts as one.
    fn line_breaks_before(&self, offset: u32) -> usize {
        let before = &self.text[..offset as usize];
        let written = before.trim_end();
        before[written.len()..].matches('\n').count() + usize::from(written.is_empty())
    }

    fn indent(&self, span: Span) -> usize {
        let line = self.text[..span.start as usize]
            .rsplit('\n')
            .next()
            .unwrap_or_default();
        line.chars().fold(0, |width, it| {
            if it == '\t' {
                width / 8 * 8 + 8
            } else {
                width + 1
            }
        })
    }
}
