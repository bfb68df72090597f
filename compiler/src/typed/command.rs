//! Typed process commands.

use super::{ChannelId, Expr, Instance, MemberId, Pattern, Phrase, ProcessId};
use crate::abi::Primitive;
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct ProcessBody {
    /// The inputs, then the outputs.
    pub channels: Vec<ChannelId>,
    pub block: Block,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub steps: Vec<Step>,
    pub last: Last,
}

/// A command that the block goes on after.
#[derive(Clone, Debug)]
pub struct Step {
    pub kind: StepKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StepKind {
    Put(ChannelId, Expr),
    Get(ChannelId, Pattern),
    PutHandle(ChannelId, MemberId),
    Split(ChannelId, [ChannelId; 2]),
    Close(ChannelId),
    Let(Pattern, Expr),
    /// Branches that meet again, at each [`LastKind::Resume`] in them. A channel that is not the
    /// same one in all of them is bound anew: the pairs say from which position of the `Resume`.
    Branches(Box<Block>, Vec<(usize, ChannelId)>),
    /// Starts a primitive that waits for the outside world, and sleeps until it is done.
    Await(Primitive, Vec<Expr>),
    NewPool(ChannelId),
    /// A member, the end of its channel that it is, and its pool.
    Add(ChannelId, Side, ChannelId),
    /// With the place and the message that the other side is told, unless those are this command's.
    Cancel(ChannelId, Option<Expr>),
    /// From here on, an error ends only the process that has it.
    Watch,
    /// Waits until something can be received. If the channel is lost instead, it leaves by the block.
    Expect(ChannelId, Box<Block>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Input,
    Output,
}

/// An arm of a race.
#[derive(Clone, Debug)]
pub struct Runner {
    pub channel: ChannelId,
    pub event: Event,
    pub block: Block,
}

/// Of the events on one channel that have come about, the first in this order counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Message,
    /// Of a pool. The member is taken out, and gets this name.
    Member(ChannelId),
    Emptiness,
    Loss,
    /// At once, for a channel that is not about to receive.
    Now,
}

/// A block that others can jump to, with the same channels open.
#[derive(Clone, Debug)]
pub struct Label {
    /// Unique among the labels around any jump.
    pub number: usize,
    /// For the value that a jump brings.
    pub pattern: Option<Pattern>,
    /// What is run first. Both blocks may jump.
    pub body: Block,
    pub target: Block,
}

/// The command that ends a block.
#[derive(Clone, Debug)]
pub struct Last {
    pub kind: LastKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum LastKind {
    Halt(ChannelId),
    /// The channels are the inputs, then the outputs.
    Call(Instance<ProcessId>, Vec<Expr>, Vec<ChannelId>),
    Use(Expr, Vec<Expr>, Vec<ChannelId>),
    /// `|=|`, with or without `neg`.
    Join(ChannelId, ChannelId),
    /// The output and input end of each new channel, and the phrases.
    Plug(Vec<[ChannelId; 2]>, Vec<Block>),
    Fork(ChannelId, Box<[(ChannelId, Block); 2]>),
    /// Each handle stands at most once, and some may be missing.
    HandleCase(ChannelId, Vec<(MemberId, Block)>),
    Race(Vec<Runner>),
    Labelled(Box<Label>),
    Jump(usize, Option<Expr>),
    /// The process ends, with no channel left to close.
    Stop,
    Case(Expr, Vec<Phrase<Block>>),
    /// The first block whose condition holds, or else the last one.
    If(Vec<(Expr, Block)>, Box<Block>),
    /// Goes on after the innermost [`StepKind::Branches`], with these channels open.
    Resume(Vec<ChannelId>),
    /// A run-time error with this message.
    Fail(String),
}
