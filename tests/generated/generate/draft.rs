//! A process in the making: what it holds, and the commands that it has so far.

use std::collections::HashMap;

use super::Scope;
use crate::generated::tree::{
    Block, Body, Branch, Channels, Command, Expr, Name, Pattern, Protocol, Session, Side, Type,
};

/// One end of a channel. A process reports on exactly one of its ends.
#[derive(Clone)]
pub struct End {
    pub name: Name,
    pub session: Session,
    pub side: Side,
    pub reports: bool,
    /// The other end is under watch, and sends only its report. This one needs a `lost` arm.
    pub is_fragile: bool,
}

impl End {
    pub fn partner(&self) -> Self {
        Self {
            side: self.side.other(),
            reports: !self.reports,
            is_fragile: false,
            ..self.clone()
        }
    }

    pub fn is_left_to_report(&self) -> bool {
        self.reports
            && match &self.session {
                Session::Message(_, _, next) => **next == Session::TopBot,
                session => *session == Session::TopBot,
            }
    }

    pub fn is_pool(&self) -> bool {
        matches!(self.session, Session::Pool(_))
    }

    pub fn is_receiving(&self, protocols: &HashMap<Name, Protocol>) -> bool {
        match &self.session {
            Session::Message(actor, ..) | Session::Pair { forker: actor, .. } => {
                *actor != self.side
            }
            Session::Protocol(name) => protocols[name].chooser != self.side,
            Session::TopBot | Session::Neg(_) | Session::Pool(_) => false,
        }
    }

    /// Inputs, then outputs.
    pub fn in_order(ends: &[Self]) -> Vec<Self> {
        let mut ends = ends.to_vec();
        ends.sort_by_key(|end| end.side == Side::Output);
        ends
    }

    pub fn channels(ends: &[Self]) -> Channels {
        let ends = Self::in_order(ends).into_iter();
        ends.map(|end| (end.name, end.side)).collect()
    }
}

#[derive(Clone)]
pub struct Locals {
    pub digest: Name,
    pub scope: Scope,
    /// How deep the process's expressions may nest.
    pub depth: usize,
}

impl Locals {
    pub fn new(digest: Name, scope: Scope, depth: usize) -> Self {
        Self {
            digest,
            scope,
            depth,
        }
    }
}

/// After a `fork` or a `plug`, the draft goes on as one of its phrases.
#[derive(Clone)]
enum Step {
    Command(Command),
    /// The command, whose phrase at this position still lacks its block.
    Open(Command, usize),
}

#[derive(Clone)]
pub struct Draft {
    pub locals: Locals,
    pub ends: Vec<End>,
    /// Digests of values that are held, but not needed before the draft reports or becomes another.
    pub hoard: Vec<Expr>,
    steps: Vec<Step>,
}

impl Draft {
    pub fn new(locals: Locals, ends: Vec<End>) -> Self {
        Self {
            locals,
            ends,
            hoard: Vec::new(),
            steps: Vec::new(),
        }
    }

    pub fn add(&mut self, command: Command) {
        self.steps.push(Step::Command(command));
    }

    pub fn set_digest(&mut self, name: Name, value: Expr) {
        self.add(Command::Let(Pattern::Variable(name), value));
        self.locals.digest = name;
        self.locals.scope.variables.push((name, Type::Int));
    }

    /// Plugs the phrases together with the rest of this draft.
    pub fn plug(&mut self, mut phrases: Vec<Body>, position: usize) {
        let (channels, block) = (End::channels(&self.ends), Vec::new());
        phrases.insert(position, Body { channels, block });
        self.steps
            .push(Step::Open(Command::Plug(phrases), position));
    }

    /// Forks `main`, whose name the rest of this draft takes over; `child` gets `aside`.
    pub fn fork(&mut self, main: Name, aside: Name, child: Body, swapped: bool, is_listed: bool) {
        let ours = (main, End::channels(&self.ends), Vec::new());
        let mut branches = [ours, (aside, child.channels, child.block)].map(|phrase| {
            let (channel, held, block) = phrase;
            let others = held.into_iter().map(|(name, _)| name);
            let with = others.filter(|&name| name != channel).collect();
            Branch {
                channel,
                with,
                is_listed,
                block,
            }
        });
        branches.rotate_left(swapped.into());
        let fork = Command::Fork(main, branches);
        self.steps.push(Step::Open(fork, swapped.into()));
    }

    /// The same commands, for a process that never had this channel.
    pub fn without(mut self, name: Name) -> Self {
        self.ends.retain(|end| end.name != name);
        for step in &mut self.steps {
            let held = match step {
                Step::Open(Command::Fork(_, branches), position) => &mut branches[*position].with,
                Step::Command(Command::If(_, [yes, _])) => match &mut yes[..] {
                    [Command::Cancel(all, _)] => all,
                    _ => continue,
                },
                _ => continue,
            };
            held.retain(|&other| other != name);
        }
        self
    }

    pub fn has_reported(&self) -> bool {
        let is_over = |end: &End| end.reports && end.session == Session::TopBot;
        self.ends.iter().any(is_over)
    }

    pub fn calling(&self, process: Name, arguments: Vec<Expr>) -> Block {
        self.ending_with(Command::Call(process, arguments, End::channels(&self.ends)))
    }

    pub fn ending_with(&self, last: Command) -> Block {
        self.around(vec![last])
    }

    /// For a draft whose last command has ended it.
    pub fn into_block(self) -> Block {
        self.around(Vec::new())
    }

    fn around(&self, mut block: Block) -> Block {
        for step in self.steps.iter().rev().cloned() {
            match step {
                Step::Command(command) => block.insert(0, command),
                Step::Open(mut command, position) => {
                    match &mut command {
                        Command::Plug(phrases) => phrases[position].block = block,
                        Command::Fork(_, branches) => branches[position].block = block,
                        _ => unreachable!(),
                    }
                    block = vec![command];
                }
            }
        }
        block
    }
}
