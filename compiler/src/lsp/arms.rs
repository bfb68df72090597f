//! Writes the arms that an `hcase` or a `case` lacks.

use super::workspace::Analysis;
use crate::check::{Choice, OpenCase, SymbolKind};
use crate::format::format;
use crate::source::{Sources, Span};
use crate::syntax;

/// A choice that lacks arms.
pub struct Gap<'a> {
    pub keyword: &'static str,
    whole: Span,
    written: &'a [Span],
    missing: Vec<String>,
}

/// The innermost one that touches a range.
pub fn gap_around(analysis: &Analysis, start: u32, end: u32) -> Option<Gap<'_>> {
    let index = analysis.index();
    let handles = index.choices.iter().filter_map(Gap::of_hcase);
    let values = index.open_cases.iter().map(|it| Gap::of_case(analysis, it));
    let is_wanted =
        |gap: &Gap| gap.whole.start <= end && start <= gap.whole.end && !gap.missing.is_empty();
    handles
        .chain(values)
        .filter(is_wanted)
        .max_by_key(|it| it.whole.start)
}

impl<'a> Gap<'a> {
    fn of_hcase(choice: &'a Choice) -> Option<Self> {
        let channel = &choice.channel;
        let missing = choice.handles.iter().filter(|it| it.is_missing);
        let arms = missing.map(|handle| {
            let arm = format!("{} -> halt {channel}", handle.name);
            match handle.continuation.as_str() {
                "TopBot" => arm,
                ty => format!("{arm} {{- TODO: {channel} :: {ty} -}}"),
            }
        });
        Some(Gap {
            keyword: "hcase",
            whole: choice.command,
            written: choice.arms.as_ref()?,
            missing: arms.collect(),
        })
    }

    fn of_case(analysis: &Analysis, case: &'a OpenCase) -> Self {
        let body = match case.is_command {
            true => "do {} {- TODO -}".to_owned(),
            // Without the Prelude, a name that is not defined marks the place.
            false => prelude_error(analysis).map_or("todo".into(), |it| format!("{it}(\"TODO\")")),
        };
        Gap {
            keyword: "case",
            whole: case.whole,
            written: &case.arms,
            missing: case
                .missing
                .iter()
                .map(|it| format!("{it} -> {body}"))
                .collect(),
        }
    }

    /// What to replace, and with what. The definition around the arms is formatted, if it can be.
    pub fn filled(&self, analysis: &Analysis) -> Option<(Span, String)> {
        let (file, text) = (analysis.file(), analysis.text());
        let (at, arms) = self.insertion(text);
        let statements = analysis.statements().iter();
        let around = statements
            .rev()
            .find(|it| it.span.start <= self.whole.start)?
            .span;
        let (start, end) = (around.start as usize, at.max(around.end as usize));
        let definition = [&text[start..at], &arms, &text[at..end]].concat();
        let reformatted = formatted(definition).filter(|_| line_before(text, around).is_empty());
        let syntax_errors = |text: &str| {
            let mut faults = Vec::new();
            syntax::parse(file, text, &mut faults);
            faults.len()
        };
        let mut edits = reformatted
            .map(|it| (start..end, it))
            .into_iter()
            .chain([(at..at, arms)]);
        let (range, new) = edits.find(|(range, new)| {
            syntax_errors(&[&text[..range.start], new, &text[range.end..]].concat())
                <= syntax_errors(text)
        })?;
        // The editor's cursor and marks stay where the text does.
        let same = text[range.clone()].chars().zip(new.chars());
        let kept: usize = same
            .take_while(|(a, b)| a == b)
            .map(|(it, _)| it.len_utf8())
            .sum();
        let (start, end) = ((range.start + kept) as u32, range.end as u32);
        Some((Span { file, start, end }, new[kept..].to_owned()))
    }

    /// Where the arms go, and their text in the layout of those that are there.
    fn insertion(&self, text: &str) -> (usize, String) {
        let indent = match self.written.first() {
            Some(&arm) => blanked(line_before(text, arm)),
            None => {
                let line = line_before(text, self.whole);
                format!("{}    ", &line[..line.len() - line.trim_start().len()])
            }
        };
        let whole = &text[self.whole.range()];
        let has_braces = whole.ends_with('}')
            && self
                .written
                .last()
                .is_none_or(|arm| arm.end < self.whole.end);
        let end = self.whole.end as usize - usize::from(has_braces);
        let arms = self.missing.iter().enumerate().map(|(position, arm)| {
            let is_separated = has_braces && position + self.written.len() > 0;
            format!("\n{indent}{}{arm}", if is_separated { "; " } else { "" })
        });
        // A comment after the last arm stays with it.
        let rest = text[end..].split('\n').next().unwrap_or_default();
        let is_comment = |it: &str| {
            it.starts_with("--")
                || (it.starts_with("{-") && it.ends_with("-}") && it.matches("-}").count() == 1)
        };
        let skipped = if is_comment(rest.trim()) {
            rest.len()
        } else {
            0
        };
        (end + skipped, arms.collect())
    }
}

/// How the file can call the Prelude's `error`.
fn prelude_error(analysis: &Analysis) -> Option<&str> {
    let sources = &analysis.compilation.sources;
    let symbols = analysis.index().top_level.iter().filter(|it| {
        it.kind == SymbolKind::Function
            && sources.text(it.definition) == "error"
            && sources[it.definition.file].path.is_relative()
    });
    symbols.map(|it| it.name.as_str()).min_by_key(|it| it.len())
}

fn formatted(definition: String) -> Option<String> {
    let mut sources = Sources::default();
    let file = sources.add(Default::default(), definition);
    Some(format(file, &sources).ok()?.trim_end().to_owned())
}

fn line_before(text: &str, span: Span) -> &str {
    text[..span.start as usize]
        .rsplit('\n')
        .next()
        .unwrap_or_default()
}

/// White space of the same width.
fn blanked(text: &str) -> String {
    text.chars()
        .map(|it| if it == '\t' { it } else { ' ' })
        .collect()
}
