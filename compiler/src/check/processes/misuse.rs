//! Explains a channel that is dropped, reused, shared or hidden.

use super::frames::Entry;
use super::{Action, Channel};
use crate::check::Checker;
use crate::check::names::Space;
use crate::check::wording::{closest, quoted_list};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::Name;
use crate::typed::TypeTable;

impl<'a> Checker<'a> {
    /// Explains a name that is, or was, a channel of a block around this one.
    pub(super) fn not_held(&self, name: &Name) -> Option<Diagnostic> {
        let text = name.text.as_str();
        let mut barrier = Entry::Branch;
        for frame in self.frames.iter().rev() {
            if let Some(channel) = frame.open.get(text) {
                let diagnostic = match barrier {
                    Entry::Phrase(list) => Diagnostic::error(
                        Code::ChannelNotListed,
                        format!("this phrase is not given `{text}`"),
                    )
                    .label(name.span, "used here")
                    .label(list, "the phrase has only these channels")
                    .help(format!(
                        "List `{text}` here, and in no other phrase. Each channel belongs to \
                         one process."
                    )),
                    _ => Diagnostic::error(
                        Code::ChannelCaptured,
                        format!("a stored or local process cannot capture the channel `{text}`"),
                    )
                    .label(name.span, "used here")
                    .help(format!(
                        "It may be run any number of times, but `{text}` must be used once. \
                         Make `{text}` one of its own channels, and pass it in the call."
                    )),
                };
                return Some(diagnostic.label(channel.bound_at, "it comes from here"));
            }
            if let Some((channel, how, span)) =
                frame.gone.iter().rfind(|(gone, ..)| gone.name == text)
            {
                let help = match *how {
                    "added to a pool" => {
                        "The pool holds it now. A `race` takes it out again, with an arm `member \
                         from pool -> …`."
                    }
                    "cancelled" => {
                        "Nothing can follow `cancel` on a channel. Move the `cancel` further down."
                    }
                    "lost" => {
                        "A `lost` arm has only the other channels. This one needs no `close` or \
                         `cancel`."
                    }
                    "closed" => {
                        "Nothing can follow `close` on a channel. Move the `close` further \
                         down."
                    }
                    _ => {
                        "`split` and `fork` replace a channel by its two parts. Use one of \
                         those."
                    }
                };
                return Some(
                    Diagnostic::error(
                        Code::ChannelGone,
                        format!("`{text}` is used after it was {how}"),
                    )
                    .label(name.span, "used again here")
                    .label(*span, format!("{how} here"))
                    .label(channel.bound_at, "it comes from here")
                    .help(help),
                );
            }
            if let (Entry::Branch, _) | (_, Entry::Process) = (barrier, frame.entry) {
                barrier = frame.entry;
            }
        }
        None
    }

    pub(super) fn unknown_channel(&mut self, name: &'a Name) -> Diagnostic {
        let open = self.open_channels();
        let names = || open.iter().map(|channel| channel.name);
        let help = match closest(&name.text, names()) {
            Some(similar) => format!("Did you mean `{similar}`?"),
            None if open.is_empty() => {
                "No channel is open here. A process names its channels after the `|`, on the \
                 two sides of `=>`."
                    .to_owned()
            }
            None => format!("This process holds {}.", quoted_list(names(), "and")),
        };
        self.wrong_sort(Space::Channel, name).unwrap_or_else(|| {
            Diagnostic::error(
                Code::UnknownName,
                format!("there is no channel `{}`", name.text),
            )
            .label(name.span, "not defined")
            .help(help)
        })
    }

    /// Reports the channels that are still open at the command that ends a process.
    pub(super) fn require_none_open(
        &mut self,
        span: Span,
        advice: impl FnOnce(&Self, Channel) -> String,
    ) {
        let open = self.open_channels();
        self.report_dropped(&open, "is still open when the process ends", span, advice);
    }

    /// `fate` is about one channel, and starts with "is".
    pub(super) fn report_dropped(
        &mut self,
        dropped: &[Channel],
        fate: &str,
        span: Span,
        advice: impl FnOnce(&Self, Channel) -> String,
    ) {
        if dropped.is_empty() || self.frame().is_unclear {
            return;
        }
        let names = quoted_list(dropped.iter().map(|channel| channel.name), "and");
        let fate = if dropped.len() > 1 {
            fate.replacen("is", "are", 1)
        } else {
            fate.to_owned()
        };
        let mut diagnostic = Diagnostic::error(Code::ChannelDropped, format!("{names} {fate}"))
            .label(span, format!("this drops {names}"));
        for channel in dropped.iter().take(4) {
            diagnostic = diagnostic.label(
                channel.bound_at,
                format!("`{}` comes from here", channel.name),
            );
        }
        let help = advice(self, dropped[0]);
        self.report(diagnostic.help(help));
    }

    /// How to finish with a channel before `halt` or `|=|`.
    pub(super) fn finishing_advice(&self, channel: Channel) -> String {
        let name = channel.name;
        if channel.is_empty {
            return format!("The pool is empty here, so add `close {name}` before this.");
        }
        if self.is_pool(channel) {
            return format!(
                "Serve its members until a `race` finds `empty {name}`, and close it then; or give \
                 them all up with `cancel {name}`."
            );
        }
        if let Some(handle) = self.handles_before(channel, Action::Close).first() {
            return format!("Add `hput {handle} on {name}` and `close {name}` before this.");
        }
        match self.action(channel.ty, channel.end) {
            Some(Action::Close) => format!("Add `close {name}` before this."),
            _ if self.solver.kind(channel.ty).is_none() => {
                format!("Finish with `{name}` first: close it, or pass it to another process.")
            }
            _ => format!(
                "The process at the other end of `{name}` would wait for ever. It is still \
                 `{}`: {}, and go on until it can be closed.",
                self.show(channel.ty),
                self.next_step(channel)
            ),
        }
    }
}

pub fn hides(name: &Name, hidden: Channel) -> Diagnostic {
    Diagnostic::error(
        Code::ChannelHidden,
        format!("there is already an open channel `{}`", name.text),
    )
    .label(name.span, "this would hide it")
    .label(hidden.bound_at, "it comes from here")
    .help("A hidden channel could never be closed. Choose another name for the new one.")
}

/// One channel is handed on at two places. `rule` says why it cannot be.
pub fn shared(channel: Channel, first: Span, second: Span, rule: &str) -> Diagnostic {
    Diagnostic::error(
        Code::ChannelShared,
        format!("`{}` is used twice", channel.name),
    )
    .label(second, "and again here")
    .label(first, "it goes here")
    .label(channel.bound_at, "it comes from here")
    .help(rule)
}
