//! Processes. One is drafted by working through its channels' types in a random order, which is
//! safe because the network is a tree, with detours that start other processes or branch.

use std::iter::zip;
use std::mem;

use super::digest::mix;
use super::draft::{Draft, End, Locals};
use super::session::report;
use super::{Forms, Generator, Scope};
use crate::generated::tree::{
    Block, Body, Command, Definition, Expr, Name, Pattern, Process, Runner, Session, Side, Type,
};

/// A process that takes a digest and some values, and carries on where a draft left off.
pub struct Sequel {
    name: Name,
    carried: Vec<Type>,
}

impl Generator {
    pub(super) fn define_main(&mut self) -> Name {
        let (name, digest) = (self.name(), self.name());
        let end = self.reporting_end(report(Side::Output), Side::Output);
        let locals = Locals::new(digest, Scope::default(), 2);
        let mut draft = Draft::new(locals, vec![end.clone()]);
        draft.add(Command::Let(Pattern::Variable(digest), Expr::Int(1)));
        for function in self.functions.clone() {
            if self.chance(75) {
                let digest = self.exercise(&function, Expr::Variable(draft.locals.digest));
                draft.set_digest(self.name(), digest);
            } else {
                let (call, ty) = self.any_call(&function, &draft.locals.scope, 1);
                self.bind(&mut draft, &ty, |pattern| Command::Let(pattern, call));
            }
        }
        match self.forms {
            Forms::Plain => {}
            Forms::Pools => self.fill_pool(&mut draft),
            Forms::Losses => self.start_with_losses(&mut draft),
        }
        if self.detours > 0 {
            self.start_children(&mut draft);
        }
        let block = self.finish(draft);
        self.define_process(name, Vec::new(), &[end], block, false);
        name
    }

    pub(super) fn stored_process(
        &mut self,
        (argument, session, side): &(Type, Session, Side),
        scope: &Scope,
        depth: usize,
    ) -> Expr {
        let (parameter, digest) = (self.name(), self.name());
        let mut scope = scope.clone();
        scope.variables.push((parameter, argument.clone()));
        scope.inferred = true;
        let captured = self.expression(&Type::Int, &scope, 0);
        let start = mix(captured, self.digest(Expr::Variable(parameter), argument));
        let end = self.reporting_end(session.clone(), *side);
        let mut draft = Draft::new(Locals::new(digest, scope, depth.min(1)), vec![end]);
        draft.add(Command::Let(Pattern::Variable(digest), start));
        let was_stored = mem::replace(&mut self.is_stored, true);
        let body = self.body(draft);
        self.is_stored = was_stored;
        Expr::Store(parameter, Box::new(body))
    }

    pub(super) fn define_process(
        &mut self,
        name: Name,
        parameters: Vec<(Name, Type)>,
        ends: &[End],
        block: Block,
        inferred: bool,
    ) {
        let ends = End::in_order(ends);
        self.definitions.push(Definition::Process(Process {
            name,
            parameters,
            sessions: ends.iter().map(|end| end.session.clone()).collect(),
            has_signature: !inferred || self.has_cancelled,
            body: Body {
                channels: End::channels(&ends),
                block,
            },
        }));
    }

    pub(super) fn reporting_end(&mut self, session: Session, side: Side) -> End {
        End {
            name: self.name(),
            session,
            side,
            reports: true,
            is_fragile: false,
        }
    }

    pub(super) fn body(&mut self, draft: Draft) -> Body {
        Body {
            channels: End::channels(&draft.ends),
            block: self.finish(draft),
        }
    }

    /// Uses up all of a draft's channels.
    pub(super) fn finish(&mut self, mut draft: Draft) -> Block {
        loop {
            // It would depend on timing whether a failure after the report is noticed.
            let may_stray = self.forms != Forms::Losses || !draft.has_reported();
            if self.detours > 0 && may_stray && self.chance(25) {
                self.detours -= 1;
                match self.rng.usize(..13) {
                    _ if self.forms >= Forms::Pools && self.chance(15) => {
                        self.fill_pool(&mut draft)
                    }
                    _ if self.forms == Forms::Losses && self.chance(30) => {
                        self.risk_a_loss(&mut draft)
                    }
                    0..=3 => self.start_children(&mut draft),
                    4..=6 => self.insert_forwarder(&mut draft),
                    7..=8 => self.compute_at_length(&mut draft),
                    9 if draft.hoard.is_empty() => self.hoard(&mut draft),
                    _ => return self.branch(draft),
                }
            }
            self.perhaps_cancel(&mut draft);
            let places: Vec<_> = (0..draft.ends.len()).collect();
            let waiting = |&place: &usize| {
                let end = &draft.ends[place];
                end.is_receiving(&self.protocols) && !end.is_fragile
            };
            let waiting: Vec<_> = places.iter().copied().filter(waiting).collect();
            if waiting.len() > 1 && self.chance(20) {
                return self.race(draft, &waiting[..waiting.len().min(3)]);
            }
            // The report comes last, so that it covers everything.
            let place = self.pick_where(&places, |&place| !draft.ends[place].is_left_to_report());
            if place.is_none() {
                self.hand_in_hoard(&mut draft);
            }
            let place = place.unwrap_or(0);
            match &draft.ends[place].session {
                Session::TopBot if places.len() == 1 => {
                    return draft.ending_with(Command::Halt(draft.ends[0].name));
                }
                _ if draft.ends[place].is_fragile => {
                    self.hand_in_hoard(&mut draft);
                    return self.hear_out(draft, place);
                }
                Session::Pool(_) => {
                    self.hand_in_hoard(&mut draft);
                    return self.serve_pools(draft, place);
                }
                Session::Protocol(_) => {
                    self.hand_in_hoard(&mut draft);
                    return self.converse(draft, place);
                }
                Session::Neg(_) => self.remove_neg(&mut draft, place),
                _ => self.step(&mut draft, place, false),
            }
        }
    }

    /// Takes one step on a channel. In a `loop`, the draft must end up with the same channels.
    pub(super) fn step(&mut self, draft: &mut Draft, place: usize, in_loop: bool) {
        self.perhaps_stumble(draft);
        let End { name, side, .. } = draft.ends[place];
        match draft.ends[place].session.clone() {
            Session::TopBot => {
                draft.ends.remove(place);
                draft.add(Command::Close(name));
            }
            Session::Message(sender, ty, next) => {
                draft.ends[place].session = *next;
                if sender == side {
                    let Locals { digest, depth, .. } = draft.locals;
                    let put = self.in_branches(&draft.locals.scope, &|g, scope| {
                        let value = g.expression(&ty, scope, depth);
                        match ty {
                            Type::Int => Command::Put(mix(Expr::Variable(digest), value), name),
                            _ => Command::Put(value, name),
                        }
                    });
                    draft.add(put);
                } else {
                    self.bind(draft, &ty, |pattern| Command::Get(pattern, name));
                    self.use_if_stored(draft, &ty);
                }
            }
            Session::Pair {
                forker,
                main,
                aside,
                swapped,
            } => {
                draft.ends[place].session = *main;
                let mut aside = self.reporting_end(*aside, side);
                if forker == side {
                    let mut ends = vec![aside];
                    if !in_loop {
                        ends.extend(self.give_away(draft, Some(name)));
                    }
                    let child = Draft::new(draft.locals.clone(), ends);
                    let (channel, with) = (child.ends[0].name, self.chance(40));
                    let body = self.limiting_detours(in_loop, |g| g.body(child));
                    draft.fork(name, channel, body, swapped, with);
                } else {
                    let mut names = [name, aside.name];
                    names.rotate_left(swapped.into());
                    let split =
                        self.in_branches(&draft.locals.scope, &|_, _| Command::Split(name, names));
                    draft.add(split);
                    aside.reports = false;
                    let last = draft.ends.len();
                    draft.ends.push(aside);
                    while in_loop && draft.ends.len() > last {
                        self.step(draft, last, true);
                    }
                }
            }
            Session::Neg(_) | Session::Protocol(_) | Session::Pool(_) => unreachable!(),
        }
    }

    /// A command, or sometimes a choice that has one like it in each branch and then goes on.
    fn in_branches(
        &mut self,
        scope: &Scope,
        command: &dyn Fn(&mut Self, &Scope) -> Command,
    ) -> Command {
        match self.rng.usize(..16) {
            0 => {
                let condition = self.expression(&Type::Bool, scope, 1);
                Command::If(
                    condition,
                    [(); 2].map(|()| vec![self.in_branches(scope, command)]),
                )
            }
            1 => {
                let (subject, ty) = self.subject(scope, 1);
                let rows = self.rows(&[ty], scope).into_iter();
                let arms = rows.map(|(mut patterns, inside)| {
                    (patterns.remove(0), vec![command(self, &inside)])
                });
                Command::Case(subject, arms.collect())
            }
            _ => command(self, scope),
        }
    }

    /// A detour inside a loop would be taken thousands of times.
    pub(super) fn limiting_detours<T>(
        &mut self,
        in_loop: bool,
        make: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let withheld = if in_loop {
            mem::take(&mut self.detours)
        } else {
            0
        };
        let made = make(self);
        self.detours += withheld;
        made
    }

    /// Adds a command that binds a pattern, then mixes what it bound into the digest.
    fn bind(&mut self, draft: &mut Draft, ty: &Type, command: impl FnOnce(Pattern) -> Command) {
        let known = draft.locals.scope.variables.len();
        let pattern = self.binding(ty, &mut draft.locals.scope);
        draft.add(command(pattern));
        self.absorb_variables(draft, known);
    }

    pub(super) fn absorb_variables(&mut self, draft: &mut Draft, known: usize) {
        let bound = draft.locals.scope.variables[known..].iter();
        let digests = bound.map(|(name, ty)| self.digest(Expr::Variable(*name), ty));
        let mixed = digests.fold(Expr::Variable(draft.locals.digest), mix);
        draft.set_digest(self.name(), mixed);
    }

    pub(super) fn compute_at_length(&mut self, draft: &mut Draft) {
        let (function, rounds) = self.pick(&[("burn", 5000), ("burn", 900_000), ("churn", 60_000)]);
        let arguments = vec![Expr::Int(rounds), Expr::Variable(draft.locals.digest)];
        draft.set_digest(self.name(), Expr::Library(function, arguments));
    }

    /// Computes more values than a small frame holds.
    fn hoard(&mut self, draft: &mut Draft) {
        let mut scope = Scope::default();
        scope.variables.push((draft.locals.digest, Type::Int));
        let types = [Type::Int, Type::Double, Type::string()];
        for _ in 0..self.rng.usize(31..=40) {
            let (name, ty) = (self.name(), self.pick(&types));
            let value = self.sample_in(&ty, &scope).unwrap();
            draft.add(Command::Let(Pattern::Variable(name), value));
            draft.hoard.push(self.digest(Expr::Variable(name), &ty));
        }
    }

    fn hand_in_hoard(&mut self, draft: &mut Draft) {
        if let Some(hoard) = draft.hoard.drain(..).reduce(mix) {
            let digest = mix(Expr::Variable(draft.locals.digest), hoard);
            draft.set_digest(self.name(), digest);
        }
    }

    /// Takes some channels from a draft, but never the one that it reports on.
    fn give_away(&mut self, draft: &mut Draft, kept: Option<Name>) -> Vec<End> {
        let goes = |end: &mut End| !end.reports && Some(end.name) != kept && self.chance(35);
        draft.ends.extract_if(.., goes).collect()
    }

    pub(super) fn start_children(&mut self, draft: &mut Draft) {
        let all_stream = self.chance(25);
        let (mut phrases, mut new_ends) = (Vec::new(), Vec::new());
        for _ in 0..if all_stream { 2 } else { self.rng.usize(1..=2) } {
            let (side, size) = (self.side(), self.rng.usize(0..=3));
            let session = match all_stream {
                true => self.protocol(side, side, size / 3),
                false => self.session(side, size),
            };
            let end = self.reporting_end(session, side);
            new_ends.push(end.partner());
            let ends = [vec![end], self.give_away(draft, None)].concat();
            let child = Draft::new(draft.locals.clone(), ends);
            phrases.push(self.phrase_of_plug(child));
        }
        draft.ends.extend(new_ends);
        let position = self.rng.usize(0..=phrases.len());
        draft.plug(phrases, position);
    }

    fn phrase_of_plug(&mut self, child: Draft) -> Body {
        if !self.chance(50) {
            return self.body(child);
        }
        let sequel = self.define_sequel(&child);
        Body {
            channels: End::channels(&child.ends),
            block: self.continue_in(&sequel, &child),
        }
    }

    fn use_if_stored(&mut self, draft: &mut Draft, ty: &Type) {
        let Type::Store(parts) = ty else { return };
        let (argument, session, side) = &**parts;
        for _ in 0..self.rng.usize(1..=2) {
            let scope = &draft.locals.scope;
            let Some((stored, _)) = self.pick_where(&scope.variables, |(_, t)| t == ty) else {
                return;
            };
            let argument = self.expression(argument, scope, draft.locals.depth);
            let end = self.reporting_end(session.clone(), *side);
            let channels = vec![(end.name, end.side)];
            let block = vec![Command::Use(
                Expr::Variable(stored),
                argument,
                channels.clone(),
            )];
            draft.ends.push(end.partner());
            draft.plug(vec![Body { channels, block }], self.rng.usize(0..=1));
        }
    }

    /// Puts another process between the draft and one of its channels. It is given the old end
    /// and its own end of the new channel.
    fn interpose(
        &mut self,
        draft: &mut Draft,
        place: usize,
        (session, side): (Session, Side),
        between: impl FnOnce(&mut Self, &[End; 2]) -> Block,
    ) {
        let new = End {
            name: self.name(),
            session,
            side,
            ..draft.ends[place]
        };
        let ends = [
            mem::replace(&mut draft.ends[place], new.clone()),
            new.partner(),
        ];
        let (channels, block) = (End::channels(&ends), between(self, &ends));
        draft.plug(vec![Body { channels, block }], self.rng.usize(0..=1));
    }

    fn remove_neg(&mut self, draft: &mut Draft, place: usize) {
        let End { session, side, .. } = draft.ends[place].clone();
        let Session::Neg(inner) = session else {
            unreachable!()
        };
        self.interpose(draft, place, (*inner, side.other()), |_, [old, new]| {
            vec![Command::Join([old.name, new.name], true)]
        });
    }

    fn insert_forwarder(&mut self, draft: &mut Draft) {
        let place = self.rng.usize(..draft.ends.len());
        let end = draft.ends[place].clone();
        if end.is_pool() {
            return;
        }
        self.interpose(draft, place, (end.session, end.side), |g, ends| {
            match g.forward(ends) {
                block if end.is_fragile => vec![Command::Watch(block)],
                block => block,
            }
        });
    }

    pub(super) fn define_sequel(&mut self, draft: &Draft) -> Sequel {
        let (name, inferred) = (self.name(), self.chance(30));
        let carried = self.carried_types(&draft.locals);
        let (locals, parameters) = self.parameters(&carried, draft.locals.depth, inferred);
        let block = self.finish(Draft::new(locals, draft.ends.clone()));
        self.define_process(name, parameters, &draft.ends, block, inferred);
        Sequel { name, carried }
    }

    pub(super) fn continue_in(&mut self, sequel: &Sequel, draft: &Draft) -> Block {
        let arguments = self.arguments(&sequel.carried, &draft.locals);
        draft.calling(sequel.name, arguments)
    }

    /// The types of some values to hand to the next process.
    pub(super) fn carried_types(&mut self, locals: &Locals) -> Vec<Type> {
        let mut types = self.several(0..=2, |g| g.random_type(&locals.scope, 1));
        // No evaluator sees to it that an unheeded loop's values stay small.
        types.retain(|ty| ty.is_closed() && !self.is_unheeded);
        types
    }

    /// The parameters of a process that is handed a digest and those values.
    pub(super) fn parameters(
        &mut self,
        carried: &[Type],
        depth: usize,
        inferred: bool,
    ) -> (Locals, Vec<(Name, Type)>) {
        let mut scope = self.scope_of(&[&[Type::Int], carried].concat());
        scope.inferred = inferred;
        let parameters = scope.variables.clone();
        (Locals::new(parameters[0].0, scope, depth), parameters)
    }

    pub(super) fn arguments(&mut self, carried: &[Type], locals: &Locals) -> Vec<Expr> {
        let values = self.expressions(carried, &locals.scope, locals.depth.min(1));
        [vec![Expr::Variable(locals.digest)], values].concat()
    }

    /// A `case` whose arms differ only in what they hand to one sequel.
    fn branch(&mut self, mut draft: Draft) -> Block {
        self.hand_in_hoard(&mut draft);
        let sequel = self.define_sequel(&draft);
        let scope = &draft.locals.scope;
        let (subject, ty) = self.subject(scope, draft.locals.depth);
        let arms = zip(1.., self.rows(&[ty], scope)).map(|(number, (mut patterns, inside))| {
            let mut arm = Draft::new(draft.locals.clone(), draft.ends.clone());
            arm.locals.scope = inside;
            self.absorb_variables(&mut arm, scope.variables.len());
            let marked = mix(Expr::Variable(arm.locals.digest), Expr::Int(number));
            arm.set_digest(self.name(), marked);
            (patterns.remove(0), self.continue_in(&sequel, &arm))
        });
        draft.ending_with(Command::Case(subject, arms.collect()))
    }

    /// A race whose winner decides only which of the waiting messages is read first.
    fn race(&mut self, draft: Draft, places: &[usize]) -> Block {
        let mut after = Draft::new(draft.locals.clone(), draft.ends.clone());
        let mut gets = Vec::new();
        for &place in places {
            let end = &mut after.ends[place];
            gets.push(match end.session.clone() {
                Session::Message(_, ty, next) if !matches!(ty, Type::Store(_)) => {
                    end.session = *next;
                    let pattern = self.binding(&ty, &mut after.locals.scope);
                    Some(Command::Get(pattern, end.name))
                }
                _ => None,
            });
        }
        self.absorb_variables(&mut after, draft.locals.scope.variables.len());
        let sequel = self.define_sequel(&after);
        let rest = self.continue_in(&sequel, &after);
        let arms = places.iter().map(|&place| {
            let block = gets.iter().flatten().chain(&rest).cloned().collect();
            gets.rotate_left(1);
            (Runner::Channel(draft.ends[place].name), block)
        });
        draft.ending_with(Command::Race(arms.collect()))
    }
}
