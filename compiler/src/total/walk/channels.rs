//! The calls in a process. Each channel is followed from the parameter that it was, through its handles and halves.
//!
//! A way on which the process waits for the outside is followed no further, since it may go on for ever.

use super::{Use, Walk};
use crate::total::closure::Change;
use crate::typed::*;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    /// By its position. A pool stays so as long as it gets back only what has come out of it.
    Parameter(usize),
    /// Of a pool with this origin.
    Member(Option<usize>),
    New,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Thread {
    origin: Origin,
    change: Change,
    /// The outside has been sent a handle on it.
    leads_outside: bool,
}

const NEW: Thread = Thread {
    origin: Origin::New,
    change: Change::NONE,
    leads_outside: false,
};

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Way {
    threads: BTreeMap<ChannelId, Thread>,
    /// How many members have been added to pools that are not what is left of others.
    strays: usize,
}

/// The different states that a process can be in at one place.
#[derive(Clone, Default)]
pub struct Ways(BTreeSet<Way>);

pub enum Meeting {
    Branches(Vec<(usize, ChannelId)>, Ways),
    Label(usize, Ways),
}

impl Way {
    fn take(&mut self, channel: ChannelId) -> Thread {
        self.threads.remove(&channel).unwrap_or(NEW)
    }

    fn thread(&mut self, channel: ChannelId) -> &mut Thread {
        self.threads.entry(channel).or_insert(NEW)
    }

    fn halve(&mut self, channel: ChannelId, halves: &[ChannelId]) {
        let thread = self.take(channel);
        self.threads.extend(halves.iter().map(|&it| (it, thread)));
    }

    fn pass_handle(&mut self, channel: ChannelId, handle: MemberId, is_received: bool) {
        let thread = self.thread(channel);
        thread.change = thread
            .change
            .max(Change::of_handle(handle.declaration, is_received));
    }

    fn take_member(&mut self, pool: ChannelId, member: ChannelId) {
        let pool = self.thread(pool);
        pool.change = Change::of(true);
        let origin = match pool.origin {
            Origin::Parameter(at) => Origin::Member(Some(at)),
            _ => Origin::Member(None),
        };
        self.threads.insert(member, Thread { origin, ..NEW });
    }

    fn add(&mut self, member: ChannelId, pool: ChannelId) {
        let Thread { origin, change, .. } = self.take(member);
        let is_spent = matches!(origin, Origin::Member(_)) && change.is_progress();
        self.strays += usize::from(!is_spent);
        let pool = self.thread(pool);
        if !(is_spent
            && matches!(pool.origin, Origin::Parameter(at) if origin == Origin::Member(Some(at))))
        {
            pool.origin = Origin::New;
        }
    }
}

impl Ways {
    pub fn start(channels: &[ChannelId]) -> Ways {
        let threads = channels.iter().enumerate().map(|(at, &it)| {
            (
                it,
                Thread {
                    origin: Origin::Parameter(at),
                    ..NEW
                },
            )
        });
        Ways(
            [Way {
                threads: threads.collect(),
                strays: 0,
            }]
            .into(),
        )
    }

    fn map(&self, change: impl Fn(&mut Way)) -> Ways {
        let changed = self.0.iter().cloned().map(|mut way| {
            change(&mut way);
            way
        });
        Ways(changed.collect())
    }

    /// Those on which receiving here is no wait for the outside.
    fn receive(mut self, channel: ChannelId) -> Ways {
        self.0
            .retain(|way| !way.threads.get(&channel).is_some_and(|it| it.leads_outside));
        self
    }
}

impl<'a> Walk<'a> {
    pub(super) fn block(&mut self, block: &'a Block, mut ways: Ways) {
        let mark = self.known.mark();
        for step in &block.steps {
            ways = self.step(step, ways);
        }
        if !ways.0.is_empty() {
            self.last(&block.last, ways);
        }
        self.known.forget_since(mark);
    }

    fn step(&mut self, step: &'a Step, ways: Ways) -> Ways {
        match step.kind {
            _ if ways.0.is_empty() => {}
            StepKind::Put(_, ref value) => _ = self.expr(value, Use::ANY),
            StepKind::Let(ref pattern, ref value) => {
                self.note_definition(pattern, value);
                let value = self.expr(value, Use::ANY);
                self.bind_all(pattern, &value);
            }
            StepKind::Get(channel, ref pattern) => {
                let value = self.known.unknown(pattern.ty);
                self.bind_all(pattern, &value);
                return ways.receive(channel);
            }
            StepKind::PutHandle(channel, handle) => {
                return ways.map(|way| {
                    way.pass_handle(channel, handle, false);
                    way.thread(channel).leads_outside |=
                        self.world.outside.contains(&handle.declaration);
                });
            }
            StepKind::Split(channel, halves) => return ways.map(|way| way.halve(channel, &halves)),
            StepKind::Add(member, _, pool) => return ways.map(|way| way.add(member, pool)),
            StepKind::Close(channel) | StepKind::NewPool(channel) => {
                return ways.map(|way| _ = way.take(channel));
            }
            StepKind::Cancel(channel, ref cause) => {
                self.all(cause.as_slice(), Use::ANY);
                return ways.map(|way| _ = way.take(channel));
            }
            StepKind::Await(_, ref arguments) => _ = self.all(arguments, Use::ANY),
            StepKind::Expect(_, ref retreat) => self.block(retreat, ways.clone()),
            StepKind::Watch => {}
            StepKind::Branches(ref block, ref rebound) => {
                self.meetings
                    .push(Meeting::Branches(rebound.clone(), Ways::default()));
                self.block(block, ways);
                let Some(Meeting::Branches(_, met)) = self.meetings.pop() else {
                    unreachable!("it was pushed above")
                };
                return met;
            }
        }
        ways
    }

    fn last(&mut self, last: &'a Last, ways: Ways) {
        match &last.kind {
            LastKind::Halt(_) | LastKind::Join(..) | LastKind::Stop | LastKind::Fail(_) => {}
            LastKind::Call(callee, arguments, channels) => {
                let arguments = self.all(arguments, Use::ANY);
                let arcs = |way: &Way| {
                    let arc = |(to, channel)| match way.threads.get(channel)? {
                        &Thread {
                            origin: Origin::Parameter(from),
                            change,
                            ..
                        } => Some((from, to, change)),
                        _ => None,
                    };
                    channels.iter().enumerate().filter_map(arc).collect()
                };
                let threads = BTreeSet::<Vec<_>>::from_iter(ways.0.iter().map(arcs));
                self.call(
                    Definition::Process(callee.id),
                    &arguments,
                    None,
                    &Vec::from_iter(threads),
                    last.span,
                );
            }
            LastKind::Use(stored, arguments, _) => {
                self.expr(stored, Use::ANY);
                self.all(arguments, Use::ANY);
            }
            LastKind::Plug(_, phrases) => {
                phrases.iter().for_each(|it| self.block(it, ways.clone()))
            }
            LastKind::Fork(channel, arms) => arms.iter().for_each(|(half, arm)| {
                self.block(arm, ways.map(|way| way.halve(*channel, &[*half])))
            }),
            LastKind::HandleCase(channel, arms) => {
                let ways = ways.receive(*channel);
                arms.iter().for_each(|(handle, arm)| {
                    self.block(
                        arm,
                        ways.map(|way| way.pass_handle(*channel, *handle, true)),
                    )
                });
            }
            LastKind::Race(runners) => {
                for runner in runners {
                    match runner.event {
                        Event::Member(member) => self.block(
                            &runner.block,
                            ways.map(|way| way.take_member(runner.channel, member)),
                        ),
                        _ => self.block(&runner.block, ways.clone()),
                    }
                }
            }
            LastKind::Case(subject, rows) => {
                let value = self.expr(subject, Use::ANY);
                self.rows(&[value], rows, Some(subject), |this, arm| {
                    this.block(arm, ways.clone())
                });
            }
            LastKind::If(arms, otherwise) => {
                self.choose(arms, otherwise, |this, arm| this.block(arm, ways.clone()))
            }
            LastKind::Labelled(label) => self.labelled(label, ways, last),
            LastKind::Jump(number, value) => {
                self.all(value.as_slice(), Use::ANY);
                let target = self.meetings.iter_mut().rev().find_map(|it| match it {
                    Meeting::Label(label, waiting) if label == number => Some(waiting),
                    _ => None,
                });
                target.expect("a jump is inside its label").0.extend(ways.0);
            }
            LastKind::Resume(open) => {
                let Some(Meeting::Branches(rebound, met)) = self
                    .meetings
                    .iter_mut()
                    .rfind(|it| matches!(it, Meeting::Branches(..)))
                else {
                    unreachable!("it is in a branch")
                };
                met.0.extend(
                    ways.map(|way| {
                        let threads = Vec::from_iter(
                            rebound.iter().map(|&(at, new)| (new, way.take(open[at]))),
                        );
                        way.threads.extend(threads);
                    })
                    .0,
                );
            }
        }
    }

    /// A race is run again when a member is lost. That ends if only what is left of members is put back.
    fn labelled(&mut self, label: &'a Label, ways: Ways, last: &Last) {
        self.meetings
            .push(Meeting::Label(label.number, Ways::default()));
        self.block(&label.body, ways);
        let mut seen = BTreeSet::<Way>::new();
        while let Some(Meeting::Label(_, waiting)) = self.meetings.last_mut()
            && let fresh = &std::mem::take(&mut waiting.0) - &seen
            && !fresh.is_empty()
        {
            let strays = |ways: &BTreeSet<Way>| ways.iter().map(|it| it.strays).max();
            if !seen.is_empty() && strays(&fresh) > strays(&seen) {
                self.calls.restless_race = Some((self.caller, last.span));
                break;
            }
            seen.extend(fresh.iter().cloned());
            if let Some(pattern) = &label.pattern {
                let cause = self.known.unknown(pattern.ty);
                self.bind_all(pattern, &cause);
            }
            self.block(&label.target, Ways(fresh));
        }
        self.meetings.pop();
    }
}
