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
    Race(Vec<(ChannelId, Block)>),
    Case(Expr, Vec<Phrase<Block>>),
    /// The first block whose condition holds, or else the last one.
    If(Vec<(Expr, Block)>, Box<Block>),
    /// Goes on after the innermost [`StepKind::Branches`], with these channels open.
    Resume(Vec<ChannelId>),
    /// A run-time error with this message.
    Fail(String),
}
