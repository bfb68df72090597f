//! Making a pool, adding to it and closing it. A `race` takes members out.

use super::{Channel, End};
use crate::check::Checker;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::Name;
use crate::typed::{Side, Step, StepKind, Type, TypeKind, TypeTable};

impl<'a> Checker<'a> {
    pub(in crate::check) fn is_pool(&self, channel: Channel) -> bool {
        matches!(self.solver.kind(channel.ty), Some(TypeKind::Pool(_)))
    }

    pub(super) fn new_pool(&mut self, name: &'a Name) -> StepKind {
        let member = self.solver.unknown();
        let ty = self.solver.known(TypeKind::Pool(member), name.span);
        let id = self.open_new(name, End::Input, ty);
        let pool = &mut self.frame().open[name.text.as_str()];
        pool.is_empty = true;
        let pool = *pool;
        self.amend_note(pool);
        StepKind::NewPool(id)
    }

    /// The pool of this name, and the type of its members.
    pub(super) fn held_pool(&mut self, name: &'a Name) -> Option<(Channel<'a>, Type)> {
        let pool = self.held(name)?;
        let member = self.solver.unknown();
        let ty = self.solver.known(TypeKind::Pool(member), name.span);
        if self.solver.unify(ty, pool.ty).is_err() {
            let fault =
                Diagnostic::error(Code::WrongCommand, format!("`{}` is not a pool", pool.name));
            let help = "`pool p` makes one, and a process takes one as a `Pool(| …)`.";
            self.report(self.with_state(fault, pool, name.span).help(help));
            self.lose_track();
            return None;
        }
        self.note_channel(name.span, pool);
        Some((
            pool,
            if self.solver.is_error(pool.ty) {
                pool.ty
            } else {
                member
            },
        ))
    }

    pub(super) fn add(&mut self, members: &'a [Name], pool: &'a Name, span: Span) -> Vec<Step> {
        let steps = members
            .iter()
            .filter_map(|member| self.add_one(member, pool, span));
        steps.map(|kind| Step { kind, span }).collect()
    }

    fn add_one(&mut self, name: &'a Name, pool: &'a Name, span: Span) -> Option<StepKind> {
        let member = self.held(name)?;
        self.note_channel(name.span, member);
        self.use_up(member, "added to a pool", span);
        let (pool, ty) = self.held_pool(pool)?;
        let (added, holder) = (member.name, pool.name);
        if let Err(clash) = self.solver.unify(ty, member.ty) {
            let (wanted, found) = (self.show(ty), self.show(member.ty));
            let message = format!(
                "the members of `{holder}` are `{wanted}`, but here `{added}` is `{found}`"
            );
            let fault = Diagnostic::error(Code::ChannelMismatch, message)
                .label(name.span, format!("this is `{found}`"))
                .help(format!(
                    "All members of a pool are at the same point of their conversation. Next on \
                     `{added}`, {}.",
                    self.next_step(member)
                ));
            self.report_clash(fault, &clash);
        } else if !pool.is_empty && pool.end != member.end && !self.solver.is_error(ty) {
            let message = format!(
                "`{added}` is an {}, but the members of `{holder}` are {}s",
                member.end, pool.end
            );
            self.report(
                Diagnostic::error(Code::WrongSide, message)
                    .label(name.span, format!("an {}", member.end))
                    .label(pool.bound_at, format!("`{holder}` comes from here"))
                    .help(format!(
"A pool stands on the same side of `=>` as all its members. `{added}` needs \
                         a pool on the {}.", member.end.side())),
            );
        }
        let filled = &mut self.frame().open[holder];
        (filled.end, filled.is_empty) = (member.end, false);
        let side = match member.end {
            End::Input => Side::Input,
            End::Output => Side::Output,
        };
        Some(StepKind::Add(member.id, side, pool.id))
    }

    pub(super) fn require_empty(&mut self, pool: Channel, span: Span) {
        if !pool.is_empty {
            self.report(
                Diagnostic::error(
                    Code::PoolNotEmpty,
                    format!("`{}` may still have members", pool.name),
                )
                .label(span, "this would drop them")
                .help(self.finishing_advice(pool)),
            );
        }
    }
}
