//! Which channels a block holds, and what became of the others.

use super::Action;
use crate::check::Checker;
use crate::check::names::Space;
use crate::check::wording::{closest, quoted_list};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::Name;
use crate::typed::{Binding, ChannelId, Type, TypeTable};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    Input,
    Output,
}

impl End {
    pub fn opposite(self) -> End {
        match self {
            End::Input => End::Output,
            End::Output => End::Input,
        }
    }

    /// The side of `=>` on which it is written.
    pub fn side(self) -> &'static str {
        match self {
            End::Input => "left",
            End::Output => "right",
        }
    }
}

impl fmt::Display for End {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            End::Input => "input",
            End::Output => "output",
        })
    }
}

/// One end of a channel, at one point of a process.
#[derive(Clone, Copy)]
pub struct Channel<'a> {
    pub id: ChannelId,
    pub name: &'a str,
    pub end: End,
    /// What is still to happen on it.
    pub ty: Type,
    pub bound_at: Span,
}

/// How a block comes by its channels.
#[derive(Clone, Copy)]
pub enum Entry {
    /// It starts a process, and has none of those around it.
    Process,
    /// It is one of several alternatives, and has all of them.
    Branch,
    /// It is a phrase of a `fork` or a `plug`, and has those that are listed at this place.
    Phrase(Span),
}

pub struct Frame<'a> {
    entry: Entry,
    pub open: IndexMap<&'a str, Channel<'a>, FxBuildHasher>,
    /// The channels that are used up, with how and where.
    gone: Vec<(Channel<'a>, &'static str, Span)>,
    /// The signature of the process.
    pub signature: Option<Span>,
    /// A fault has left it unclear which channels are meant to be open.
    pub is_unclear: bool,
}

impl Frame<'_> {
    pub fn new(entry: Entry, signature: Option<Span>) -> Self {
        Frame {
            entry,
            open: IndexMap::default(),
            gone: Vec::new(),
            signature,
            is_unclear: false,
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn frame(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("commands stand in a block")
    }

    /// Starts a block inside the present one.
    pub(super) fn enter(&mut self, entry: Entry, channels: impl IntoIterator<Item = Channel<'a>>) {
        let outer = self.frame();
        let frame = Frame {
            open: channels
                .into_iter()
                .map(|channel| (channel.name, channel))
                .collect(),
            is_unclear: outer.is_unclear,
            ..Frame::new(entry, outer.signature)
        };
        self.frames.push(frame);
    }

    pub(super) fn new_channel(&mut self, name: &'a Name, end: End, ty: Type) -> Channel<'a> {
        let id = self.program.channels.push(Binding {
            name: name.text.clone(),
            span: name.span,
            ty,
        });
        let channel = Channel {
            id,
            name: &name.text,
            end,
            ty,
            bound_at: name.span,
        };
        self.note_channel(name.span, channel);
        channel
    }

    /// Binds a new channel in the present block.
    pub(super) fn open_new(&mut self, name: &'a Name, end: End, ty: Type) -> ChannelId {
        let mut channel = self.new_channel(name, end, ty);
        if let Some(&hidden) = self.frame().open.get(channel.name) {
            self.report(hides(name, hidden));
            channel.ty = self.solver.error;
            self.lose_track();
        }
        self.frame().open.insert(channel.name, channel);
        channel.id
    }

    /// The open channel of this name. Reports it if there is none.
    pub(super) fn held(&mut self, name: &'a Name) -> Option<Channel<'a>> {
        if let Some(&channel) = self.frame().open.get(name.text.as_str()) {
            return Some(channel);
        }
        let is_unclear = self.frame().is_unclear;
        if self
            .surroundings
            .reported
            .insert((Space::Channel, &name.text))
            && !is_unclear
        {
            let diagnostic = self
                .not_held(name)
                .unwrap_or_else(|| self.unknown_channel(name));
            self.report(diagnostic);
        }
        self.lose_track();
        None
    }

    /// After a command on an unknown channel, any of the open ones may have been meant.
    pub(super) fn lose_track(&mut self) {
        let error = self.solver.error;
        let frame = self.frame();
        if !std::mem::replace(&mut frame.is_unclear, true) {
            frame
                .open
                .values_mut()
                .for_each(|channel| channel.ty = error);
        }
    }

    /// `how` completes "it was …".
    pub(super) fn use_up(&mut self, channel: Channel<'a>, how: &'static str, span: Span) {
        let frame = self.frame();
        frame.open.swap_remove(channel.name);
        frame.gone.push((channel, how, span));
    }

    pub(in crate::check) fn knows_channel(&self, name: &str) -> bool {
        let knows = |frame: &Frame| {
            frame.open.contains_key(name) || frame.gone.iter().any(|(gone, ..)| gone.name == name)
        };
        self.frames.iter().any(knows)
    }

    /// Explains a name that is, or was, a channel of a block around this one.
    pub(super) fn not_held(&self, name: &Name) -> Option<Diagnostic> {
        let text = name.text.as_str();
        let mut barrier = Entry::Branch;
        for frame in self.frames.iter().rev() {
            if let Some(channel) = frame.open.get(text) {
                let diagnostic = match barrier {
                    Entry::Phrase(list) => Diagnostic::error(Code::ChannelNotListed, format!("this phrase is not given `{text}`"))
                        .label(name.span, "used here")
                        .label(list, "the phrase has only these channels")
                        .help(format!("List `{text}` here, and in no other phrase. Each channel belongs to one process.")),
                    _ => Diagnostic::error(Code::ChannelCaptured, format!("a stored or local process cannot capture the channel `{text}`"))
                        .label(name.span, "used here")
                        .help(format!("It may be run any number of times, but `{text}` must be used once. Make `{text}` one of its own channels, and pass it in the call.")),
                };
                return Some(diagnostic.label(channel.bound_at, "it comes from here"));
            }
            if let Some((channel, how, span)) =
                frame.gone.iter().rfind(|(gone, ..)| gone.name == text)
            {
                let help = match *how {
                    "closed" => {
                        "Nothing can follow `close` on a channel. Move the `close` further down."
                    }
                    _ => "`split` and `fork` replace a channel by its two parts. Use one of those.",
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

    fn unknown_channel(&mut self, name: &'a Name) -> Diagnostic {
        let open = self.open_channels();
        let names = || open.iter().map(|channel| channel.name);
        let help = match closest(&name.text, names()) {
            Some(similar) => format!("Did you mean `{similar}`?"),
            None if open.is_empty() => "No channel is open here. A process names its channels after the `|`, on the two sides of `=>`.".to_owned(),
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

    /// In the order in which they were bound.
    pub(super) fn open_channels(&mut self) -> Vec<Channel<'a>> {
        let mut open: Vec<_> = self.frame().open.values().copied().collect();
        open.sort_by_key(|channel| channel.id);
        open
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
        if let Some(handle) = self.handles_before(channel, Action::Close).first() {
            return format!("Add `hput {handle} on {name}` and `close {name}` before this.");
        }
        match self.action(channel.ty, channel.end) {
            Some(Action::Close) => format!("Add `close {name}` before this."),
            _ if self.solver.kind(channel.ty).is_none() => {
                format!("Finish with `{name}` first: close it, or pass it to another process.")
            }
            _ => format!(
                "The process at the other end of `{name}` would wait for ever. It is still `{}`: {}, and go on until it can be closed.",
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
