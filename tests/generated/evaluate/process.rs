//! Processes take turns, one command each. A channel is two ends, each with a queue.

use std::collections::{HashMap, VecDeque};
use std::iter::zip;
use std::mem;

use super::{Evaluated, Evaluator, Scope, Value};
use crate::generated::tree::{Block, Body, Channels, Command, Name};

enum Message<'p> {
    Value(Value<'p>),
    Handle(Name),
    Ends([usize; 2]),
}

struct End<'p> {
    partner: usize,
    inbox: VecDeque<Message<'p>>,
}

#[derive(Clone)]
struct Task<'p> {
    commands: &'p [Command],
    /// What follows each choice that it is in the middle of.
    later: Vec<&'p [Command]>,
    scope: Scope<'p>,
    ends: HashMap<Name, usize>,
}

struct Network<'p> {
    evaluator: Evaluator<'p>,
    ends: Vec<End<'p>>,
    tasks: VecDeque<Task<'p>>,
}

pub(super) fn run(evaluator: Evaluator, main: Name) -> Evaluated<i64> {
    let body = &evaluator.processes[&main].body;
    let mut network = Network {
        evaluator,
        ends: Vec::new(),
        tasks: VecDeque::new(),
    };
    let [ours, its] = network.channel();
    network.start(body, Scope::default(), [its]);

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
    match network.receive(ours) {
        Message::Value(Value::Int(result)) => Ok(result),
        _ => unreachable!(),
    }
}

impl<'p> Network<'p> {
    fn channel(&mut self) -> [usize; 2] {
        let pair = [self.ends.len(), self.ends.len() + 1];
        self.ends.extend([pair[1], pair[0]].map(|partner| End {
            partner,
            inbox: VecDeque::new(),
        }));
        pair
    }

    fn send(&mut self, end: usize, message: Message<'p>) {
        let partner = self.ends[end].partner;
        self.ends[partner].inbox.push_back(message);
    }

    fn receive(&mut self, end: usize) -> Message<'p> {
        self.ends[end].inbox.pop_front().unwrap()
    }

    fn has_mail(&self, task: &Task, channel: &Name) -> bool {
        !self.ends[task.ends[channel]].inbox.is_empty()
    }

    fn can_run(&self, task: &Task) -> bool {
        match &task.commands[0] {
            Command::Get(_, channel) | Command::Split(channel, _) | Command::HCase(channel, _) => {
                self.has_mail(task, channel)
            }
            Command::Race(arms) => arms.iter().any(|(channel, _)| self.has_mail(task, channel)),
            _ => true,
        }
    }

    fn start(&mut self, body: &'p Body, scope: Scope<'p>, ends: impl IntoIterator<Item = usize>) {
        self.tasks.push_back(Task {
            commands: &body.block,
            later: Vec::new(),
            scope,
            ends: zip(body.channels.iter().map(|&(name, _)| name), ends).collect(),
        });
    }

    fn step(&mut self, mut task: Task<'p>) -> Evaluated<()> {
        self.evaluator.spend(1)?;
        let (command, rest) = task.commands.split_first().unwrap();
        task.commands = rest;
        if matches!(command, Command::If(..) | Command::Case(..)) && !rest.is_empty() {
            task.later.push(rest);
        }
        let ends_of = |channels: &Channels| -> Vec<usize> {
            channels.iter().map(|(name, _)| task.ends[name]).collect()
        };
        match command {
            Command::Let(pattern, expr) => {
                let value = self.evaluator.value(expr, &task.scope)?;
                assert!(self.evaluator.matches(pattern, &value, &mut task.scope)?);
            }
            Command::Put(expr, channel) => {
                let value = self.evaluator.value(expr, &task.scope)?;
                self.send(task.ends[channel], Message::Value(value));
            }
            Command::Get(pattern, channel) => {
                let Message::Value(value) = self.receive(task.ends[channel]) else {
                    unreachable!()
                };
                assert!(self.evaluator.matches(pattern, &value, &mut task.scope)?);
            }
            Command::HPut {
                handle, channel, ..
            } => self.send(task.ends[channel], Message::Handle(*handle)),
            Command::HCase(channel, arms) => {
                let Message::Handle(handle) = self.receive(task.ends[channel]) else {
                    unreachable!()
                };
                task.commands = first_arm(arms, |name| *name == handle);
            }
            Command::Race(arms) => {
                task.commands = first_arm(arms, |channel| self.has_mail(&task, channel));
            }
            Command::Split(channel, names) => {
                let Message::Ends(ends) = self.receive(task.ends[channel]) else {
                    unreachable!()
                };
                task.ends.extend(zip(*names, ends));
            }
            Command::Fork(channel, branches) => {
                let theirs = branches.each_ref().map(|branch| {
                    let [ours, theirs] = self.channel();
                    let mut child = task.clone();
                    child.commands = &branch.block;
                    child.ends.insert(branch.channel, ours);
                    self.tasks.push_back(child);
                    theirs
                });
                self.send(task.ends[channel], Message::Ends(theirs));
            }
            Command::Plug(phrases) => {
                for phrase in phrases {
                    // The first phrase to name a new channel leaves its other end for the second.
                    let ends = phrase.channels.iter().map(|(name, _)| {
                        task.ends.remove(name).unwrap_or_else(|| {
                            let [first, second] = self.channel();
                            task.ends.insert(*name, second);
                            first
                        })
                    });
                    let ends: Vec<_> = ends.collect();
                    self.start(phrase, task.scope.clone(), ends);
                }
            }
            Command::Join(channels, _) => {
                let [a, b] = channels.map(|channel| task.ends[&channel]);
                for (from, to) in [(a, b), (b, a)] {
                    for message in mem::take(&mut self.ends[from].inbox) {
                        self.send(to, message);
                    }
                    let outer = self.ends[from].partner;
                    self.ends[outer].partner = self.ends[to].partner;
                }
            }
            Command::Call(name, arguments, channels) => {
                let process = self.evaluator.processes[name];
                let arguments = self.evaluator.values(arguments, &task.scope)?;
                let scope = zip(&process.parameters, arguments)
                    .fold(Scope::default(), |scope, ((name, _), value)| {
                        scope.with(*name, value)
                    });
                self.start(&process.body, scope, ends_of(channels));
            }
            Command::Use(stored, argument, channels) => {
                let stored = self.evaluator.value(stored, &task.scope)?;
                let argument = self.evaluator.value(argument, &task.scope)?;
                let Value::Stored(parameter, body, scope) = stored else {
                    unreachable!()
                };
                self.start(body, scope.with(parameter, argument), ends_of(channels));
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
            Command::Close(_) | Command::Halt(_) => {}
        }
        if task.commands.is_empty() {
            task.commands = task.later.pop().unwrap_or_default();
        }
        if !task.commands.is_empty() {
            self.tasks.push_back(task);
        }
        Ok(())
    }
}

fn first_arm(arms: &[(Name, Block)], wanted: impl Fn(&Name) -> bool) -> &[Command] {
    &arms.iter().find(|(name, _)| wanted(name)).unwrap().1
}
