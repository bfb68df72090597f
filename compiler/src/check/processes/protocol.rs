//! What a channel's type allows next at each of its ends.

use super::{Channel, End};
use crate::check::Checker;
use crate::check::solver::Shape;
use crate::check::wording::quoted_list;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::typed::{DeclarationKind, Type, TypeKind, TypeTable};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Put,
    Get,
    PutHandle,
    HandleCase,
    Fork,
    Split,
    Close,
}

impl Action {
    pub fn keyword(self) -> &'static str {
        match self {
            Action::Put => "put",
            Action::Get => "get",
            Action::PutHandle => "hput",
            Action::HandleCase => "hcase",
            Action::Fork => "fork",
            Action::Split => "split",
            Action::Close => "close",
        }
    }
}

impl<'a> Checker<'a> {
    /// `None` for a channel that can only be handed on or joined, and for one not yet known.
    pub(in crate::check) fn action(&self, ty: Type, end: End) -> Option<Action> {
        let [at_output, at_input] = match self.solver.kind(ty)? {
            TypeKind::Put(..) => [Action::Put, Action::Get],
            TypeKind::Get(..) => [Action::Get, Action::Put],
            TypeKind::Tensor(..) => [Action::Fork, Action::Split],
            TypeKind::Par(..) => [Action::Split, Action::Fork],
            TypeKind::TopBot => [Action::Close; 2],
            TypeKind::Declared(id, _) => match self.declaration(*id).kind {
                DeclarationKind::Protocol => [Action::PutHandle, Action::HandleCase],
                _ => [Action::HandleCase, Action::PutHandle],
            },
            _ => return None,
        };
        Some(if end == End::Output {
            at_output
        } else {
            at_input
        })
    }

    /// Carries out a command other than `hput` and `hcase`, and gives the parts of the channel's
    /// type: the message and the rest, or the two halves.
    pub(super) fn advance(
        &mut self,
        channel: Channel<'a>,
        action: Action,
        span: Span,
    ) -> [Type; 2] {
        if let Shape::Unknown = self.solver.shape(channel.ty) {
            let (a, b) = (self.solver.unknown(), self.solver.unknown());
            let kind = match (action, channel.end) {
                (Action::Put, End::Output) | (Action::Get, End::Input) => TypeKind::Put(a, b),
                (Action::Put | Action::Get, _) => TypeKind::Get(a, b),
                (Action::Fork, End::Output) | (Action::Split, End::Input) => TypeKind::Tensor(a, b),
                (Action::Fork | Action::Split, _) => TypeKind::Par(a, b),
                _ => TypeKind::TopBot,
            };
            let ty = self.solver.known(kind, span);
            self.solver.decide(channel.ty, ty);
        }
        let parts = self
            .allows(channel, action, span)
            .then(|| self.solver.kind(channel.ty)?.parts().try_into().ok());
        parts.flatten().unwrap_or([self.solver.error; 2])
    }

    /// Whether a channel whose type is not unknown allows a command. Reports it if not.
    pub(super) fn allows(&mut self, channel: Channel<'a>, action: Action, span: Span) -> bool {
        if self.action(channel.ty, channel.end) != Some(action) {
            if !self.solver.is_error(channel.ty) {
                self.report(self.wrong_command(channel, action, span));
            }
            return false;
        }
        let signature = self.frames.last().and_then(|frame| frame.signature);
        if signature
            .zip(self.solver.origin(channel.ty))
            .is_some_and(|(signature, step)| signature.encloses(step))
        {
            self.solver.add_witness(channel.ty, span);
        }
        true
    }

    /// What an end must do next, as in "this end must …".
    pub(super) fn duty(&self, ty: Type, end: End) -> String {
        let message = || match self.solver.kind(ty) {
            Some(&(TypeKind::Put(message, _) | TypeKind::Get(message, _)))
                if self.solver.kind(message).is_some() =>
            {
                format!("`{}`", self.show(message))
            }
            _ => "a value".to_owned(),
        };
        match self.action(ty, end) {
            Some(Action::Put) => format!("send {}", message()),
            Some(Action::Get) => format!("receive {}", message()),
            Some(Action::PutHandle) => format!("send a handle of `{}`", self.show(ty)),
            Some(Action::HandleCase) => format!("receive a handle of `{}`", self.show(ty)),
            Some(Action::Fork) => "fork".to_owned(),
            Some(Action::Split) => "split".to_owned(),
            Some(Action::Close) => "close".to_owned(),
            None if matches!(self.solver.kind(ty), Some(TypeKind::Pool(_))) => {
                "give up a member to a `race`".to_owned()
            }
            None => format!("be handed on as `{}`", self.show(ty)),
        }
    }

    /// What an end does next, as in "this end …".
    pub(super) fn deed(&self, ty: Type, end: End) -> String {
        let duty = self.duty(ty, end);
        match duty.split_once(' ') {
            Some(("be", rest)) => format!("is {rest}"),
            Some(("receive", rest)) => format!("waits for {rest}"),
            Some((verb, rest)) => format!("{verb}s {rest}"),
            None => format!("{duty}s"),
        }
    }

    /// The handles that this end could send now, and after which it could take `action`.
    pub(super) fn handles_before(&self, channel: Channel, action: Action) -> Vec<&str> {
        match self.solver.kind(channel.ty) {
            Some(&TypeKind::Declared(id, _))
                if self.action(channel.ty, channel.end) == Some(Action::PutHandle) =>
            {
                let handles = self.declaration(id).members.iter();
                handles
                    .filter(|handle| self.action(handle.result, channel.end) == Some(action))
                    .map(|handle| handle.name.as_str())
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    /// The command that may come next, as advice.
    pub(in crate::check) fn next_step(&self, channel: Channel) -> String {
        let name = channel.name;
        let handles = |conjunction| match self.solver.kind(channel.ty) {
            Some(&TypeKind::Declared(id, _)) => quoted_list(
                self.declaration(id)
                    .members
                    .iter()
                    .map(|handle| &handle.name),
                conjunction,
            ),
            _ => String::new(),
        };
        let duty = self.duty(channel.ty, channel.end);
        match (
            self.action(channel.ty, channel.end),
            self.solver.kind(channel.ty),
        ) {
            (Some(Action::Put), _) => format!("{duty} with `put … on {name}`"),
            (Some(Action::Get), _) => format!("{duty} with `get … on {name}`"),
            (Some(Action::PutHandle), _) => {
                format!("send {} with `hput … on {name}`", handles("or"))
            }
            (Some(Action::HandleCase), _) => {
                format!("receive {} with `hcase {name} of`", handles("or"))
            }
            (Some(Action::Fork), _) => format!("become two processes with `fork {name} as`"),
            (Some(Action::Split), _) => format!("take it apart with `split {name} into a, b`"),
            (Some(Action::Close), _) => format!("end it with `close {name}` or `halt {name}`"),
            (None, Some(TypeKind::Pool(_))) => {
                format!("take a member out with `race` and an arm `member from {name} -> …`")
            }
            (None, Some(&TypeKind::Neg(inner))) => {
                format!(
                    "join it with `{name} |=| neg other`, where `other` is an {} of type `{}`",
                    channel.end,
                    self.show(inner)
                )
            }
            (None, _) => "pass it to a process, or join it with `|=|`".to_owned(),
        }
    }

    /// Adds what a channel is now, and where that was decided.
    pub(super) fn with_state(
        &self,
        diagnostic: Diagnostic,
        channel: Channel,
        span: Span,
    ) -> Diagnostic {
        let diagnostic = diagnostic.label(
            span,
            format!("here `{}` is `{}`", channel.name, self.show(channel.ty)),
        );
        match self.solver.origin(channel.ty) {
            Some(origin) if !origin.encloses(span) && origin != channel.bound_at => {
                diagnostic.label(origin, "because of this")
            }
            _ => diagnostic,
        }
    }

    fn wrong_command(&self, channel: Channel, action: Action, span: Span) -> Diagnostic {
        let Channel { name, end, ty, .. } = channel;
        let tried = match action {
            Action::Close => "close".to_owned(),
            Action::Fork | Action::Split => format!("`{}`", action.keyword()),
            _ => format!("`{}` on", action.keyword()),
        };
        let message = format!(
            "cannot {tried} `{name}` here: its {end} end must {} next",
            self.duty(ty, end)
        );
        let mut diagnostic = self.with_state(
            Diagnostic::error(Code::WrongCommand, message),
            channel,
            span,
        );
        let mut help = format!("Next, {}.", self.next_step(channel));
        if let Some(&TypeKind::Variable(variable)) = self.solver.kind(ty) {
            help = self.variable_help(variable);
        } else if let [first, others @ ..] = self.handles_before(channel, action).as_slice() {
            help = format!("Add `hput {first} on {name}` before this.");
            if !others.is_empty() {
                help += &format!(
                    " (Or another handle that `{}` may follow: {}.)",
                    action.keyword(),
                    quoted_list(others, "or")
                );
            }
        } else if self.action(ty, end.opposite()) == Some(action) {
            diagnostic = diagnostic.label(channel.bound_at, format!("`{name}` is an {end}"));
            let (word, side) = (action.keyword(), end.opposite().side());
            help = match action {
                Action::Put | Action::Get => format!(
                    "{help} At an output, `Put` sends and `Get` receives; at an input it is the \
                     other way round. So for a `{word}` here, change the type, or have \
                     `{name}` on the {side} of `=>`."
                ),
                _ => format!(
                    "`{word}` is what the other end does. To hold that end, have `{name}` on \
                     the {side} of `=>`. At this end, {}.",
                    self.next_step(channel)
                ),
            };
        }
        diagnostic.help(help)
    }
}
