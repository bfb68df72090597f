//! Pools and their clients. A server answers each request from the same digest, and adds up the
//! digests that it ends with, so the order of service cannot change the result.
//!
//! A client that may be lost is one process, so what it has sent by then does not depend on timing.

use std::iter::zip;

use super::digest::mix;
use super::draft::{Draft, End, Locals};
use super::hazard::Hazard;
use super::session::report;
use super::stream::{any_of, count_down, hput};
use super::{Forms, Generator, binary};
use crate::generated::tree::{
    Block, Body, Command, Expr, Handle, Name, Operator, Pattern, Protocol, Runner, Session, Side,
    Type,
};

/// The process that a pool's members lead to. It takes a digest, and a number of requests.
#[derive(Clone, Copy)]
pub struct Client {
    process: Name,
    may_be_lost: bool,
}

/// What stays the same as a server's pools run empty and its door closes.
struct Server {
    locals: Locals,
    parameters: Vec<(Name, Type)>,
    sum: Name,
    is_inferred: bool,
    desks: Vec<Desk>,
    /// It brings members for the first desk.
    door: Option<End>,
    /// It takes the parameters once all is served.
    last: Name,
}

/// The commands that serve one pool, each of which leaves a digest to be added.
struct Desk {
    pool: Name,
    member: Name,
    requests: Vec<(Name, Draft)>,
    lost: Option<(Runner, Expr)>,
}

/// The client forks, and both halves stay members.
fn is_fork(handle: &Handle) -> bool {
    handle.steps == 0 && matches!(handle.session, Session::Pair { .. })
}

impl Generator {
    /// Gives the draft a pool, with some members that are not served yet.
    pub(super) fn fill_pool(&mut self, draft: &mut Draft) {
        let may_be_lost =
            self.hazard == Hazard::Anywhere || self.forms == Forms::Losses && self.chance(70);
        let protocol = self.member_protocol(may_be_lost);
        let process = match may_be_lost {
            true => self.limiting_detours(true, |g| g.stumbling(|g| g.define_client(&protocol))),
            false => self.define_client(&protocol),
        };
        let client = Client {
            process,
            may_be_lost,
        };
        self.clients.insert(protocol.name, client);

        let pool = self
            .reporting_end(Session::Pool(protocol.name), protocol.chooser)
            .partner();
        let (name, mut ends) = (pool.name, self.several(0..=4, |g| g.member(&protocol)));
        // In a race with a `lost` arm, a pool that has never had a member counts as an input.
        if ends.is_empty() && self.forms == Forms::Losses && pool.side == Side::Output {
            ends.push(self.member(&protocol));
        }
        draft.add(Command::Pool(name));
        draft.ends.push(pool);
        if ends.is_empty() {
            return;
        }
        let phrases = zip(1.., &ends).map(|(number, end)| {
            let digest = mix(Expr::Variable(draft.locals.digest), Expr::Int(number));
            self.start_client(client, digest, end)
        });
        let (phrases, held) = (phrases.collect(), draft.ends.len());
        draft.ends.extend(ends.iter().map(End::partner));
        draft.plug(phrases, self.rng.usize(0..=ends.len()));
        let members = draft.ends.drain(held..).map(|end| end.name).collect();
        draft.add(Command::Add(members, name));
    }

    /// The client's end.
    fn member(&mut self, protocol: &Protocol) -> End {
        self.reporting_end(Session::Protocol(protocol.name), protocol.chooser)
    }

    fn member_protocol(&mut self, may_be_lost: bool) -> Protocol {
        let (name, chooser) = (self.name(), self.side());
        let (again, rest) = (Session::Protocol(name), report(chooser));
        // A `lost` arm does not cover what follows a `fork`.
        let forker = may_be_lost.then_some(chooser);
        let mut handles = self.several(1..=2, |g| g.handle(again.clone(), true, None, forker));
        handles.push(self.handle(rest.clone(), false, None, forker));
        if self.chance(50) {
            let both = self.pair(chooser, again.clone(), again);
            handles.push(self.bare_handle(both, true));
        }
        self.rng.shuffle(&mut handles);
        let protocol = Protocol {
            name,
            chooser,
            handles,
            rest,
        };
        self.define_protocol(protocol.clone());
        protocol
    }

    fn bare_handle(&mut self, session: Session, repeats: bool) -> Handle {
        Handle {
            name: self.name(),
            session,
            steps: 0,
            repeats,
        }
    }

    fn define_client(&mut self, protocol: &Protocol) -> Name {
        let (name, counter, inferred) = (self.name(), self.name(), self.chance(30));
        let (locals, mut parameters) = self.parameters(&[], 1, inferred);
        let (end, (done, fewer)) = (self.member(protocol), count_down(counter));
        let blocks = [false, true].map(|repeats| {
            let handles = protocol.handles.iter().filter(|it| it.repeats == repeats);
            let blocks = handles.map(|handle| {
                let mut round = Draft::new(locals.clone(), vec![end.clone()]);
                self.perhaps_stumble(&mut round);
                round.add(hput(handle, end.name));
                self.follow(&mut round, 0, handle);
                if !repeats {
                    return self.limiting_detours(true, |g| g.finish(round));
                }
                let mut left = fewer.clone();
                if is_fork(handle) {
                    self.perhaps_stumble(&mut round);
                    left = binary(left, Operator::Divide, Expr::Int(2));
                    let twin = Draft::new(round.locals.clone(), vec![self.member(protocol)]);
                    let digest = mix(Expr::Variable(twin.locals.digest), Expr::Int(-1));
                    let body = Body {
                        channels: End::channels(&twin.ends),
                        block: twin.calling(name, vec![digest, left.clone()]),
                    };
                    round.fork(end.name, twin.ends[0].name, body, self.chance(50), false);
                }
                let digest = mix(Expr::Variable(round.locals.digest), fewer.clone());
                round.calling(name, vec![digest, left])
            });
            any_of(blocks, locals.digest)
        });
        parameters.push((counter, Type::Int));
        self.define_process(
            name,
            parameters,
            &[end],
            vec![Command::If(done, blocks)],
            inferred,
        );
        name
    }

    fn start_client(&mut self, client: Client, digest: Expr, end: &End) -> Body {
        let channels = vec![(end.name, end.side)];
        let most = self.pick(&[2, 6, 6, 40, 200]);
        let arguments = vec![digest, Expr::Int(self.rng.i64(0..=most))];
        let mut block = vec![Command::Call(client.process, arguments, channels.clone())];
        if client.may_be_lost {
            block = vec![Command::Watch(block)];
        }
        Body { channels, block }
    }

    /// Starts a process that forks off clients, and gives the draft's end of the channel that they arrive on.
    fn open_door(&mut self, draft: &mut Draft, members: &Protocol) -> End {
        let (name, chooser) = (self.name(), members.chooser);
        let arrival = Session::Pair {
            forker: chooser,
            main: Box::new(Session::Protocol(name)),
            aside: Box::new(Session::Protocol(members.name)),
            swapped: false,
        };
        let handles = vec![
            self.bare_handle(arrival, true),
            self.bare_handle(report(chooser), false),
        ];
        let (process, counter) = (self.name(), self.name());
        let (done, fewer) = count_down(counter);
        let (locals, mut parameters) = self.parameters(&[], 1, false);
        let end = self.reporting_end(Session::Protocol(name), chooser);
        let digest = Expr::Variable(locals.digest);

        let mut round = Draft::new(locals, vec![end.clone()]);
        round.add(hput(&handles[0], end.name));
        let member = self.member(members);
        let client = self.start_client(self.clients[&members.name], digest.clone(), &member);
        round.fork(end.name, member.name, client, false, false);
        let again = round.calling(process, vec![mix(digest.clone(), fewer.clone()), fewer]);
        let last = vec![
            hput(&handles[1], end.name),
            Command::Put(digest, end.name),
            Command::Halt(end.name),
        ];
        self.define_protocol(Protocol {
            name,
            chooser,
            handles,
            rest: report(chooser),
        });
        parameters.push((counter, Type::Int));
        let block = vec![Command::If(done, [last, again])];
        self.define_process(
            process,
            parameters,
            std::slice::from_ref(&end),
            block,
            false,
        );

        let most = self.pick(&[2, 6, 30, 150]);
        let arguments = vec![
            Expr::Variable(draft.locals.digest),
            Expr::Int(self.rng.i64(0..=most)),
        ];
        let channels = vec![(end.name, end.side)];
        let block = vec![Command::Call(process, arguments, channels.clone())];
        draft.ends.push(end.partner());
        draft.plug(vec![Body { channels, block }], self.rng.usize(0..=1));
        end.partner()
    }

    fn members_of(&self, pool: &End) -> Protocol {
        let Session::Pool(name) = &pool.session else {
            unreachable!()
        };
        self.protocols[name].clone()
    }

    /// Finishes a draft, starting with one of its pools, and any other that it has.
    pub(super) fn serve_pools(&mut self, mut draft: Draft, place: usize) -> Block {
        if self.chance(15) {
            self.fill_pool(&mut draft);
        }
        let first = draft.ends[place].clone();
        let rival = draft
            .ends
            .iter()
            .find(|end| end.is_pool() && end.name != first.name);
        let pools = Vec::from_iter([first].into_iter().chain(rival.cloned()));
        let mut others = draft.ends.clone();
        others.retain(|end| pools.iter().all(|pool| pool.name != end.name));
        let door = self
            .chance(60)
            .then(|| self.open_door(&mut draft, &self.members_of(&pools[0])));

        let (carried, is_inferred) = (self.carried_types(&draft.locals), self.chance(30));
        let (locals, mut parameters) = self.parameters(&carried, 1, is_inferred);
        let (sum, last) = (self.name(), self.name());
        parameters.push((sum, Type::Int));
        let mut after = Draft::new(locals.clone(), others.clone());
        after.set_digest(
            self.name(),
            mix(Expr::Variable(locals.digest), Expr::Variable(sum)),
        );
        let block = self.finish(after);
        self.define_process(last, parameters.clone(), &others, block, is_inferred);

        let idle = Draft::new(locals.clone(), draft.ends.clone());
        let desks = pools.iter().map(|pool| self.desk(&idle, pool)).collect();
        let server = Server {
            locals,
            parameters,
            sum,
            is_inferred,
            desks,
            door,
            last,
        };
        let first = self.define_server(&server, &draft.ends, &[]);
        let arguments = self.arguments(&carried, &draft.locals);
        draft.calling(first, [arguments, vec![Expr::Int(0)]].concat())
    }

    fn desk(&mut self, idle: &Draft, pool: &End) -> Desk {
        let protocol = self.members_of(pool);
        let (member, place) = (self.member(&protocol).partner(), idle.ends.len());
        let requests = zip(1.., &protocol.handles).map(|(number, handle)| {
            let mut round = idle.clone();
            round.ends.push(member.clone());
            round.set_digest(
                self.name(),
                mix(Expr::Variable(idle.locals.digest), Expr::Int(number)),
            );
            self.follow(&mut round, place, handle);
            let mut members = vec![member.name];
            if is_fork(handle) {
                members.push(self.name());
                round.add(Command::Split(member.name, [members[0], members[1]]));
            }
            if handle.repeats {
                round.ends.pop();
                round.add(Command::Add(members, pool.name));
            }
            while round.ends.len() > place {
                self.step(&mut round, place, true);
            }
            (handle.name, round)
        });
        let requests = requests.collect();
        let has_lost_arm = self.chance(if self.clients[&protocol.name].may_be_lost {
            70
        } else {
            15
        });
        Desk {
            pool: pool.name,
            member: member.name,
            requests,
            lost: has_lost_arm.then(|| self.lost_arm(member.name)),
        }
    }

    /// Defines the process that serves what is left of `ends` when these are closed.
    fn define_server(&mut self, server: &Server, ends: &[End], closed: &[Name]) -> Name {
        let is_open = |name: &Name| !closed.contains(name);
        let desks = Vec::from_iter(server.desks.iter().filter(|desk| is_open(&desk.pool)));
        if desks.is_empty() {
            return server.last;
        }
        let name = self.name();
        let narrowed = |draft: &Draft| {
            closed
                .iter()
                .fold(draft.clone(), |it, &name| it.without(name))
        };
        let idle = narrowed(&Draft::new(server.locals.clone(), ends.to_vec()));
        let door = server.door.as_ref().filter(|door| is_open(&door.name));
        let mut arms = Vec::new();
        for desk in desks {
            let requests = desk.requests.iter().map(|(handle, round)| {
                let digest = Expr::Variable(round.locals.digest);
                (*handle, server.adding(digest, &narrowed(round), name))
            });
            let hcase = Command::HCase(desk.member, requests.collect());
            arms.push((Runner::Member(desk.member, desk.pool), vec![hcase]));
            arms.extend(
                desk.lost
                    .clone()
                    .map(|(runner, mark)| (runner, server.adding(mark, &idle, name))),
            );
            if door.is_none() || desk.pool != server.desks[0].pool {
                let next = self.define_server(server, ends, &[closed, &[desk.pool]].concat());
                let mut arm = idle.clone().without(desk.pool);
                arm.add(Command::Close(desk.pool));
                arms.push((
                    Runner::Empty(desk.pool),
                    server.adding(Expr::Int(1), &arm, next),
                ));
            }
        }
        if let Some(door) = door {
            let next = self.define_server(server, ends, &[closed, &[door.name]].concat());
            let hcase = self.answer_door(server, &idle, door, [name, next]);
            arms.push((Runner::Channel(door.name), vec![hcase]));
        }
        self.rng.shuffle(&mut arms);
        let (parameters, block) = (server.parameters.clone(), vec![Command::Race(arms)]);
        self.define_process(name, parameters, &idle.ends, block, server.is_inferred);
        name
    }

    fn answer_door(
        &mut self,
        server: &Server,
        idle: &Draft,
        door: &End,
        [again, next]: [Name; 2],
    ) -> Command {
        let handles = self.protocol_of(door).unwrap().handles;
        let (member, digest) = (self.name(), self.name());
        let mut arrival = idle.clone();
        arrival.add(Command::Split(door.name, [door.name, member]));
        arrival.add(Command::Add(vec![member], server.desks[0].pool));
        let mut closing = idle.clone().without(door.name);
        closing.add(Command::Get(Pattern::Variable(digest), door.name));
        closing.add(Command::Close(door.name));
        let arms = vec![
            (
                handles[0].name,
                server.adding(Expr::Int(3), &arrival, again),
            ),
            (
                handles[1].name,
                server.adding(Expr::Variable(digest), &closing, next),
            ),
        ];
        Command::HCase(door.name, arms)
    }
}

impl Server {
    /// Ends a draft with a call that passes on the parameters, with more added to the sum.
    fn adding(&self, more: Expr, draft: &Draft, next: Name) -> Block {
        let arguments = self
            .parameters
            .iter()
            .map(|&(name, _)| match name == self.sum {
                true => binary(Expr::Variable(name), Operator::Add, more.clone()),
                false => Expr::Variable(name),
            });
        draft.calling(next, arguments.collect())
    }
}
