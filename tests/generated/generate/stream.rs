//! The loops that speak a recursive protocol: choosing handles, serving them, and forwarding them.

use std::iter::zip;

use super::digest::mix;
use super::draft::{Draft, End, Locals};
use super::{Generator, binary};
use crate::generated::tree::{
    Block, Command, Expr, Handle, Name, Operator, Pattern, Protocol, Runner, Session, Type,
};

/// One channel that a loop serves. It has a digest and values of its own, and sees no other
/// lane's, so the order in which a race takes the lanes cannot change the result.
struct Lane {
    place: usize,
    rest: Session,
    locals: Locals,
    parameters: Vec<(Name, Type)>,
    /// For each handle: the commands, and the lane's next arguments.
    arms: Vec<(Handle, Draft, Vec<Expr>)>,
}

pub fn count_down(counter: Name) -> (Expr, Expr) {
    let counter = Expr::Variable(counter);
    let done = binary(counter.clone(), Operator::AtMost, Expr::Int(0));
    (done, binary(counter, Operator::Subtract, Expr::Int(1)))
}

pub fn hput(handle: &Handle, channel: Name) -> Command {
    Command::HPut {
        handle: handle.name,
        channel,
        neutral: handle.repeats && handle.steps == 0,
    }
}

/// Chooses a block by a digest.
pub fn any_of(mut blocks: impl Iterator<Item = Block>, digest: Name) -> Block {
    let either = |(first, modulus), second| {
        let residue = binary(
            Expr::Variable(digest),
            Operator::Remainder,
            Expr::Int(modulus),
        );
        let coin = binary(residue, Operator::Less, Expr::Int(modulus - 3));
        (vec![Command::If(coin, [first, second])], modulus + 4)
    };
    let first = blocks.next().unwrap();
    blocks.fold((first, 7), either).0
}

impl Generator {
    /// Finishes a draft, starting with the protocol on one of its channels.
    pub(super) fn converse(&mut self, draft: Draft, place: usize) -> Block {
        if !draft.ends[place].is_receiving(&self.protocols) {
            return self.choose(draft, place);
        }
        let rival = (0..draft.ends.len()).find(|&other| {
            let end = &draft.ends[other];
            other != place && self.protocol_of(end).is_some() && end.is_receiving(&self.protocols)
        });
        let rival = rival.filter(|_| self.chance(75));
        let places: Vec<_> = [place].into_iter().chain(rival).collect();
        self.serve(draft, &places)
    }

    pub(super) fn protocol_of(&self, end: &End) -> Option<Protocol> {
        match &end.session {
            Session::Protocol(name) => Some(self.protocols[name].clone()),
            _ => None,
        }
    }

    /// Mostly a few rounds; sometimes enough to fill a queue's chunks and make the writer yield.
    fn rounds(&mut self) -> Expr {
        if self.may_be_endless() && self.chance(40) {
            return Expr::Int(i64::MAX);
        }
        let most = self.pick(&[2, 6, 6, 40, 300, 3000]);
        Expr::Int(self.rng.i64(0..=most))
    }

    pub(super) fn follow(&mut self, draft: &mut Draft, place: usize, handle: &Handle) {
        draft.ends[place].session = handle.session.clone();
        for _ in 0..handle.steps {
            self.step(draft, place, true);
        }
    }

    fn choose(&mut self, draft: Draft, place: usize) -> Block {
        let protocol = self.protocol_of(&draft.ends[place]).unwrap();
        let (name, counter, inferred) = (self.name(), self.name(), self.chance(30));
        let carried = self.carried_types(&draft.locals);
        let (locals, mut parameters) = self.parameters(&carried, draft.locals.depth, inferred);
        let mut after = Draft::new(locals.clone(), draft.ends.clone());
        after.ends[place].session = protocol.rest.clone();
        let sequel = self.define_sequel(&after);

        let (done, fewer) = count_down(counter);
        let blocks = [false, true].map(|repeats| {
            let handles = protocol.handles.iter().filter(|h| h.repeats == repeats);
            let blocks = handles.map(|handle| {
                let mut round = Draft::new(locals.clone(), draft.ends.clone());
                round.add(hput(handle, draft.ends[place].name));
                self.follow(&mut round, place, handle);
                if !repeats {
                    return self.continue_in(&sequel, &round);
                }
                let stirred = mix(Expr::Variable(round.locals.digest), fewer.clone());
                round.set_digest(self.name(), stirred);
                let arguments = self.arguments(&carried, &round.locals);
                round.calling(name, [arguments, vec![fewer.clone()]].concat())
            });
            any_of(blocks, locals.digest)
        });
        parameters.push((counter, Type::Int));
        let block = vec![Command::If(done, blocks)];
        self.define_process(name, parameters, &draft.ends, block, inferred);
        let arguments = self.arguments(&carried, &draft.locals);
        draft.calling(name, [arguments, vec![self.rounds()]].concat())
    }

    fn serve(&mut self, draft: Draft, places: &[usize]) -> Block {
        let inferred = self.chance(30);
        let (mut lanes, mut arguments) = (Vec::new(), Vec::new());
        for &place in places {
            let protocol = self.protocol_of(&draft.ends[place]).unwrap();
            let carried = self.carried_types(&draft.locals);
            let (locals, parameters) = self.parameters(&carried, draft.locals.depth, inferred);
            arguments.extend(self.arguments(&carried, &draft.locals));
            let arms = zip(1.., protocol.handles).map(|(number, handle)| {
                let mut round = Draft::new(locals.clone(), draft.ends.clone());
                let marked = mix(Expr::Variable(locals.digest), Expr::Int(number));
                round.set_digest(self.name(), marked);
                self.follow(&mut round, place, &handle);
                if handle.repeats && places.len() == 1 {
                    self.feed_another_stream(&mut round);
                }
                let next = self.arguments(&carried, &round.locals);
                (handle, round, next)
            });
            lanes.push(Lane {
                place,
                rest: protocol.rest,
                arms: arms.collect(),
                locals,
                parameters,
            });
        }

        let mut after = Draft::new(lanes[0].locals.clone(), draft.ends.clone());
        for lane in &lanes {
            after.ends[lane.place].session = lane.rest.clone();
        }
        after.locals.scope.variables = parameters_of(&lanes);
        self.absorb_variables(&mut after, 1);
        let (last, ends) = (self.name(), after.ends.clone());
        let block = self.finish(after);
        self.define_process(last, parameters_of(&lanes), &ends, block, inferred);

        let open: Vec<_> = (0..lanes.len()).collect();
        let first = self.serve_lanes(&lanes, &open, draft.ends.clone(), last, inferred);
        draft.calling(first, arguments)
    }

    /// Makes the loop a stage of a pipeline, if it also holds a channel on which it chooses.
    fn feed_another_stream(&mut self, round: &mut Draft) {
        for place in 0..round.ends.len() {
            let end = &round.ends[place];
            if let Some(protocol) = self.protocol_of(end)
                && protocol.chooser == end.side
            {
                let handle = self.pick_where(&protocol.handles, |h| h.repeats).unwrap();
                round.add(hput(&handle, end.name));
                return self.follow(round, place, &handle);
            }
        }
    }

    /// Defines the process that serves the lanes that are still open, and then becomes `last`.
    fn serve_lanes(
        &mut self,
        lanes: &[Lane],
        open: &[usize],
        ends: Vec<End>,
        last: Name,
        inferred: bool,
    ) -> Name {
        if open.is_empty() {
            return last;
        }
        let name = self.name();
        let mut contestants = Vec::new();
        for &index in open {
            let (lane, mut remaining) = (&lanes[index], ends.clone());
            remaining[lane.place].session = lane.rest.clone();
            let others: Vec<_> = open.iter().copied().filter(|&i| i != index).collect();
            let on_exit = self.serve_lanes(lanes, &others, remaining, last, inferred);
            let arms = lane.arms.iter().map(|(handle, round, next)| {
                let arguments = lanes
                    .iter()
                    .flat_map(|each| match each.place == lane.place {
                        true => next.clone(),
                        false => each
                            .parameters
                            .iter()
                            .map(|p| Expr::Variable(p.0))
                            .collect(),
                    });
                let callee = if handle.repeats { name } else { on_exit };
                (handle.name, round.calling(callee, arguments.collect()))
            });
            let channel = ends[lane.place].name;
            let block = vec![Command::HCase(channel, arms.collect())];
            contestants.push((Runner::Channel(channel), block));
        }
        let block = match contestants.len() {
            1 => contestants.remove(0).1,
            _ => vec![Command::Race(contestants)],
        };
        self.define_process(name, parameters_of(lanes), &ends, block, inferred);
        name
    }

    /// Copies some traffic between two ends of one type, and then joins them in mid-flight.
    pub(super) fn forward(&mut self, ends: &[End; 2]) -> Block {
        let mut ends = ends.clone();
        let count = self.rng.usize(0..=2);
        let mut block = self.copy_messages(&mut ends, count);
        let Some(protocol) = self.protocol_of(&ends[0]) else {
            block.push(self.join(&ends));
            return block;
        };

        let (name, counter) = (self.name(), self.name());
        let (done, fewer) = count_down(counter);
        let call = |rounds| Command::Call(name, vec![rounds], End::channels(&ends));
        let [from, to] = self.receiver_first(&ends);
        let arms = protocol.handles.iter().map(|handle| {
            let session = handle.session.clone();
            let mut inside = ends.clone().map(|end| End {
                session: session.clone(),
                ..end
            });
            let mut arm = vec![hput(handle, to)];
            arm.extend(self.copy_messages(&mut inside, handle.steps));
            arm.push(match inside[0].session == ends[0].session {
                true => call(fewer.clone()),
                false => self.join(&ends),
            });
            (handle.name, arm)
        });
        let copy = vec![Command::HCase(from, arms.collect())];
        let body = vec![Command::If(done, [vec![self.join(&ends)], copy])];
        let inferred = self.chance(30);
        self.define_process(name, vec![(counter, Type::Int)], &ends, body, inferred);
        block.push(call(self.rounds()));
        block
    }

    fn copy_messages(&mut self, ends: &mut [End; 2], most: usize) -> Block {
        let mut block = Vec::new();
        while let Session::Message(_, _, next) = ends[0].session.clone()
            && block.len() < 2 * most
        {
            let ([from, to], message) = (self.receiver_first(ends), self.name());
            block.push(Command::Get(Pattern::Variable(message), from));
            block.push(Command::Put(Expr::Variable(message), to));
            ends.iter_mut()
                .for_each(|end| end.session = (*next).clone());
        }
        block
    }

    fn receiver_first(&self, [a, b]: &[End; 2]) -> [Name; 2] {
        match a.is_receiving(&self.protocols) {
            true => [a.name, b.name],
            false => [b.name, a.name],
        }
    }

    fn join(&mut self, ends: &[End; 2]) -> Command {
        let mut names = ends.each_ref().map(|end| end.name);
        self.rng.shuffle(&mut names);
        Command::Join(names, false)
    }
}

fn parameters_of(lanes: &[Lane]) -> Vec<(Name, Type)> {
    let all = lanes.iter().flat_map(|lane| &lane.parameters);
    all.cloned().collect()
}
