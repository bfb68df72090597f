//! Judges whether a match is complete, and says what is missing or unreachable.

use super::coverage::coverage;
use crate::check::Checker;
use crate::check::obligations::Obligation;
use crate::check::solver::Shape;
use crate::check::wording::quoted_list;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::typed::{DeclarationKind, Pattern, PatternKind, Phrase, Type, TypeKind, TypeTable};

/// The construct that matches.
#[derive(Clone, Copy)]
pub enum Subject<'s> {
    Definition(&'s str),
    Field(&'s str),
    /// The phrases of a `fold` for this constructor.
    Folded(&'s str),
    /// `case`, `fold` or `unfold`.
    Keyword(&'s str),
    /// `get`, `let` or `\`, which have just one phrase.
    Single(&'s str),
}

impl Subject<'_> {
    pub fn not_covered(self, span: Span, missing: &[String]) -> Diagnostic {
        let (subject, prefix) = match self {
            Subject::Definition(name) => (format!("`{name}`"), String::new()),
            Subject::Field(name) => (format!("the field `{name}`"), String::new()),
            Subject::Folded(name) => ("this `fold`".to_owned(), format!("{name} : ")),
            Subject::Keyword(word) | Subject::Single(word) => {
                (format!("this `{word}`"), String::new())
            }
        };
        let missing = quoted_list(
            missing.iter().map(|value| format!("{prefix}{value}")),
            "and",
        );
        let help = match self {
            Subject::Single(word) => format!(
                "The pattern of a `{word}` must match every value. Bind a variable, and then \
                 use `case` on it."
            ),
            Subject::Keyword("fold") | Subject::Folded(_) => {
                "Add a phrase for what is missing.".to_owned()
            }
            _ => "Add a phrase for what is missing, or a last one with `_`, which matches \
                  anything."
                .to_owned(),
        };
        Diagnostic::error(
            Code::MissingCase,
            format!("{subject} does not cover every value"),
        )
        .label(span, format!("missing: {missing}"))
        .help(help)
    }
}

impl Checker<'_> {
    /// `spans` has the place of each phrase.
    pub(in crate::check) fn cover<Body>(
        &mut self,
        subject: Subject,
        span: Span,
        types: &[Type],
        phrases: &[Phrase<Body>],
        spans: impl Iterator<Item = Span>,
    ) {
        if let ([], &[ty]) = (phrases, types) {
            return self.obligations.push(Obligation::NoValues(ty, span));
        }
        let rows: Vec<_> = phrases
            .iter()
            .map(|phrase| phrase.patterns.as_slice())
            .collect();
        if rows
            .iter()
            .any(|row| row.len() != types.len() || !self.are_sound(*row))
        {
            return;
        }
        let is_packed = |ty| self.solver.kind(ty).is_some_and(TypeKind::is_slice);
        let Some(coverage) = coverage(&self.program.declarations, &is_packed, phrases, types.len())
        else {
            return self.report(
                Diagnostic::error(
                    Code::MatchTooIntricate,
                    "this match has too many combinations to check",
                )
                .label(span, "")
                .help("Split it into nested `case`s, each of which looks at fewer values."),
            );
        };
        if !coverage.missing.is_empty() {
            let missing: Vec<_> = coverage
                .missing
                .iter()
                .map(|values| self.show_values(values))
                .collect();
            let mut diagnostic = subject.not_covered(span, &missing);
            if let Some(guard) = phrases.iter().rev().find_map(|it| it.guard.as_ref()) {
                diagnostic = diagnostic.label(guard.span, "this may not hold").help(
                    "A phrase with a guard is not counted, since the guard may fail. Add one \
                     without a guard, or take the guard off the last.",
                );
            }
            self.report(diagnostic);
        }
        let places: Vec<_> = rows
            .iter()
            .zip(spans)
            .map(|(row, span)| place_of(row).unwrap_or(span))
            .collect();
        let is_open = |pattern: &Pattern| {
            matches!(pattern.kind, PatternKind::Wildcard | PatternKind::Bind(_))
        };
        let catch_all = phrases
            .iter()
            .position(|it| it.guard.is_none() && it.patterns.iter().all(is_open));
        for position in (0..rows.len()).filter(|&position| !coverage.reached[position]) {
            let diagnostic =
                Diagnostic::warning(Code::UnreachablePhrase, "this phrase is unreachable");
            self.report(match catch_all.filter(|&first| first < position) {
                Some(first) => diagnostic
                    .label(places[position], "never tried")
                    .label(places[first], "this matches everything")
                    .help(
                        "Phrases are tried in order, and a name that starts in lower case \
                         matches any value. Put the general phrase last.",
                    ),
                None => diagnostic
                    .label(
                        places[position],
                        "the phrases above match all of these values",
                    )
                    .help("Phrases are tried in order. Remove this one, or move it up."),
            });
        }
    }

    /// Whether no part is at fault, so that all that stand in one column have one type.
    pub(super) fn are_sound<'p>(&self, patterns: impl IntoIterator<Item = &'p Pattern>) -> bool {
        patterns.into_iter().all(|pattern| self.is_sound(pattern))
    }

    fn is_sound(&self, pattern: &Pattern) -> bool {
        !self.solver.is_error(pattern.ty)
            && match &pattern.kind {
                PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Literal(_) => true,
                PatternKind::Named(_, whole) => self.is_sound(whole),
                PatternKind::Tuple(parts) => self.are_sound(parts),
                PatternKind::Construct(member, parts) => {
                    !self.is_faulty(member.declaration) && self.are_sound(parts)
                }
                PatternKind::List(items, rest) => {
                    self.are_sound(items.iter().chain(rest.as_deref()))
                }
                PatternKind::Record(_, fields) => {
                    self.are_sound(fields.iter().map(|(_, field)| field))
                }
            }
    }

    pub(in crate::check) fn judge_no_values(&mut self, ty: Type, span: Span) {
        let is_empty = match self.solver.shape(ty) {
            Shape::Error => true,
            Shape::Known(&TypeKind::Declared(id, _)) => {
                self.declaration(id).kind == DeclarationKind::Data
                    && self.declaration(id).members.is_empty()
            }
            Shape::Known(_) | Shape::Unknown => false,
        };
        if !is_empty {
            self.report(
                Diagnostic::error(
                    Code::MissingCase,
                    "this match has no phrases, so it does not cover every value",
                )
                .label(span, "missing: `_`")
                .help(
                    "The phrases go on the lines below, indented further than the block around \
                     them.",
                ),
            );
        }
    }
}

fn place_of(patterns: &[Pattern]) -> Option<Span> {
    Some(patterns.first()?.span.to(patterns.last()?.span))
}
