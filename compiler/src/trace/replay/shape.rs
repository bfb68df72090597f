//! The steps that change the shape of the network.

use super::{Replay, list};
use crate::trace::log::Event;
use crate::trace::network::EndIndex;
use crate::trace::site::{Command, MAX_PHRASES, Phrase};
use crate::trace::story::{Kind, ProcessIndex};
use crate::typed::ChannelId;
use rustc_hash::FxHashMap;
use std::mem::take;

impl<'a> Replay<'a> {
    /// Replaces the channel at `whole` by two, and returns their near and their far ends.
    pub(super) fn divide(
        &mut self,
        whole: EndIndex,
        halves: [ChannelId; 2],
    ) -> ([EndIndex; 2], [EndIndex; 2]) {
        self.network.cut(whole);
        let [first, second] = halves.map(|half| {
            self.network
                .open_beside(whole, &self.tracing.channels[half].name)
        });
        ([first[0], second[0]], [first[1], second[1]])
    }

    /// A service goes on with the first half, and a new one, which is returned, takes the second.
    pub(super) fn serve_halves(
        &mut self,
        service: ProcessIndex,
        ends: [EndIndex; 2],
        halves: [ChannelId; 2],
    ) -> ProcessIndex {
        let second = self.network.add(self.network.position(service) + 1, true);
        self.serve(service, ends[0], halves[0]);
        self.serve(second, ends[1], halves[1]);
        second
    }

    pub(super) fn fork(
        &mut self,
        parent: ProcessIndex,
        fork: Event,
        receiver: Option<ProcessIndex>,
        split: Option<Event>,
    ) {
        let Command::Fork(channel, halves, phrases) = &fork.site.command else {
            unreachable!("only a fork sends channels");
        };
        let whole = self.network.take(parent, *channel);
        let (near, far) = self.divide(whole, *halves);
        let name = self.network.title(parent);
        let children = self.spawn(parent, fork, phrases, halves.iter().copied().zip(near));
        match (receiver, split.map(|split| &split.site.command)) {
            (Some(receiver), Some(Command::Split(channel, halves))) => {
                self.network.take(receiver, *channel);
                for (end, half) in far.into_iter().zip(halves) {
                    self.network.give(end, receiver, Some(*half));
                }
            }
            (Some(service), _) => drop(self.serve_halves(service, far, *halves)),
            (None, _) if self.log.is_whole => {
                far.into_iter().for_each(|end| self.network.give_up(end))
            }
            (None, _) => {}
        }
        let (whole, names) = (self.network.channel_name(whole), self.names(&children));
        let splitter =
            receiver.map(|receiver| format!("; {} splits it", self.network.title(receiver)));
        let splitter = splitter.unwrap_or_default();
        let caption = format!("{name} forks channel {whole} and becomes {names}{splitter}.");
        let step = self.tell(Kind::Fork, parent, "fork", caption);
        (step.receiver, step.children) = (receiver, children);
    }

    pub(super) fn plug(
        &mut self,
        parent: ProcessIndex,
        new: &[[ChannelId; 2]],
        phrases: &[Phrase],
    ) {
        let event = self.consume(parent);
        let name = self.network.title(parent);
        let channel_name = |pair: &[ChannelId; 2]| &self.tracing.channels[pair[0]].name[..];
        let joined = list(new.iter().map(channel_name));
        let ends = new.iter().flat_map(|pair| {
            pair.iter()
                .copied()
                .zip(self.network.open(channel_name(pair)))
        });
        let ends: Vec<_> = ends.collect();
        let children = self.spawn(parent, event, phrases, ends);
        let caption = format!(
            "{name} becomes {}, plugged together by {joined}.",
            self.names(&children)
        );
        self.tell(Kind::Plug, parent, "plug", caption).children = children;
    }

    /// Starts the phrases. One that stays in the parent's definition is shown as the parent going on.
    fn spawn(
        &mut self,
        parent: ProcessIndex,
        event: Event,
        phrases: &[Phrase],
        new_ends: impl IntoIterator<Item = (ChannelId, EndIndex)>,
    ) -> Vec<ProcessIndex> {
        let mut ends: FxHashMap<_, _> = take(&mut self.network.processes[parent].channels);
        ends.extend(new_ends);
        let name = self.network.name(parent).to_owned();
        let numbers = (event.number * MAX_PHRASES..).take(phrases.len());
        let calling = |callee| numbers.clone().filter(|&n| self.callee(n) == callee).last();
        // A pool stays where it is, or the page would have to draw all its channels anew.
        let is_pool = |channel| {
            ends.get(channel)
                .is_some_and(|&end| self.network.is_pool(end))
        };
        let mut numbered = numbers.clone().zip(phrases);
        let keeper = numbered.find(|(_, phrase)| phrase.channels.iter().any(is_pool));
        let heir = keeper.map(|(number, _)| number);
        let heir = heir
            .or_else(|| calling(Some(&name)))
            .or_else(|| calling(None));
        let is_watched = self.network.is_watched(parent);
        let leftmost = self.network.position(parent) + usize::from(heir.is_none());
        let told = take(&mut self.places);
        let mut children = Vec::new();
        for (position, (number, phrase)) in (leftmost..).zip(numbers.zip(phrases)) {
            let calls = self.callee(number).is_some();
            let child = match heir == Some(number) {
                true => parent,
                false => self.network.add(position, false),
            };
            self.assign(child, number);
            let starts_watch = matches!(self.network.next_command(child), Some(Command::Watch));
            if starts_watch {
                self.consume(child);
            }
            if is_watched || starts_watch {
                self.network.watch(child);
            }
            for &channel in &phrase.channels {
                if let Some(end) = ends.remove(&channel) {
                    self.network.give(end, child, Some(channel));
                }
            }
            if calls {
                self.call(child);
            } else {
                let line = self.line(phrase.span);
                self.network.rename(child, &name, &format!(":{line}"));
            }
            children.push(child);
        }
        self.places = told;
        if heir.is_none() {
            self.network.finish(parent);
        }
        children
    }

    /// The definition that a new process calls at once, if it does.
    fn callee(&self, number: i64) -> Option<&'a String> {
        let events = self.log.processes.get(&number)?;
        let is_watched = matches!(events.front()?.site.command, Command::Watch);
        match &events.get(1 + usize::from(is_watched))?.site.command {
            Command::Enter(name, _) => Some(name),
            _ => None,
        }
    }

    fn names(&self, processes: &[ProcessIndex]) -> String {
        list(processes.iter().map(|&process| self.network.title(process)))
    }

    pub(super) fn join(&mut self, process: ProcessIndex, channels: [ChannelId; 2]) {
        self.consume(process);
        let ends = channels.map(|channel| self.network.take(process, channel));
        let partners: Vec<_> = ends
            .iter()
            .filter_map(|&end| self.network.partner(end))
            .collect();
        self.network.splice(ends[0], ends[1]);
        self.network.finish(process);
        let [a, b] = channels.map(|channel| &self.tracing.channels[channel].name);
        let mut caption = format!("{} joins {a} to {b}, and ends", self.network.title(process));
        match partners[..] {
            [_, _] => caption += &format!(": {} now talk directly", self.names(&partners)),
            [service] if self.network.is_service(service) => self.network.finish(service),
            _ => {}
        }
        self.tell(Kind::Join, process, &format!("{a} |=| {b}"), caption + ".");
    }

    pub(super) fn close(&mut self, process: ProcessIndex, channel: ChannelId, halts: bool) {
        self.consume(process);
        let end = self.network.take(process, channel);
        let service = self
            .network
            .partner(end)
            .filter(|&one| self.network.is_service(one));
        self.network.cut(end);
        for ended in service.into_iter().chain(halts.then_some(process)) {
            self.network.finish(ended);
        }
        let (command, then) = if halts {
            ("halt", ", and ends")
        } else {
            ("close", "")
        };
        let (name, what) = (self.network.title(process), self.network.describe(end));
        let part = if self.network.is_pool(end) {
            ""
        } else {
            "its end of "
        };
        let caption = format!("{name} closes {part}{what}{then}.");
        let label = format!("{command} {}", self.tracing.channels[channel].name);
        self.tell(Kind::Close, process, &label, caption);
    }
}
