//! Diagnostics for people: a first line that editors can jump to, then excerpts drawn by miette.

use super::{Diagnostic, Label, Severity};
use crate::source::{Sources, Span};
use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents,
    SourceCode, SourceSpan, SpanContents,
};
use std::fmt::{self, Write};

/// A label on a longer stretch of text is drawn on its first line alone.
const MAX_LABEL_LINES: usize = 3;
/// How many bytes of a very long line are shown on each side of a label's start.
const REACH: usize = 160;
/// With its indentation, help fits a terminal of 80 columns.
const HELP_WIDTH: usize = 72;

/// What the text is drawn on. A pipe gets no colour, and its lines whole so that they can be searched.
#[derive(Clone, Copy, Default)]
pub struct Canvas {
    pub colour: bool,
    pub wraps: bool,
}

pub fn draw(diagnostic: &Diagnostic, sources: &Sources, canvas: Canvas) -> String {
    let Canvas { colour, wraps } = canvas;
    let paint = |style: &str, text: &str| match colour {
        true => format!("\x1B[{style}m{text}\x1B[0m"),
        false => text.to_owned(),
    };
    let place = diagnostic
        .span()
        .map(|span| sources.location(span) + ": ")
        .unwrap_or_default();
    let kind = format!(
        "{}[{}]",
        diagnostic.severity.name(),
        diagnostic.code.number()
    );
    let kind = paint(
        if diagnostic.severity == Severity::Error {
            "1;31"
        } else {
            "1;33"
        },
        &kind,
    );
    let mut drawn = format!("{place}{kind}: {}\n", paint("1", &diagnostic.message));

    let theme = if colour {
        GraphicalTheme::unicode()
    } else {
        GraphicalTheme::unicode_nocolor()
    };
    let handler = GraphicalReportHandler::new_themed(theme).tab_width(8);
    for excerpt in excerpts(&diagnostic.labels, sources) {
        let mut report = String::new();
        if handler.render_report(&mut report, &excerpt).is_ok() {
            // miette's own heading would repeat the first line.
            for line in report.lines().skip_while(|line| !line.contains('╭')) {
                let _ = writeln!(drawn, "{}", line.trim_end());
            }
        }
    }
    if let Some(help) = &diagnostic.help {
        let help = if wraps { wrap(help) } else { help.clone() };
        let _ = writeln!(
            drawn,
            "  {} {}",
            paint("36", "help:"),
            help.replace('\n', "\n        ")
        );
    }
    drawn
}

/// Breaks lines between words, but not inside backquotes.
fn wrap(text: &str) -> String {
    let mut is_quoted = false;
    let words = text.split_inclusive(|it| {
        is_quoted ^= it == '`';
        it == '\n' || (it == ' ' && !is_quoted)
    });
    let (mut wrapped, mut width) = (String::new(), 0);
    for word in words {
        if width > 0 && width + word.chars().count() > HELP_WIDTH {
            wrapped.push('\n');
            width = 0;
        }
        wrapped.push_str(word);
        width = if word.ends_with('\n') {
            0
        } else {
            width + word.chars().count()
        };
    }
    wrapped
}

/// A few neighbouring lines, with their labels.
#[derive(Debug)]
struct Excerpt<'a> {
    sources: &'a Sources,
    shown: Span,
    /// The most important first.
    labels: Vec<Label>,
}

fn excerpts<'a>(labels: &[Label], sources: &'a Sources) -> Vec<Excerpt<'a>> {
    let mut excerpts: Vec<Excerpt> = Vec::new();
    for label in labels {
        let (span, shown) = clip(label.span, &sources[label.span.file].text);
        let label = Label {
            span,
            message: label.message.clone(),
        };
        let touches = |it: &&mut Excerpt| {
            it.shown.file == shown.file
                && it.shown.start <= shown.end
                && shown.start <= it.shown.end
        };
        match excerpts.iter_mut().find(touches) {
            Some(excerpt) => {
                excerpt.shown.start = excerpt.shown.start.min(shown.start);
                excerpt.shown.end = excerpt.shown.end.max(shown.end);
                excerpt.labels.push(label);
            }
            None => excerpts.push(Excerpt {
                sources,
                shown,
                labels: vec![label],
            }),
        }
    }
    excerpts
}

/// The part of a span to underline, and the text to show round it: a line more on each side.
fn clip(span: Span, text: &str) -> (Span, Span) {
    let start = span.start as usize;
    let mut marked = &text[start..text.floor_char_boundary((span.end as usize).min(start + REACH))];
    if marked.len() < span.range().len() || marked.lines().count() > MAX_LABEL_LINES {
        marked = marked.lines().next().unwrap_or_default();
    }
    let end = start + marked.trim_end().len();
    let (floor, ceiling) = (start.saturating_sub(REACH), end + REACH);
    let (floor, ceiling) = (
        text.ceil_char_boundary(floor),
        text.floor_char_boundary(ceiling),
    );
    let before = text[floor..start]
        .rmatch_indices('\n')
        .map(|(at, _)| floor + at + 1);
    let after = text[end..ceiling]
        .match_indices('\n')
        .map(|(at, _)| end + at + 1);
    let first = before
        .chain((floor == 0).then_some(0))
        .take(2)
        .last()
        .unwrap_or(floor);
    let last = after
        .chain((ceiling == text.len()).then_some(ceiling))
        .take(2)
        .last()
        .unwrap_or(ceiling);
    let between = |start: usize, end: usize| Span {
        start: start as u32,
        end: end as u32,
        ..span
    };
    (between(start, end), between(first, last))
}

impl SourceCode for Excerpt<'_> {
    /// miette asks with no context for the place to name in the frame, and otherwise for the text.
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        lines_before: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let span = if lines_before == 0 {
            self.labels[0].span
        } else {
            self.shown
        };
        let (line, column) = self.sources.line_column(span);
        let text = self.sources.text(span);
        Ok(Box::new(MietteSpanContents::new_named(
            self.sources[span.file].path.display().to_string(),
            text.as_bytes(),
            span.range().into(),
            line - 1,
            column - 1,
            text.lines().count(),
        )))
    }
}

impl miette::Diagnostic for Excerpt<'_> {
    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().map(|label| {
            let message = Some(label.message.clone()).filter(|it| !it.is_empty());
            LabeledSpan::new_with_span(message, label.span.range())
        })))
    }
}

impl std::error::Error for Excerpt<'_> {}

impl fmt::Display for Excerpt<'_> {
    fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result {
        Ok(())
    }
}
