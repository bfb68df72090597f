//! Processes take turns, one command each. One is stopped only when it needs a message that will
//! never come, which is the latest that the language allows.

use std::collections::{BTreeMap, VecDeque};
use std::iter::zip;
use std::mem;

use super::channel::{Ends, Message};
use super::race::Rescue;
use super::{Evaluated, Evaluator, Scope, Stop, Value};
use crate::generated::tree::{Body, Channels, Command, Name};

#[derive(Clone)]
pub(super) struct Task<'p> {
    pub commands: &'p [Command],
    /// What follows each choice that it is in the middle of.
    pub later: Vec<&'p [Command]>,
    pub scope: Scope<'p>,
    /// It is over when it has none.
    pub ends: BTreeMap<Name, usize>,
    is_watched: bool,
    pub rescue: Option<Box<Rescue<'p>>>,
}

impl Task<'_> {
    pub fn take(&mut self, channel: &Name) -> usize {
        self.ends.remove(channel).unwrap()
    }

    fn take_all(&mut self, channels: &Channels) -> Vec<usize> {
        channels.iter().map(|(name, _)| self.take(name)).collect()
    }
}

pub(super) struct Network<'p> {
    evaluator: Evaluator<'p>,
    pub channels: Ends<'p>,
    tasks: VecDeque<Task<'p>>,
}

pub(super) fn run(evaluator: Evaluator, main: Name) -> Evaluated<i64> {
    let body = &evaluator.processes[&main].body;
    let mut network = Network {
        evaluator,
        channels: Ends::default(),
        tasks: VecDeque::new(),
    };
    let [ours, its] = network.channels.open();
    network.start(body, Scope::default(), vec![its], false);

    let mut waiting = 0;
    while let Some(task) = network.tasks.pop_front() {
        if network.can_run(&task) {
            waiting = 0;
            network.step(task)?;
        } else {
            waiting += 1;
            network.tasks.push_back(task);
            assert!(waiting <= network.tasks.len(), "deadlock");
        }
    }
    match network.channels.receive(ours) {
        Message::Value(Value::Int(result)) => Ok(result),
        _ => unreachable!(),
    }
}

impl<'p> Network<'p> {
    fn can_run(&self, task: &Task) -> bool {
        match &task.commands[0] {
            Command::Race(arms) => arms.iter().any(|(runner, _)| self.can_win(task, runner)),
            command => awaited(command).is_none_or(|it| self.channels.has_mail(task.ends[it])),
        }
    }

    fn start(&mut self, body: &'p Body, scope: Scope<'p>, ends: Vec<usize>, is_watched: bool) {
        self.tasks.push_back(Task {
            commands: &body.block,
            later: Vec::new(),
            scope,
            ends: zip(body.channels.iter().map(|&(name, _)| name), ends).collect(),
            is_watched,
            rescue: None,
        });
    }

    fn step(&mut self, mut task: Task<'p>) -> Evaluated<()> {
        self.evaluator.spend(1)?;
        match awaited(&task.commands[0]).map(|channel| task.ends[channel]) {
            Some(end) if self.channels.is_lost(end) => self.meet_loss(&mut task, end),
            _ => match self.obey(&mut task) {
                Err(Stop::Failure) if task.is_watched => self.stop(&mut task),
                outcome => outcome?,
            },
        }
        if !task.ends.is_empty() {
            if task.commands.is_empty() {
                task.commands = task.later.pop().unwrap();
            }
            self.tasks.push_back(task);
        }
        Ok(())
    }

    pub(super) fn stop(&mut self, task: &mut Task) {
        let ends = mem::take(&mut task.ends).into_values();
        ends.for_each(|end| self.channels.give_up(end));
    }

    fn obey(&mut self, task: &mut Task<'p>) -> Evaluated<()> {
        let from_here = task.commands;
        let (command, rest) = from_here.split_first().unwrap();
        task.commands = rest;
        if matches!(command, Command::If(..) | Command::Case(..)) && !rest.is_empty() {
            task.later.push(rest);
        }
        match command {
            Command::Let(pattern, expr) => {
                let value = self.evaluator.value(expr, &task.scope)?;
                assert!(self.evaluator.matches(pattern, &value, &mut task.scope)?);
            }
            Command::Put(expr, channel) => {
                let value = self.evaluator.value(expr, &task.scope)?;
                self.channels
                    .send(task.ends[channel], Message::Value(value));
            }
            Command::Get(pattern, channel) => {
                let Message::Value(value) = self.channels.receive(task.ends[channel]) else {
                    unreachable!()
                };
                assert!(self.evaluator.matches(pattern, &value, &mut task.scope)?);
            }
            Command::HPut {
                handle, channel, ..
            } => self
                .channels
                .send(task.ends[channel], Message::Handle(*handle)),
            Command::HCase(channel, arms) => {
                let Message::Handle(handle) = self.channels.receive(task.ends[channel]) else {
                    unreachable!()
                };
                task.commands = &arms.iter().find(|(name, _)| *name == handle).unwrap().1;
            }
            Command::Race(arms) => self.race(task, arms, from_here),
            Command::Split(channel, names) => {
                let whole = task.take(channel);
                let Message::Ends(ends) = self.channels.receive(whole) else {
                    unreachable!()
                };
                if let Some(rescue) = &mut task.rescue {
                    rescue.cover_halves(whole, ends);
                }
                task.ends.extend(zip(*names, ends));
            }
            Command::Fork(channel, branches) => {
                let whole = task.take(channel);
                let theirs = branches.each_ref().map(|branch| {
                    let [ours, theirs] = self.channels.open();
                    let mut child = Task {
                        commands: &branch.block,
                        ends: branch.with.iter().map(|it| (*it, task.take(it))).collect(),
                        rescue: None,
                        ..task.clone()
                    };
                    child.ends.insert(branch.channel, ours);
                    self.tasks.push_back(child);
                    theirs
                });
                self.channels.send(whole, Message::Ends(theirs));
            }
            Command::Plug(phrases) => {
                for phrase in phrases {
                    // The first phrase to name a new channel leaves its other end for the second.
                    let ends = phrase.channels.iter().map(|(name, _)| {
                        task.ends.remove(name).unwrap_or_else(|| {
                            let [first, second] = self.channels.open();
                            task.ends.insert(*name, second);
                            first
                        })
                    });
                    let ends: Vec<_> = ends.collect();
                    self.start(phrase, task.scope.clone(), ends, task.is_watched);
                }
            }
            Command::Join(channels, _) => self.channels.join(channels.map(|it| task.take(&it))),
            Command::Call(name, arguments, channels) => {
                let process = self.evaluator.processes[name];
                let arguments = self.evaluator.values(arguments, &task.scope)?;
                let scope = zip(&process.parameters, arguments)
                    .fold(Scope::default(), |scope, ((name, _), value)| {
                        scope.with(*name, value)
                    });
                self.start(
                    &process.body,
                    scope,
                    task.take_all(channels),
                    task.is_watched,
                );
            }
            Command::Use(stored, argument, channels) => {
                let stored = self.evaluator.value(stored, &task.scope)?;
                let argument = self.evaluator.value(argument, &task.scope)?;
                let Value::Stored(parameter, body, scope) = stored else {
                    unreachable!()
                };
                let scope = scope.with(parameter, argument);
                self.start(body, scope, task.take_all(channels), task.is_watched);
            }
            Command::If(condition, [yes, no]) => {
                let holds = self.evaluator.holds(condition, &task.scope)?;
                task.commands = if holds { yes } else { no };
            }
            Command::Case(subject, arms) => {
                let subject = self.evaluator.value(subject, &task.scope)?;
                for (pattern, block) in arms {
                    if self.evaluator.matches(pattern, &subject, &mut task.scope)? {
                        task.commands = block;
                        break;
                    }
                }
            }
            Command::Close(channel) | Command::Halt(channel) => _ = task.take(channel),
            Command::Pool(name) => _ = task.ends.insert(*name, self.channels.pool()),
            Command::Add(members, pool) => {
                for member in members {
                    self.channels.add(task.take(member), task.ends[pool]);
                }
            }
            Command::Cancel(names, _) => {
                for name in names {
                    self.channels.give_up(task.take(name));
                }
            }
            Command::Watch(block) => (task.commands, task.is_watched) = (block, true),
            Command::Unheeded(_) => self.stop(task),
        }
        Ok(())
    }
}

fn awaited(command: &Command) -> Option<&Name> {
    match command {
        Command::Get(_, channel) | Command::Split(channel, _) | Command::HCase(channel, _) => {
            Some(channel)
        }
        _ => None,
    }
}
