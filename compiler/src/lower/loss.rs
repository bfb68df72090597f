//! `cancel`, `watch`, and what every process needs in a program that has either.

use super::Lowering;
use crate::abi::Primitive;
use crate::cps::{Atom, Event, Exit, LayoutKind, Op, Repr, Statement};
use crate::typed::{Block, ChannelId, Expr};

impl Lowering<'_> {
    pub(super) fn perform(
        &mut self,
        primitive: Primitive,
        arguments: Vec<Atom>,
        result: Repr,
    ) -> Atom {
        let place = self.place();
        self.bind(result, Op::Primitive(primitive, arguments, place))
    }

    pub(super) fn cancel(&mut self, channel: ChannelId, cause: Option<&Expr>) {
        self.has_met_loss = true;
        let mut arguments = vec![self.channel(channel)];
        let Some(cause) = cause.map(|cause| self.expr(cause)) else {
            self.perform(Primitive::Cancel, arguments, Repr::Word);
            return;
        };
        let pair = self.layout(LayoutKind::Product, vec![Repr::Pointer; 2]);
        arguments
            .extend([0, 1].map(|index| self.bind(Repr::Pointer, Op::Field(pair, cause, index))));
        self.perform(Primitive::CancelWith, arguments, Repr::Word);
    }

    pub(super) fn watch(&mut self) {
        self.has_met_loss = true;
        self.perform(Primitive::Watch, Vec::new(), Repr::Word);
    }

    pub(super) fn cause_of_loss(&mut self, channel: ChannelId) -> Atom {
        let end = self.channel(channel);
        let texts = [0, 1].map(|which| {
            self.perform(
                Primitive::LossText,
                vec![end, Atom::Word(which)],
                Repr::Pointer,
            )
        });
        self.construct(LayoutKind::Product, texts.into())
    }

    pub(super) fn expect(&mut self, channel: ChannelId, retreat: &Block) {
        if self.constants.can_lose {
            let (end, ready, lost) = (self.channel(channel), self.label(), self.label());
            self.exit(Exit::Race(vec![
                (end, Event::Word, ready),
                (end, Event::Loss, lost),
            ]));
            self.enter(lost);
            self.block(retreat);
            self.enter(ready);
        }
    }

    /// Keeps the optimiser from dropping parameters that only a failure would need.
    pub(super) fn hold_ends(&mut self, ends: &[Atom]) {
        if self.constants.can_lose {
            ends.iter().for_each(|&end| self.emit(Statement::Hold(end)));
        }
    }

    /// A `lost` arm for a channel also keeps the loss of either half from stopping the process.
    pub(super) fn inherit(&mut self, how: Primitive, half: Atom, whole: Atom) {
        if self.constants.can_lose {
            self.perform(how, vec![half, whole], Repr::Word);
        }
    }
}
