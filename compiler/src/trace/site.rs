//! What is known before the run about each command that logs an event.

use crate::source::Span;
use crate::typed::ChannelId;
use cranelift_entity::PrimaryMap;

pub struct Tracing {
    /// The path that the program is to write its log to.
    pub(super) log: String,
    /// An event names its site by position.
    pub(super) sites: Vec<Site>,
    pub(super) channels: PrimaryMap<ChannelId, Channel>,
}

impl Tracing {
    /// A program that keeps no log, but takes the same steps as one that does. So a seed gives both one schedule.
    pub fn unrecorded() -> Self {
        Tracing::new("/dev/null".to_owned())
    }

    /// Knows nothing until [`super::instrument`] fills it in.
    pub fn new(log: String) -> Self {
        Tracing {
            log,
            sites: Vec::new(),
            channels: PrimaryMap::new(),
        }
    }
}

pub struct Site {
    pub command: Command,
    pub span: Span,
    /// The next thing that its process does is to wait, so that is not where it can fail.
    pub then_waits: bool,
}

pub struct Channel {
    pub name: String,
    /// What to call the other end, should that turn out to be a service.
    pub service: String,
}

pub enum Command {
    /// The channels of `run`, of which the first so many are inputs.
    Start(Vec<ChannelId>, usize),
    /// The event holds the arguments. An `Enter` follows.
    Call(Vec<ChannelId>),
    Enter(String, Vec<ChannelId>),
    /// The event holds the handle or the value.
    Send(ChannelId, Message),
    Receive(ChannelId, Message),
    Fork(ChannelId, [ChannelId; 2], Vec<Phrase>),
    Split(ChannelId, [ChannelId; 2]),
    /// The output and the input end of each new channel.
    Plug(Vec<[ChannelId; 2]>, Vec<Phrase>),
    Join(ChannelId, ChannelId),
    /// Branches meet again, and the first channel of each pair goes on as the second.
    Rename(Vec<[ChannelId; 2]>),
    Close(ChannelId),
    Halt(ChannelId),
    /// The winner, and all who ran.
    Race(ChannelId, Vec<ChannelId>),
    NewPool(ChannelId),
    /// A member and its pool. The event holds the member's address, as does that of a `Take`.
    Add(ChannelId, ChannelId),
    Take(ChannelId, ChannelId),
    Empty(ChannelId),
    Watch,
    Cancel(ChannelId),
    /// The event holds the cause.
    Lost(ChannelId),
    /// The `Cancel` before it was of the last channel.
    Stop,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Message {
    Handle,
    Value,
}

/// One of the processes that a `plug` or a `fork` starts.
pub struct Phrase {
    pub span: Span,
    /// Every channel that its block mentions.
    pub channels: Vec<ChannelId>,
}

/// The number of `run`'s process.
pub const FIRST_PROCESS: i64 = -1;

/// The phrases of event `n` become the processes `n * MAX_PHRASES`, `n * MAX_PHRASES + 1`, …
pub const MAX_PHRASES: i64 = 1 << 32;
