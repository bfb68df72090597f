//! `fork` and `split`.
//!
//! One half goes on using the channel, and the other gets a new one, which is sent along it. The
//! half that keeps it is the one likely to fork again, so that a process which forks faster than
//! its partner splits fills one queue and has to wait, like any other writer.

use super::Lowering;
use crate::abi::Primitive;
use crate::cps::{Atom, Exit, Repr, Statement};
use crate::typed::{Block, ChannelId, Definition, LastKind, Type, TypeKind};

impl Lowering<'_> {
    pub(super) fn fork(&mut self, channel: ChannelId, arms: &[(ChannelId, Block); 2]) {
        let [first, second] = arms.each_ref().map(|(half, block)| {
            (
                self.recurs(block),
                self.has_handles(self.source.channels[*half].ty),
            )
        });
        let keeper = usize::from(second >= first);
        let (end, (near, far)) = (self.channel(channel), self.open());
        let (words, place) = (vec![Atom::Word(keeper as i64), far], self.place());
        self.inherit(Primitive::ForkOff, near, end);
        self.emit(Statement::Send(end, words, place));
        self.define(arms[keeper].0, end);
        self.define(arms[1 - keeper].0, near);
    }

    pub(super) fn split(&mut self, channel: ChannelId, halves: [ChannelId; 2]) {
        let end = self.channel(channel);
        let keeper = self.receive(end, Repr::Word);
        let other = self.receive(end, Repr::End);
        self.inherit(Primitive::Inherit, other, end);
        let (join, ends) = self.cont(&[Repr::End; 2]);
        let [first_keeps, second_keeps] = [[end, other], [other, end]].map(|ends| {
            self.function()
                .new_cont(Vec::new(), Exit::Jump(join, ends.into()))
        });
        self.branch(keeper, second_keeps, first_keeps);
        self.enter(join);
        self.hold_ends(&ends);
        halves
            .into_iter()
            .zip(ends)
            .for_each(|(half, end)| self.define(half, end));
    }

    pub(super) fn recurs(&self, block: &Block) -> bool {
        matches!(&block.last.kind, LastKind::Call(callee, ..) if Definition::Process(callee.id) == self.current)
    }

    /// Only a channel with handles can go on for ever.
    fn has_handles(&self, mut ty: Type) -> bool {
        loop {
            match self.source.types[ty] {
                TypeKind::Put(_, rest) | TypeKind::Get(_, rest) | TypeKind::Neg(rest) => ty = rest,
                TypeKind::Tensor(first, _) | TypeKind::Par(first, _) if self.has_handles(first) => {
                    return true;
                }
                TypeKind::Tensor(_, second) | TypeKind::Par(_, second) => ty = second,
                ref last => return matches!(last, TypeKind::Declared(..)),
            }
        }
    }
}
