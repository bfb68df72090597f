//! The commands that a block goes on after: `put`, `get`, `let`, `split` and `close`.

use super::handles::handle_as_value;
use super::{Action, Channel, End};
use crate::check::Checker;
use crate::check::types::Role;
use crate::check::wording::{count, keyword};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Name};
use crate::typed::{StepKind, Type};

impl<'a> Checker<'a> {
    /// Passes one message, and gives the channel and the message's type.
    fn message(
        &mut self,
        name: &'a Name,
        action: Action,
        span: Span,
    ) -> (Option<Channel<'a>>, Type) {
        let Some(channel) = self.acted_on(name, action, span) else {
            return (None, self.solver.error);
        };
        let [message, rest] = self.advance(channel, action, span);
        self.frame().open[channel.name].ty = rest;
        (Some(channel), message)
    }

    pub(super) fn put(
        &mut self,
        message: &'a ast::Expr,
        name: &'a Name,
        span: Span,
    ) -> Option<StepKind> {
        if let ast::ExprKind::Member(handle, None) = &message.kind
            && self.is_only_handle(&handle.name)
        {
            self.report(handle_as_value(&handle.name, keyword(span, "put"), "hput"));
            return self.put_handle(handle, name, span);
        }
        let (channel, ty) = self.message(name, Action::Put, span);
        let message = self.expr(message, Role::Message(&name.text).wants(ty));
        Some(StepKind::Put(channel?.id, message))
    }

    pub(super) fn get(
        &mut self,
        pattern: &'a ast::Pattern,
        name: &'a Name,
        span: Span,
    ) -> Option<StepKind> {
        let (channel, ty) = self.message(name, Action::Get, span);
        let pattern = self.irrefutable(pattern, ty, "get");
        Some(StepKind::Get(channel?.id, pattern))
    }

    pub(super) fn close(&mut self, name: &'a Name, span: Span) -> Option<Channel<'a>> {
        let channel = self.acted_on(name, Action::Close, span)?;
        match self.is_pool(channel) {
            true => self.require_empty(channel, span),
            false => _ = self.advance(channel, Action::Close, span),
        }
        self.use_up(channel, "closed", span);
        Some(channel)
    }

    pub(super) fn split(
        &mut self,
        name: &'a Name,
        parts: &'a [Name],
        span: Span,
    ) -> Option<StepKind> {
        let channel = self.acted_on(name, Action::Split, span);
        let mut types = [self.solver.error; 2];
        if let Some(channel) = channel {
            types = self.advance(channel, Action::Split, span);
            self.use_up(channel, "split", span);
        }
        if parts.len() != 2 {
            self.report(
                Diagnostic::error(
                    Code::PartCount,
                    format!(
                        "`split` makes two channels, but this one has {}",
                        count(parts.len(), "name")
                    ),
                )
                .label(span, "")
                .help("Write `split c into a, b`. For more parts, split one of the halves again."),
            );
            self.lose_track();
            types = [self.solver.error; 2];
        }
        let end = channel.map_or(End::Input, |channel| channel.end);
        let ids: Vec<_> = parts
            .iter()
            .zip(types.into_iter().cycle())
            .map(|(part, ty)| {
                let id = self.open_new(part, end, ty);
                self.frame().open[part.text.as_str()].rescue = channel.and_then(|it| it.rescue);
                id
            })
            .collect();
        Some(StepKind::Split(channel?.id, ids.try_into().ok()?))
    }
}
