//! The tree of processes and channels during a replay. Each change is written into the story.

mod pools;

use super::log::Event;
use super::site::Command;
use super::story::{self, Call, Link, ProcessIndex, Story};
use crate::typed::ChannelId;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

pub type EndIndex = usize;

#[derive(Default)]
pub struct Network<'a> {
    pub story: Story,
    /// In step with `story.processes`.
    pub processes: Vec<Process<'a>>,
    ends: Vec<End>,
    /// Those who have lost a channel since the schedule last looked.
    pub bereft: Vec<ProcessIndex>,
}

#[derive(Default)]
pub struct Process<'a> {
    /// What it has yet to do. A service logs nothing.
    pub events: VecDeque<Event<'a>>,
    /// The last event that has been played.
    pub latest: Option<Event<'a>>,
    pub channels: FxHashMap<ChannelId, EndIndex>,
}

/// One end of a channel, or a pool.
#[derive(Default)]
struct End {
    /// The channel's name where it was made.
    name: String,
    is_output: bool,
    owner: Option<ProcessIndex>,
    peer: Option<EndIndex>,
    link: Option<usize>,
    /// The other end has been given up.
    is_lost: bool,
    /// If it is a pool: its members, by their addresses in the run.
    members: Option<IndexMap<String, EndIndex>>,
    /// The pool that it is in.
    pool: Option<EndIndex>,
}

impl<'a> Network<'a> {
    /// Adds a process at this position from the left.
    pub fn add(&mut self, position: usize, service: bool) -> ProcessIndex {
        let index = self.processes.len();
        self.processes.push(Process::default());
        self.story.order.insert(position, index);
        self.story.processes.push(story::Process {
            service,
            born: self.story.steps.len(),
            ended: None,
            watched: None,
            calls: Vec::new(),
        });
        index
    }

    pub fn position(&self, process: ProcessIndex) -> usize {
        let mut order = self.story.order.iter();
        order
            .position(|&other| other == process)
            .unwrap_or_default()
    }

    pub fn is_service(&self, process: ProcessIndex) -> bool {
        self.story.processes[process].service
    }

    pub fn watch(&mut self, process: ProcessIndex) {
        let now = self.story.steps.len();
        self.story.processes[process].watched.get_or_insert(now);
    }

    pub fn is_watched(&self, process: ProcessIndex) -> bool {
        self.story.processes[process].watched.is_some()
    }

    /// It has not ended, but the log has no more of it.
    pub fn is_silent(&self, process: ProcessIndex) -> bool {
        self.processes[process].events.is_empty()
            && self.story.processes[process].ended.is_none()
            && !self.is_service(process)
    }

    pub fn next_command(&self, process: ProcessIndex) -> Option<&'a Command> {
        Some(&self.processes[process].events.front()?.site.command)
    }

    pub fn name(&self, process: ProcessIndex) -> &str {
        let call = self.story.processes[process].calls.last();
        call.map_or("", |call| &call.name)
    }

    /// The name, with the arguments if they are short: they tell one `remove` from another.
    pub fn title(&self, process: ProcessIndex) -> String {
        const SHORT: usize = 16;
        let call = self.story.processes[process].calls.last();
        let arguments = call.map(|call| &call.arguments[..]);
        let arguments = arguments.filter(|arguments| arguments.len() <= SHORT);
        [self.name(process), arguments.unwrap_or_default()].concat()
    }

    pub fn rename(&mut self, process: ProcessIndex, name: &str, arguments: &str) {
        let since = self.story.steps.len();
        let calls = &mut self.story.processes[process].calls;
        calls.pop_if(|call| call.since == since);
        if calls
            .last()
            .is_none_or(|call| call.name != name || call.arguments != arguments)
        {
            calls.push(Call {
                since,
                name: name.to_owned(),
                arguments: arguments.to_owned(),
            });
        }
    }

    pub fn finish(&mut self, process: ProcessIndex) {
        self.story.processes[process].ended = Some(self.story.steps.len());
    }

    /// The output and the input end of a new channel, which nobody holds yet.
    pub fn open(&mut self, name: &str) -> [EndIndex; 2] {
        let output = self.ends.len();
        self.ends.extend([true, false].map(|is_output| End {
            name: name.to_owned(),
            is_output,
            peer: Some(output + usize::from(is_output)),
            ..End::default()
        }));
        [output, output + 1]
    }

    /// A new channel that runs the same way as the one at `end`: its near end, then its far end.
    pub fn open_beside(&mut self, end: EndIndex, name: &str) -> [EndIndex; 2] {
        let [output, input] = self.open(name);
        match self.ends[end].is_output {
            true => [output, input],
            false => [input, output],
        }
    }

    pub fn channel_name(&self, end: EndIndex) -> &str {
        &self.ends[end].name
    }

    pub fn describe(&self, end: EndIndex) -> String {
        let what = if self.is_pool(end) {
            "the pool"
        } else {
            "channel"
        };
        format!("{what} {}", self.channel_name(end))
    }

    pub fn is_lost(&self, end: EndIndex) -> bool {
        self.ends[end].is_lost
    }

    pub fn peer(&self, end: EndIndex) -> Option<EndIndex> {
        self.ends[end].peer
    }

    /// Who holds the other end.
    pub fn partner(&self, end: EndIndex) -> Option<ProcessIndex> {
        self.ends[self.peer(end)?].owner
    }

    /// Those at the other ends of its channels, pools aside.
    pub fn neighbours(&self, process: ProcessIndex) -> impl Iterator<Item = ProcessIndex> {
        let ends = self.processes[process].channels.values();
        ends.filter_map(|&end| self.partner(end))
    }

    /// Gives `end` to a process, which knows it as `channel` unless it is a service or
    /// the end is in a pool.
    pub fn give(&mut self, end: EndIndex, process: ProcessIndex, channel: Option<ChannelId>) {
        let channels = &mut self.processes[process].channels;
        channels.extend(channel.map(|channel| (channel, end)));
        if self.ends[end].owner.replace(process) != Some(process) {
            self.relink(end);
            for member in Vec::from_iter(self.members(end)) {
                self.give(member, process, None);
            }
        }
    }

    /// Takes a channel out of a process's scope.
    pub fn take(&mut self, process: ProcessIndex, channel: ChannelId) -> EndIndex {
        let end = self.processes[process].channels.remove(&channel);
        end.expect("the checker has seen that every channel is in scope")
    }

    /// Cuts the channel at `end`, and returns the other end.
    pub fn cut(&mut self, end: EndIndex) -> Option<EndIndex> {
        self.unlink(end);
        let peer = self.ends[end].peer.take()?;
        self.ends[peer].peer = None;
        Some(peer)
    }

    /// Cuts a channel, or all those of a pool, so that the other ends are lost.
    pub fn give_up(&mut self, end: EndIndex) {
        for member in Vec::from_iter(self.members(end)) {
            self.give_up(member);
        }
        let Some(peer) = self.cut(end) else { return };
        self.ends[peer].is_lost = true;
        match self.ends[peer].owner {
            Some(service) if self.is_service(service) => self.finish(service),
            owner => self.bereft.extend(owner),
        }
    }

    /// Makes one channel of the two at `a` and `b`.
    pub fn splice(&mut self, a: EndIndex, b: EndIndex) {
        if self.is_lost(a) || self.is_lost(b) {
            self.give_up(a);
            self.give_up(b);
        }
        let (Some(a), Some(b)) = (self.cut(a), self.cut(b)) else {
            return;
        };
        // A channel that the program made has a better name than a service's half.
        let served = self.ends[a]
            .owner
            .is_some_and(|owner| self.is_service(owner));
        let (named, other) = if served { (b, a) } else { (a, b) };
        self.ends[other].name = self.ends[named].name.clone();
        self.ends[other].is_output = !self.ends[named].is_output;
        (self.ends[a].peer, self.ends[b].peer) = (Some(b), Some(a));
        self.relink(a);
    }

    fn unlink(&mut self, end: EndIndex) {
        if let (Some(link), Some(peer)) = (self.ends[end].link.take(), self.peer(end)) {
            self.ends[peer].link = None;
            self.story.links[link].ended = Some(self.story.steps.len());
        }
    }

    fn relink(&mut self, end: EndIndex) {
        self.unlink(end);
        let End {
            owner: Some(near),
            peer: Some(peer),
            is_output,
            ..
        } = self.ends[end]
        else {
            return;
        };
        let Some(far) = self.ends[peer].owner else {
            return;
        };
        let (output, input) = if is_output { (near, far) } else { (far, near) };
        let pool = self.ends[end].pool.or(self.ends[peer].pool);
        let link = Some(self.story.links.len());
        (self.ends[end].link, self.ends[peer].link) = (link, link);
        self.story.links.push(Link {
            name: self.ends[end].name.clone(),
            pool: pool.map(|pool| self.ends[pool].name.clone()),
            output,
            input,
            born: self.story.steps.len(),
            ended: None,
        });
    }
}
