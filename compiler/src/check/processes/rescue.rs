//! Giving up a channel, and going on when the other side has: `cancel`, `watch` and `lost`.
//!
//! A `lost` arm also covers each later wait for its channel within that channel's own arm. Such a
//! wait jumps to it, so it must find the other channels as the race left them.

use super::Channel;
use super::frames::Entry;
use crate::check::Checker;
use crate::check::types::Role;
use crate::check::wording::keyword;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Command, CommandKind, Name};
use crate::typed::{
    Binding, Block, Expr, ExprKind, Last, LastKind, Pattern, PatternKind, Step, StepKind, Type,
    TypeKind,
};

pub struct Rescue<'a> {
    /// The channels that it goes on with. A pool stays empty until a jump finds it filled.
    pub open: Vec<Channel<'a>>,
    /// Whether it wants to know the cause.
    pub asks_why: bool,
    /// Its head. A member of a pool may have none, and then the race is run again.
    pub arm: Option<Span>,
    pub race: Span,
}

impl<'a> Checker<'a> {
    /// A place and a message.
    pub(super) fn cause_type(&mut self, span: Span) -> Type {
        let char = self.solver.known(TypeKind::Char, span);
        let string = self.solver.known(TypeKind::List(char), span);
        self.solver.known(TypeKind::Tuple(vec![string; 2]), span)
    }

    pub(super) fn cancel(
        &mut self,
        names: &'a [Name],
        cause: Option<&'a ast::Expr>,
        span: Span,
    ) -> Vec<Step> {
        self.gives_up_channels |= !self.surroundings.is_library;
        let ty = self.cause_type(span);
        let cause = cause.map(|cause| self.cause(cause, ty));
        let steps = names.iter().filter_map(|name| {
            let channel = self.held(name)?;
            let place = Some(name.span).filter(|&it| span.encloses(it));
            self.note_channel(place.unwrap_or(keyword(span, "cancel")), channel);
            self.use_up(channel, "cancelled", span);
            let kind = StepKind::Cancel(channel.id, cause.clone());
            Some(Step { kind, span })
        });
        steps.collect()
    }

    fn cause(&mut self, written: &'a ast::Expr, ty: Type) -> Expr {
        let known = self.diagnostics.len();
        let cause = self.expr(written, Role::Expression.wants(ty));
        if let [fault] = &mut self.diagnostics[known..]
            && (fault.code, fault.span()) == (Code::TypeMismatch, Some(written.span))
        {
            let help = "A cause is a place and a message, as in `with (\"parser\", \"no input\")`.";
            fault.help = Some(help.to_owned());
        }
        cause
    }

    pub(super) fn watch(&mut self, block: &'a ast::Block, span: Span) -> LastKind {
        self.gives_up_channels |= !self.surroundings.is_library;
        let open = self.open_channels();
        self.enter(
            Entry::Branch,
            open.into_iter().map(|it| Channel { rescue: None, ..it }),
        );
        self.frame().meeting = None;
        let mut block = self.block_in_frame(block);
        let kind = StepKind::Watch;
        block.steps.insert(0, Step { kind, span });
        LastKind::If(Vec::new(), Box::new(block))
    }

    /// The step that must come before a command, if that receives on a channel with a `lost` arm.
    pub(super) fn expect_before(&mut self, command: &'a Command) -> Option<Step> {
        let (CommandKind::Get(_, name)
        | CommandKind::Put(_, name)
        | CommandKind::PutHandle(_, name)
        | CommandKind::Split(name, _)
        | CommandKind::HandleCase(name, _)) = &command.kind
        else {
            return None;
        };
        let channel = self.frame().open.get_mut(name.text.as_str())?;
        let (was_ready, channel) = (std::mem::take(&mut channel.is_ready), *channel);
        let place = match command.kind {
            // The race found only that it was not lost, and nothing has arrived yet.
            CommandKind::Put(..) | CommandKind::PutHandle(..) => return None,
            CommandKind::HandleCase(..) => keyword(command.span, "hcase"),
            _ => command.span,
        };
        (!was_ready).then(|| self.expect(channel, place))?
    }

    pub(super) fn expect(&mut self, channel: Channel<'a>, span: Span) -> Option<Step> {
        let kind = StepKind::Expect(channel.id, Box::new(self.retreat(channel, span)?));
        Some(Step { kind, span })
    }

    /// Gives up a lost channel, and those that its `lost` arm does not know, and jumps to that arm.
    pub(super) fn retreat(&mut self, lost: Channel<'a>, span: Span) -> Option<Block> {
        let number = lost.rescue?;
        let (kept, mut others) = (self.rescues[number].open.clone(), self.open_channels());
        for (position, before) in kept.iter().enumerate() {
            let now = others
                .iter()
                .position(|it| it.id == before.id)
                .map(|at| others.remove(at));
            let is_alike = now.is_some_and(|now| {
                (now.end == before.end || now.is_empty || before.is_empty)
                    && self.solver.unify(now.ty, before.ty).is_ok()
            });
            if let Some(filled) = now.filter(|now| before.is_empty && !now.is_empty) {
                let pool = &mut self.rescues[number].open[position];
                (pool.end, pool.is_empty) = (filled.end, false);
            }
            if !is_alike && !self.frame().is_unclear {
                self.report(cannot_recover(&self.rescues[number], lost, *before, span));
                self.lose_track();
            }
        }
        let mut steps = Vec::new();
        let why =
            self.rescues[number].asks_why.then(|| {
                let ty = self.cause_type(span);
                let binding = Binding {
                    name: "why".to_owned(),
                    span,
                    ty,
                };
                let local = self.program.locals.push(binding);
                let [loss, why] = [ExprKind::Loss(lost.id), ExprKind::Local(local)]
                    .map(|kind| Expr { kind, ty, span });
                let kind = PatternKind::Bind(local);
                steps.push(StepKind::Let(Pattern { kind, ty, span }, loss));
                why
            });
        steps.extend(others.iter().map(|it| StepKind::Cancel(it.id, None)));
        let kind = LastKind::Jump(number, why);
        Some(Block {
            steps: steps.into_iter().map(|kind| Step { kind, span }).collect(),
            last: Last { kind, span },
        })
    }
}

fn cannot_recover(rescue: &Rescue, lost: Channel, other: Channel, span: Span) -> Diagnostic {
    let (lost, other) = (lost.name, other.name);
    let (place, label) = match rescue.arm {
        Some(arm) => (
            arm,
            format!("this arm needs `{other}` as it was at the race"),
        ),
        None => (
            rescue.race,
            format!("this would be run again, and needs `{other}` as it was"),
        ),
    };
    Diagnostic::error(
        Code::CannotRecover,
        format!("if `{lost}` is lost here, `{other}` is left in the middle of something"),
    )
    .label(span, format!("this waits for `{lost}`"))
    .label(place, label)
    .help(format!(
        "Receive all that you need from `{lost}` before you act on `{other}`. Or put this command \
         in a `race` of its own, with an arm `lost {lost} -> …` that says what to do here."
    ))
}
