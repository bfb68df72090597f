//! `race`: its channels and pools, and the arms for a lost channel and an empty pool.

use super::frames::Entry;
use super::handles::repeated_arm;
use super::{Action, Channel, Rescue};
use crate::check::Checker;
use crate::check::obligations::Obligation;
use crate::check::solver::Shape;
use crate::check::wording::keyword;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Name};
use crate::typed::{Block, Event, Label, Last, LastKind, Runner};
use rustc_hash::FxHashMap;

type Arm = ast::Arm<ast::Runner, ast::Block>;

/// A race that is being checked.
struct Race<'a> {
    arms: Vec<&'a Arm>,
    span: Span,
    /// Where the rescues of its `lost` arms are, by the name of the channel.
    rescues: FxHashMap<&'a str, usize>,
    /// The rescue that runs it again.
    again: usize,
    runners: Vec<Runner>,
}

impl Race<'_> {
    fn has(&self, is_wanted: impl Fn(&ast::Runner) -> bool) -> bool {
        self.arms.iter().any(|arm| is_wanted(&arm.head))
    }

    fn has_lost_arm(&self, name: &Name) -> bool {
        self.has(|it| matches!(it, ast::Runner::Lost(lost, _) if lost.text == name.text))
    }
}

/// The channel or the pool that an arm is about.
fn subject(head: &ast::Runner) -> &Name {
    use ast::Runner::*;
    match head {
        Channel(name) | Member(_, name) | Empty(name) | Lost(name, _) => name,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn race(&mut self, arms: &'a [Arm], span: Span) -> LastKind {
        let (outer, place) = (self.rescues.len(), keyword(span, "race"));
        let mut race = Race {
            arms: self.without_repeats(arms),
            span: place,
            rescues: FxHashMap::default(),
            again: outer,
            runners: Vec::new(),
        };
        // The race may be run again after an arm has added to a pool, or received.
        let may_repeat =
            race.has(|it| matches!(it, ast::Runner::Member(name, _) if !race.has_lost_arm(name)));
        for channel in self.frame().open.values_mut() {
            channel.is_empty &= !may_repeat;
            channel.is_ready &= !may_repeat;
        }
        let open = self.open_channels();
        self.rescues.push(Rescue {
            open,
            asks_why: false,
            arm: None,
            race: place,
        });
        for arm in race.arms.clone() {
            if let ast::Runner::Lost(name, pattern) = &arm.head {
                let mut open = self.open_channels();
                open.retain(|channel| channel.name != name.text);
                race.rescues.insert(&name.text, self.rescues.len());
                self.rescues.push(Rescue {
                    open,
                    asks_why: pattern.is_some(),
                    arm: Some(name.span),
                    race: place,
                });
            }
        }
        let (mut labels, mut in_order) = (Vec::new(), race.arms.clone());
        // A `lost` arm goes on with the pools as the other arms may leave them.
        in_order.sort_by_key(|arm| matches!(arm.head, ast::Runner::Lost(..)));
        for arm in in_order {
            match &arm.head {
                ast::Runner::Channel(name) => self.channel_arm(&mut race, name, &arm.body),
                ast::Runner::Member(name, pool) => {
                    self.member_arm(&mut race, name, pool, &arm.body)
                }
                ast::Runner::Empty(pool) => self.empty_arm(&mut race, pool, &arm.body),
                ast::Runner::Lost(name, pattern) => {
                    let (pattern, target) =
                        self.lost_arm(&mut race, name, pattern.as_ref(), &arm.body);
                    labels.push((race.rescues[name.text.as_str()], pattern, target));
                }
            }
        }
        self.require_an_end(&race);
        self.rescues.truncate(outer);
        let block = |kind| Block {
            steps: Vec::new(),
            last: Last { kind, span },
        };
        let labelled = |number, pattern, body, target| {
            LastKind::Labelled(Box::new(Label {
                number,
                pattern,
                body,
                target,
            }))
        };
        let takes_members = race.has(|head| matches!(head, ast::Runner::Member(..)));
        let mut kind = LastKind::Race(race.runners);
        for (number, pattern, target) in labels {
            kind = labelled(number, pattern, block(kind), target);
        }
        match takes_members {
            true => labelled(outer, None, block(LastKind::Jump(outer, None)), block(kind)),
            false => kind,
        }
    }

    fn without_repeats(&mut self, arms: &'a [Arm]) -> Vec<&'a Arm> {
        let mut first_arms = FxHashMap::default();
        let is_first = |arm: &&'a Arm| {
            let name = subject(&arm.head);
            let key = (std::mem::discriminant(&arm.head), &name.text);
            let first = *first_arms.entry(key).or_insert(name.span);
            if first != name.span {
                self.report(repeated_arm(name, first));
                if let ast::Runner::Channel(_) = arm.head {
                    self.branch(&arm.body);
                }
            }
            first == name.span
        };
        arms.iter().filter(is_first).collect()
    }

    fn enter_arm(&mut self) {
        let open = self.open_channels();
        self.enter(Entry::Branch, open);
    }

    fn channel_arm(&mut self, race: &mut Race<'a>, name: &'a Name, body: &'a ast::Block) {
        let own_rescue = race.rescues.get(name.text.as_str()).copied();
        let channel = self.held(name).map(|it| Channel {
            rescue: own_rescue.or(it.rescue),
            ..it
        });
        let retreat = channel.and_then(|channel| self.retreat(channel, race.span));
        self.enter_arm();
        if let Some(channel) = channel {
            self.frame().open[channel.name] = Channel {
                is_ready: true,
                ..channel
            };
        }
        let block = self.block_in_frame(body);
        let Some(channel) = channel else { return };
        self.note_channel(name.span, channel);
        // Then there is nothing to wait for, and the race only asks whether the channel is lost.
        let sends = own_rescue.is_some()
            && self.action(channel.ty, channel.end).is_some()
            && !self.can_race(channel);
        if !sends {
            self.obligations
                .push(Obligation::Receives(channel, name.span));
        }
        let arms = [(if sends { Event::Now } else { Event::Message }, block)];
        for (event, block) in arms.into_iter().chain(retreat.map(|it| (Event::Loss, it))) {
            race.runners.push(Runner {
                channel: channel.id,
                event,
                block,
            });
        }
    }

    fn member_arm(
        &mut self,
        race: &mut Race<'a>,
        name: &'a Name,
        pool: &'a Name,
        body: &'a ast::Block,
    ) {
        let pool = self.held_pool(pool);
        self.enter_arm();
        let (end, ty) = pool.map_or((super::End::Input, self.solver.error), |(pool, ty)| {
            (pool.end, ty)
        });
        let id = self.open_new(name, end, ty);
        let member = &mut self.frame().open[name.text.as_str()];
        member.rescue = Some(
            race.rescues
                .get(name.text.as_str())
                .copied()
                .unwrap_or(race.again),
        );
        member.is_ready = true;
        let member = *member;
        let is_lost = |head: &&ast::Runner| matches!(head, ast::Runner::Lost(..));
        let lost = race
            .arms
            .iter()
            .map(|arm| &arm.head)
            .filter(is_lost)
            .map(subject);
        for lost in lost.filter(|lost| lost.text == name.text) {
            self.note_channel(lost.span, member);
        }
        let expect = self.expect(member, name.span);
        let mut block = self.block_in_frame(body);
        block.steps.splice(..0, expect);
        let event = Event::Member(id);
        race.runners.extend(pool.map(|(pool, _)| Runner {
            channel: pool.id,
            event,
            block,
        }));
    }

    fn empty_arm(&mut self, race: &mut Race<'a>, name: &'a Name, body: &'a ast::Block) {
        let pool = self.held_pool(name);
        self.enter_arm();
        if let Some((pool, _)) = pool {
            self.frame().open[pool.name].is_empty = true;
        }
        let (event, block) = (Event::Emptiness, self.block_in_frame(body));
        race.runners.extend(pool.map(|(pool, _)| Runner {
            channel: pool.id,
            event,
            block,
        }));
    }

    fn lost_arm(
        &mut self,
        race: &mut Race<'a>,
        name: &'a Name,
        pattern: Option<&'a ast::Pattern>,
        body: &'a ast::Block,
    ) -> (Option<crate::typed::Pattern>, Block) {
        let is_member =
            race.has(|it| matches!(it, ast::Runner::Member(member, _) if member.text == name.text));
        let has_arm =
            race.has(|it| matches!(it, ast::Runner::Channel(channel) if channel.text == name.text));
        let channel = (!is_member).then(|| self.held(name)).flatten();
        if let Some(channel) = channel {
            self.note_channel(name.span, channel);
        }
        if let Some(channel) = channel.filter(|_| !has_arm) {
            let rescue = Some(race.rescues[channel.name]);
            let retreat = self.retreat(Channel { rescue, ..channel }, name.span);
            let (channel, event) = (channel.id, Event::Loss);
            race.runners.extend(retreat.map(|block| Runner {
                channel,
                event,
                block,
            }));
        }
        if let Some(pool) = channel.filter(|&it| self.is_pool(it)) {
            self.report(
                Diagnostic::error(
                    Code::WrongCommand,
                    format!("`{}` is a pool, which cannot be lost", pool.name),
                )
                .label(name.span, "")
                .help(format!(
                    "Its members can: beside `member from {} -> …`, write `lost member -> …`.",
                    pool.name
                )),
            );
        }
        let (mark, ty) = (self.scope.mark(), self.cause_type(name.span));
        let pattern = pattern.map(|pattern| self.irrefutable(pattern, ty, "lost"));
        let open = self.rescues[race.rescues[name.text.as_str()]].open.clone();
        self.enter(
            Entry::Branch,
            open.into_iter().map(|it| Channel {
                is_ready: false,
                ..it
            }),
        );
        channel
            .into_iter()
            .for_each(|it| self.use_up(it, "lost", name.span));
        let block = self.block_in_frame(body);
        self.scope.forget_since(mark);
        (pattern, block)
    }

    /// A channel is sure to bring something, and a pool is if its being empty counts too.
    fn require_an_end(&mut self, race: &Race) {
        use ast::Runner::*;
        let is_taken_from =
            |pool: &Name| race.has(|it| matches!(it, Member(_, from) if from.text == pool.text));
        let mut heads = race.arms.iter().map(|arm| &arm.head);
        let (message, help) = match heads
            .find(|head| matches!(head, Empty(pool) if !is_taken_from(pool)))
        {
            Some(head) => {
                let pool = &subject(head).text;
                (
                    format!(
                        "this `race` waits for `{pool}` to be empty, but takes nothing out of it"
                    ),
                    format!("Add an arm `member from {pool} -> …`."),
                )
            }
            None if race.has(|head| matches!(head, Channel(_) | Empty(_))) => return,
            None => match race
                .arms
                .iter()
                .map(|arm| &arm.head)
                .find(|it| matches!(it, Member(..)))
            {
                Some(head) => {
                    let pool = &subject(head).text;
                    (
                        format!("this `race` would wait for ever once `{pool}` is empty"),
                        format!(
                            "Add an arm `empty {pool} -> …`, or one for a channel that brings new \
                             members."
                        ),
                    )
                }
                None if race.arms.is_empty() => return,
                None => (
                    "this `race` would wait for ever if nothing is lost".to_owned(),
                    "Add an arm `channel -> …` for when it is not.".to_owned(),
                ),
            },
        };
        self.report(
            Diagnostic::error(Code::IncompleteRace, message)
                .label(race.span, "")
                .help(help),
        );
    }

    pub(in crate::check) fn judge_raced(&mut self, channel: Channel<'a>, span: Span) {
        match self.solver.shape(channel.ty) {
            Shape::Error => {}
            Shape::Unknown => _ = self.advance(channel, Action::Get, span),
            Shape::Known(_) if self.can_race(channel) => {}
            Shape::Known(_) => self.report(self.not_receiving(channel, span)),
        }
    }

    pub(in crate::check) fn can_race(&self, channel: Channel) -> bool {
        matches!(
            self.action(channel.ty, channel.end),
            Some(Action::Get | Action::HandleCase | Action::Split)
        )
    }

    fn not_receiving(&self, channel: Channel, span: Span) -> Diagnostic {
        let Channel { name, end, ty, .. } = channel;
        if self.is_pool(channel) {
            let message =
                format!("`{name}` is a pool, so its arm must name the member that it takes");
            let fault = Diagnostic::error(Code::RaceWithoutReceive, message);
            return self
                .with_state(fault, channel, span)
                .help(format!("Write `member from {name} -> …`."));
        }
        let message = format!(
            "`{name}` cannot be raced: its {end} end must {}",
            self.duty(ty, end)
        );
        self.with_state(
            Diagnostic::error(Code::RaceWithoutReceive, message),
            channel,
            span,
        )
        .help(
            "A race waits for something to arrive, so each of its channels must be about to \
             `get`, `hcase` or `split`. Do what comes first before the race.",
        )
    }
}
