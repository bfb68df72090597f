//! `|=|`, with and without `neg`.

use crate::check::Checker;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::Name;
use crate::typed::{LastKind, TypeKind, TypeTable};

impl<'a> Checker<'a> {
    pub(super) fn join(
        &mut self,
        names: [&'a Name; 2],
        is_negated: bool,
        span: Span,
    ) -> Option<LastKind> {
        let [left, right] = self.take_all(names)?.try_into().ok()?;
        self.require_none_open(span, Self::finishing_advice);
        if self.solver.is_error(left.ty) || self.solver.is_error(right.ty) {
            return None;
        }
        let (a, b) = (left.name, right.name);
        if (left.end == right.end) != is_negated {
            let (message, help) = if is_negated {
                (
                    format!(
                        "`|=| neg` joins two inputs or two outputs, but `{a}` is an {} and \
                         `{b}` an {}",
                        left.end, right.end
                    ),
                    format!(
                        "An input and an output of one type are joined without `neg`: `{a} |=| \
                         {b}`."
                    ),
                )
            } else {
                (
                    format!(
                        "`|=|` joins an input and an output, but `{a}` and `{b}` are both {}s",
                        left.end
                    ),
                    format!(
                        "Two {}s are joined with `{a} |=| neg {b}`, where `{b}` has some type \
                         `C` and `{a}` has `Neg(C)`.",
                        left.end
                    ),
                )
            };
            self.report(
                Diagnostic::error(Code::JoinEnds, message)
                    .label(span, "")
                    .label(left.bound_at, format!("an {}", left.end))
                    .label(right.bound_at, format!("an {}", right.end))
                    .help(help),
            );
            return None;
        }
        let wanted = if is_negated {
            self.solver.known(TypeKind::Neg(right.ty), span)
        } else {
            right.ty
        };
        if let Err(clash) = self.solver.unify(wanted, left.ty) {
            let help = match self.solver.kind(right.ty) {
                _ if !is_negated => "`|=|` makes one channel of two, so what is still to happen \
                                     on them must be the same."
                    .to_owned(),
                Some(TypeKind::Neg(_)) => format!(
                    "The channel whose type is `Neg(…)` goes on the left: `{b} |=| neg {a}`."
                ),
                _ => format!("`{a}` must be exactly `{}`.", self.show(wanted)),
            };
            let diagnostic = Diagnostic::error(
                Code::ChannelMismatch,
                format!("`{a}` and `{b}` cannot be joined, because their types do not fit"),
            )
            .label(names[0].span, format!("this is `{}`", self.show(left.ty)))
            .label(names[1].span, format!("this is `{}`", self.show(right.ty)))
            .help(help);
            self.report_clash(diagnostic, &clash);
        }
        Some(LastKind::Join(left.id, right.id))
    }
}
