//! Lets the log say which member a race takes out of a pool.
//!
//! A channel end has no name at run time. So the pool is given a new channel instead, behind which
//! an usher waits for the member, sends the number of the event that added it, and joins the two.

use super::Tracer;
use crate::trace::site::Command;
use crate::typed::*;

impl Tracer<'_> {
    /// The steps that replace an `add`.
    pub(super) fn add(
        &mut self,
        member: ChannelId,
        side: Side,
        pool: ChannelId,
        me: LocalId,
    ) -> [Step; 3] {
        let nothing = self.build.string("");
        let log = self.event(me, Command::Add(member, pool), nothing);
        let ticket = self.build.local("ticket", self.int);
        let [far, near, stand_in] = [(); 3].map(|()| {
            let channels = &mut self.build.program.channels;
            channels.push(channels[member].clone())
        });
        let phrases = vec![
            self.ending(Vec::new(), LastKind::Resume(vec![near])),
            self.usher(member, far, ticket),
        ];
        let plug = self.ending(Vec::new(), LastKind::Plug(vec![[far, near]], phrases));
        [
            StepKind::Let(self.build.bind(ticket), log),
            StepKind::Branches(Box::new(plug), vec![(0, stand_in)]),
            StepKind::Add(stand_in, side, pool),
        ]
        .map(|kind| self.build.step(kind))
    }

    /// The steps that start the arm `member from pool`.
    pub(super) fn take_out(
        &mut self,
        member: ChannelId,
        pool: ChannelId,
        me: LocalId,
    ) -> [Step; 2] {
        let ticket = self.build.local("ticket", self.int);
        [
            self.build
                .step(StepKind::Get(member, self.build.bind(ticket))),
            self.show(me, Command::Take(member, pool), self.build.read(ticket)),
        ]
    }

    /// It is under watch, so that a failure passes through it instead of ending the program.
    fn usher(&self, member: ChannelId, to_pool: ChannelId, ticket: LocalId) -> Block {
        let arms = [Event::Message, Event::Loss].map(|event| Runner {
            channel: member,
            event,
            block: self.ending(
                vec![StepKind::Put(to_pool, self.build.read(ticket))],
                LastKind::Join(member, to_pool),
            ),
        });
        self.ending(vec![StepKind::Watch], LastKind::Race(arms.into()))
    }

    fn ending(&self, steps: Vec<StepKind>, kind: LastKind) -> Block {
        let span = self.build.span;
        Block {
            steps: steps.into_iter().map(|it| self.build.step(it)).collect(),
            last: Last { kind, span },
        }
    }
}
