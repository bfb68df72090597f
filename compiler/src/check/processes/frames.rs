//! Which channels a block holds, and what became of the others.

use super::meeting::Arrival;
use super::misuse::hides;
use crate::check::Checker;
use crate::check::names::Space;
use crate::source::Span;
use crate::syntax::ast::Name;
use crate::typed::{Binding, ChannelId, Type};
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
    /// It is a pool that is known to have no members, and so to be on neither side of `=>`.
    pub is_empty: bool,
    /// A race has just found that something has arrived on it.
    pub is_ready: bool,
    /// Which of the `lost` arms around it is taken if it is lost.
    pub rescue: Option<usize>,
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
    pub entry: Entry,
    pub open: IndexMap<&'a str, Channel<'a>, FxBuildHasher>,
    /// The channels that are used up, with how and where.
    pub gone: Vec<(Channel<'a>, &'static str, Span)>,
    /// The signature of the process.
    pub signature: Option<Span>,
    /// A fault has left it unclear which channels are meant to be open.
    pub is_unclear: bool,
    /// If the block may stop without ending its process: the frame whose commands then go on.
    pub meeting: Option<usize>,
    /// The branches that have come to this frame so far.
    pub arrivals: Vec<Arrival<'a>>,
}

impl Frame<'_> {
    pub fn new(entry: Entry, signature: Option<Span>) -> Self {
        Frame {
            entry,
            open: IndexMap::default(),
            gone: Vec::new(),
            signature,
            is_unclear: false,
            meeting: None,
            arrivals: Vec::new(),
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
                // A phrase is another process, which cannot jump to an arm of this one.
                .map(|channel| Channel {
                    rescue: channel.rescue.filter(|_| matches!(entry, Entry::Branch)),
                    ..channel
                })
                .map(|channel| (channel.name, channel))
                .collect(),
            is_unclear: outer.is_unclear,
            meeting: outer.meeting.filter(|_| matches!(entry, Entry::Branch)),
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
            is_empty: false,
            is_ready: false,
            rescue: None,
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
        if !self.frame().is_unclear {
            if let Some(diagnostic) = self.not_held(name) {
                self.report(diagnostic);
            } else if self
                .surroundings
                .reported
                .insert((Space::Channel, &name.text))
            {
                let diagnostic = self.unknown_channel(name);
                self.report(diagnostic);
            }
        }
        self.lose_track();
        None
    }

    /// After a command on an unknown channel, any of the open ones may have been meant.
    pub(super) fn lose_track(&mut self) {
        let error = self.blurred_type();
        let frame = self.frame();
        if !std::mem::replace(&mut frame.is_unclear, true) {
            for channel in frame.open.values_mut() {
                channel.ty = error.unwrap_or(channel.ty);
            }
        }
    }

    /// The type of a channel in an unclear block, which raises no more errors. An editor's index
    /// reports none, and is better off with the last type that was known.
    pub(super) fn blurred_type(&self) -> Option<Type> {
        self.notes.is_none().then_some(self.solver.error)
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

    /// In the order in which they were bound.
    pub(super) fn open_channels(&mut self) -> Vec<Channel<'a>> {
        let mut open: Vec<_> = self.frame().open.values().copied().collect();
        open.sort_by_key(|channel| channel.id);
        open
    }
}
