//! `race`, each of whose channels must be about to receive.

use super::handles::repeated_arm;
use super::{Action, Channel};
use crate::check::Checker;
use crate::check::obligations::Obligation;
use crate::check::solver::Shape;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Arm, Name};
use crate::typed::LastKind;
use rustc_hash::FxHashMap;

impl<'a> Checker<'a> {
    pub(super) fn race(&mut self, arms: &'a [Arm<Name, ast::Block>]) -> LastKind {
        let channels: Vec<_> = arms.iter().map(|arm| self.held(&arm.head)).collect();
        let mut first_arms = FxHashMap::default();
        let mut checked = Vec::new();
        for (arm, channel) in arms.iter().zip(channels) {
            let block = self.branch(&arm.body);
            let Some(channel) = channel else { continue };
            self.note_channel(arm.head.span, channel);
            match *first_arms.entry(channel.id).or_insert(arm.head.span) {
                first if first == arm.head.span => {
                    self.obligations.push(Obligation::Receives(channel, first));
                    checked.push((channel.id, block));
                }
                first => self.report(repeated_arm(&arm.head, first)),
            }
        }
        LastKind::Race(checked)
    }

    pub(in crate::check) fn judge_raced(&mut self, channel: Channel<'a>, span: Span) {
        match self.solver.shape(channel.ty) {
            Shape::Error => {}
            Shape::Unknown => _ = self.advance(channel, Action::Get, span),
            Shape::Known(_) if self.can_race(channel) => {}
            Shape::Known(_) => self.report(self.not_receiving(channel, span)),
        }
    }

    pub(in crate::check) fn can_race(&self, channel: Channel) -> bool {
        matches!(
            self.action(channel.ty, channel.end),
            Some(Action::Get | Action::HandleCase | Action::Split)
        )
    }

    fn not_receiving(&self, channel: Channel, span: Span) -> Diagnostic {
        let Channel { name, end, ty, .. } = channel;
        let message = format!(
            "`{name}` cannot be raced: its {end} end must {}",
            self.duty(ty, end)
        );
        self.with_state(
            Diagnostic::error(Code::RaceWithoutReceive, message),
            channel,
            span,
        )
        .help(
            "A race waits for something to arrive, so each of its channels must be about to \
             `get`, `hcase` or `split`. Do what comes first before the race.",
        )
    }
}
