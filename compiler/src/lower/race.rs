//! Races, pools, and the jumps to `lost` arms.

use super::Lowering;
use crate::abi::Primitive;
use crate::cps::{self, Exit, Repr};
use crate::typed::{ChannelId, Event, Expr, Label, Runner};

impl Lowering<'_> {
    pub(super) fn race(&mut self, runners: &[Runner]) {
        let can_happen = |it: &&Runner| it.event != Event::Loss || self.constants.can_lose;
        let mut possible: Vec<&Runner> = runners.iter().filter(can_happen).collect();
        let first_arm = |channel| runners.iter().position(|it| it.channel == channel);
        possible.sort_by_cached_key(|it| (first_arm(it.channel), it.event));
        let arms = possible.iter().map(|runner| {
            let event = match runner.event {
                Event::Message | Event::Member(_) => cps::Event::Word,
                Event::Emptiness => cps::Event::Emptiness,
                Event::Loss => cps::Event::Loss,
                Event::Now => cps::Event::Now,
            };
            (self.channel(runner.channel), event, self.label())
        });
        let arms: Vec<_> = arms.collect();
        self.exit(Exit::Race(arms.clone()));
        for ((end, _, cont), runner) in arms.into_iter().zip(possible) {
            self.enter(cont);
            if let Event::Member(member) = runner.event {
                let taken = self.receive(end, Repr::End);
                self.define(member, taken);
            }
            self.block(&runner.block);
        }
    }

    pub(super) fn new_pool(&mut self, name: ChannelId) {
        self.constants.has_pools = true;
        let pool = self.perform(Primitive::NewPool, Vec::new(), Repr::End);
        self.define(name, pool);
    }

    pub(super) fn labelled(&mut self, label: &Label) {
        let reprs = Vec::from_iter(label.pattern.as_ref().map(|it| self.repr(it.ty)));
        let (target, values) = self.cont(&reprs);
        self.labels.push((label.number, target, false));
        self.block(&label.body);
        if self
            .labels
            .last()
            .is_some_and(|&(.., is_reached)| is_reached)
        {
            self.enter(target);
            label
                .pattern
                .iter()
                .for_each(|it| self.destructure(values[0], it));
            self.block(&label.target);
        }
        self.labels.pop();
    }

    pub(super) fn jump(&mut self, number: usize, value: Option<&Expr>) {
        let arguments = Vec::from_iter(value.map(|value| self.expr(value)));
        let label = self.labels.iter_mut().rfind(|label| label.0 == number);
        let (_, target, is_reached) = label.expect("a jump is inside its label");
        *is_reached = true;
        let exit = Exit::Jump(*target, arguments);
        self.exit(exit);
    }
}
