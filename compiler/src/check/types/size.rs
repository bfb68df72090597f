//! Reports types that have outgrown the solver's limits.

use crate::check::Checker;
use crate::check::solver::MAX_TYPE_PARTS;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

impl Checker<'_> {
    /// Reports the first type that is past the limit. The others are likely built from it.
    pub(in crate::check) fn type_too_large(&mut self, span: Span) {
        self.report_size(
            format!(
                "the type of this has more than {},000 parts",
                MAX_TYPE_PARTS / 1000
            ),
            span,
        );
    }

    /// Follows each substitution, which yields the error type once the solver has no more room.
    pub(in crate::check) fn require_room(&mut self, span: Span) {
        if self.solver.is_exhausted() {
            self.report_size(
                "the types in this program have grown too large to check".to_owned(),
                span,
            );
        }
    }

    fn report_size(&mut self, message: String, span: Span) {
        if self
            .diagnostics
            .iter()
            .rev()
            .all(|earlier| earlier.code != Code::TypeTooLarge)
        {
            self.report(
                Diagnostic::error(Code::TypeTooLarge, message)
                    .label(span, "too large")
                    .help(
                        "A type that doubles at each step soon outgrows any machine. Give the \
                         repeated part a name with `data` or `protocol`.",
                    ),
            );
        }
    }
}
