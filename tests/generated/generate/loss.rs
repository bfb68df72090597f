//! `watch`, `lost` and `cancel`, used so that the result does not depend on when a process stops.
//!
//! A network that may fail sends nothing out but its report, which needs the reports of all its
//! processes: so that comes if and only if none fails. A process cancels only channels that lead
//! away from the root, and nothing beyond those can reach the result any more.

use std::mem;

use super::digest::mix;
use super::draft::{Draft, End};
use super::hazard::Hazard;
use super::session::report;
use super::stream::count_down;
use super::{Forms, Generator};
use crate::generated::tree::{Block, Body, Command, Expr, Name, Pattern, Runner, Session, Type};

impl Generator {
    pub(super) fn start_with_losses(&mut self, draft: &mut Draft) {
        if self.detours == 0 || self.chance(25) {
            self.attempt_calls(draft);
        }
        if self.detours > 0 || self.chance(30) {
            self.risk_a_loss(draft);
        }
    }

    pub(super) fn risk_a_loss(&mut self, draft: &mut Draft) {
        match self.rng.usize(..10) {
            _ if self.may_be_endless() && self.chance(60) => self.work_for_ever(draft),
            0..=1 => self.fill_pool(draft),
            2..=4 if self.may_cancel() => self.abandon_network(draft),
            _ => self.watch_network(draft),
        }
    }

    /// It would depend on timing whether a failure beyond the channel comes first.
    fn may_cancel(&self) -> bool {
        self.forms == Forms::Losses && self.hazard == Hazard::Nowhere && !self.is_stored
    }

    pub(super) fn may_be_endless(&self) -> bool {
        self.is_unheeded && !self.is_stored
    }

    pub(super) fn perhaps_cancel(&mut self, draft: &mut Draft) {
        if !self.may_cancel() || !self.chance(8) {
            return;
        }
        let goes = |end: &mut End| !end.reports && !end.is_fragile && self.chance(60);
        let names = Vec::from_iter(draft.ends.extract_if(.., goes).map(|end| end.name));
        if !names.is_empty() {
            draft.add(Command::Cancel(names, None));
            self.has_cancelled = true;
        }
    }

    /// Plugs in a child, which `make` finishes. The draft's end of their channel is its last.
    fn start_child(
        &mut self,
        draft: &mut Draft,
        size: usize,
        make: impl FnOnce(&mut Self, Draft) -> Block,
    ) {
        let side = self.side();
        let session = match size {
            0 => report(side),
            _ => self.session(side, size),
        };
        let end = self.reporting_end(session, side);
        draft.ends.push(end.partner());
        let channels = vec![(end.name, end.side)];
        let block = make(self, Draft::new(draft.locals.clone(), vec![end]));
        draft.plug(vec![Body { channels, block }], self.rng.usize(0..=1));
    }

    fn start_watched(&mut self, draft: &mut Draft, make: impl FnOnce(&mut Self, Draft) -> Block) {
        self.start_child(draft, 0, |g, child| vec![Command::Watch(make(g, child))]);
        draft.ends.last_mut().unwrap().is_fragile = true;
    }

    fn watch_network(&mut self, draft: &mut Draft) {
        self.start_watched(draft, |g, mut child| {
            g.fallible(|g| {
                if g.chance(30) {
                    g.define_functions_alone();
                }
                g.start_children(&mut child);
                g.finish(child)
            })
        });
    }

    /// A function that holds a stored process would use up the detours.
    fn define_functions_alone(&mut self) {
        self.limiting_detours(true, Self::define_functions);
    }

    /// Starts a loop that calls a new function on many arguments, each time under a watch of its own.
    fn attempt_calls(&mut self, draft: &mut Draft) {
        self.start_child(draft, 0, |g, child| {
            let (name, counter) = (g.name(), g.name());
            let (done, fewer) = count_down(counter);
            let (locals, mut parameters) = g.parameters(&[], 1, false);
            let mut round = Draft::new(locals, child.ends.clone());
            let last = g.limiting_detours(true, |g| g.finish(round.clone()));
            g.start_watched(&mut round, Self::one_call);
            let again = g.race_for_report(round, 1, |_, arm| {
                arm.calling(name, vec![Expr::Variable(arm.locals.digest), fewer.clone()])
            });
            parameters.push((counter, Type::Int));
            let block = vec![Command::If(done, [last, again])];
            g.define_process(name, parameters, &child.ends, block, false);
            let rounds = Expr::Int(g.rng.i64(12..=40));
            child.calling(name, vec![Expr::Variable(child.locals.digest), rounds])
        });
    }

    fn one_call(&mut self, mut job: Draft) -> Block {
        let call = self.fallible(|g| {
            g.several(1..=2, Self::define_functions_alone);
            let callee = g.functions.last().unwrap().clone();
            g.sampled_call(&callee, job.locals.digest)
        });
        let (name, out) = (self.name(), job.ends[0].name);
        let digest = job.locals.digest;
        job.add(Command::Put(call, out));
        let mut block = job.ending_with(Command::Halt(out));
        if self.chance(50) {
            self.define_process(name, vec![(digest, Type::Int)], &job.ends, block, false);
            // The arguments of `watch p(…)` are under watch too.
            let seed = self.failing_by_chance(Expr::Variable(digest), Expr::Variable(digest));
            block = vec![Command::Call(name, vec![seed], End::channels(&job.ends))];
        }
        block
    }

    /// Finishes a draft, starting with a fragile end.
    pub(super) fn hear_out(&mut self, mut draft: Draft, place: usize) -> Block {
        if self.chance(10) {
            let name = draft.ends.remove(place).name;
            draft.add(Command::Race(vec![
                (
                    Runner::Channel(name),
                    vec![Command::Cancel(vec![name], None)],
                ),
                (Runner::Lost(name, None), Vec::new()),
            ]));
            return self.finish(draft);
        }
        let mut after = Draft::new(draft.locals.clone(), draft.ends.clone());
        after.ends.remove(place);
        let sequel = self.define_sequel(&after);
        self.race_for_report(draft, place, |g, arm| g.continue_in(&sequel, arm))
    }

    fn race_for_report(
        &mut self,
        mut draft: Draft,
        place: usize,
        go_on: impl Fn(&mut Self, &Draft) -> Block,
    ) -> Block {
        let (channel, result) = (draft.ends.remove(place).name, self.name());
        let mut heard = Draft::new(draft.locals.clone(), draft.ends.clone());
        let mut lost = heard.clone();
        let digest = Expr::Variable(draft.locals.digest);
        heard.add(Command::Get(Pattern::Variable(result), channel));
        heard.add(Command::Close(channel));
        heard.set_digest(self.name(), mix(digest.clone(), Expr::Variable(result)));
        let (runner, mark) = self.lost_arm(channel);
        lost.set_digest(self.name(), mix(digest, mark));
        let mut arms = vec![
            (Runner::Channel(channel), go_on(self, &heard)),
            (runner, go_on(self, &lost)),
        ];
        self.rng.shuffle(&mut arms);
        draft.ending_with(Command::Race(arms))
    }

    /// Its head, and an Int that shows that it was taken.
    pub(super) fn lost_arm(&mut self, channel: Name) -> (Runner, Expr) {
        let why = self.chance(50).then(|| self.name());
        let mark = why.map_or(Expr::Int(-77), |why| {
            Expr::Library("isExplained", vec![Expr::Variable(why)])
        });
        (Runner::Lost(channel, why), mark)
    }

    /// Starts a network that may never end, sends it what can be sent without an answer, and cancels it.
    fn abandon_network(&mut self, draft: &mut Draft) {
        let size = self.rng.usize(0..=3);
        // This channel may have forks from either side, since `walk_out` cancels both halves.
        let outside = mem::replace(&mut self.is_unheeded, false);
        self.start_child(draft, size, |g, mut child| {
            g.is_unheeded = true;
            if !outside && g.chance(35) {
                g.abandon_network(&mut child);
            }
            if g.chance(60) {
                g.start_children(&mut child);
            }
            if g.chance(50) {
                g.work_for_ever(&mut child);
            }
            let mut block = g.finish(child);
            g.is_unheeded = outside;
            if g.chance(30) {
                block = vec![Command::Watch(block)];
            }
            vec![Command::Unheeded(block)]
        });
        self.walk_out(draft);
    }

    /// Cancels the draft's last channel, and each half that it forks off before that. The loss of one
    /// half may come back on the other and stop the draft, so only one that is unheeded forks.
    fn walk_out(&mut self, draft: &mut Draft) {
        let place = draft.ends.len() - 1;
        let End { name, side, .. } = draft.ends[place];
        while self.chance(85) {
            match draft.ends[place].session.clone() {
                Session::Message(sender, ..) if sender == side => self.step(draft, place, true),
                Session::Pair {
                    forker,
                    main,
                    aside,
                    swapped,
                } if forker == side && self.is_unheeded => {
                    let half = self.reporting_end(*aside, side);
                    let (aside, channels) = (half.name, vec![(half.name, side)]);
                    let mut child = Draft::new(draft.locals.clone(), vec![half]);
                    self.walk_out(&mut child);
                    let block = child.into_block();
                    draft.ends[place].session = *main;
                    draft.fork(name, aside, Body { channels, block }, swapped, false);
                }
                _ => break,
            }
        }
        if self.chance(50) {
            self.compute_at_length(draft);
        }
        draft.ends.remove(place);
        draft.add(Command::Cancel(vec![name], None));
    }

    /// The process is stopped at whatever point of some function the clock finds it.
    fn work_for_ever(&mut self, draft: &mut Draft) {
        if self.functions.is_empty() || self.chance(50) {
            self.define_functions_alone();
        }
        let callee = self.functions.last().unwrap().clone();
        let arguments = vec![Expr::Int(-1), Expr::Variable(draft.locals.digest)];
        let endless = Expr::Call(self.define_rounds(&callee), arguments);
        draft.set_digest(self.name(), endless);
    }
}
