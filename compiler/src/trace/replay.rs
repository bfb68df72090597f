//! Does to the network what each event says, and tells it as a step of the story.

use super::log::{Event, Log};
use super::network::{EndIndex, Network};
use super::schedule::{self, Move};
use super::site::{Command, FIRST_PROCESS, MAX_PHRASES, Message, Phrase, Tracing};
use super::story::{File, Kind, Place, ProcessIndex, Step, Story};
use crate::source::{FileId, Sources, Span};
use crate::typed::ChannelId;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use std::mem::take;

pub struct Replay<'a> {
    pub network: Network<'a>,
    log: Log<'a>,
    tracing: &'a Tracing,
    sources: &'a Sources,
    files: IndexSet<FileId>,
    /// The lines of the step being told.
    places: Vec<Place>,
}

pub fn replay<'a>(log: Log<'a>, tracing: &'a Tracing, sources: &'a Sources) -> Story {
    let mut replay = Replay {
        network: Network::default(),
        log,
        tracing,
        sources,
        files: IndexSet::new(),
        places: Vec::new(),
    };
    let first = replay.network.add(0, false);
    replay.network.rename(first, "run", "");
    replay.assign(first, FIRST_PROCESS);
    schedule::play(&mut replay, first);
    let files = replay.files.iter().map(|&file| File {
        path: sources[file].path.display().to_string(),
        text: sources[file].text.clone(),
    });
    Story {
        files: files.collect(),
        ..replay.network.story
    }
}

impl<'a> Replay<'a> {
    /// Plays the next event of `process`, and returns the process that it leaves at work.
    pub fn perform(&mut self, process: ProcessIndex, chosen: Move) -> ProcessIndex {
        let event = self.network.processes[process].events[0];
        let name = self.network.name(process).to_owned();
        match &event.site.command {
            Command::Send(..) | Command::Fork(..) => return self.send(process, chosen.partner),
            Command::Receive(..) | Command::Split(..) => match chosen.partner {
                Some(sender) if !self.network.is_service(sender) => {
                    return self.send(sender, Some(process));
                }
                service => self.receive_from_service(process, service),
            },
            Command::Start(channels, inputs) => self.start(process, channels, *inputs),
            Command::Call(_) | Command::Enter(..) => {
                self.call(process);
                let new_name = self.network.name(process);
                if new_name != name {
                    let label = format!("becomes {new_name}");
                    self.tell(Kind::Call, process, &label, format!("{name} {label}."));
                }
                self.places.clear();
            }
            Command::Plug(new, phrases) => self.plug(process, new, phrases),
            Command::Join(a, b) => self.join(process, [*a, *b]),
            Command::Close(channel) => self.close(process, *channel, false),
            Command::Halt(channel) => self.close(process, *channel, true),
            Command::Race(winner, runners) => {
                self.consume(process);
                let winner = &self.tracing.channels[*winner].name;
                let runners = runners
                    .iter()
                    .map(|&one| &self.tracing.channels[one].name[..]);
                let caption = format!("{name} races {}: {winner} wins.", list(runners));
                self.tell(
                    Kind::Race,
                    process,
                    &format!("race: {winner} wins"),
                    caption,
                );
            }
        }
        process
    }

    fn assign(&mut self, process: ProcessIndex, number: i64) {
        let events = self.log.processes.remove(&number);
        self.network.processes[process].events = events.unwrap_or_default();
    }

    /// Takes the next event of a process, whose line then belongs to the step being told.
    fn consume(&mut self, process: ProcessIndex) -> Event<'a> {
        let event = self.network.processes[process].events.pop_front();
        let event = event.expect("only a process with events is scheduled");
        let file = self.files.insert_full(event.site.span.file).0;
        let line = self.line(event.site.span);
        let mut places = self.places.iter_mut();
        match places.find(|place| place.process == process && place.file == file) {
            Some(place) => place.lines.push(line),
            None => self.places.push(Place {
                process,
                file,
                lines: vec![line],
            }),
        }
        event
    }

    fn line(&self, span: Span) -> usize {
        self.sources.line_column(span).0
    }

    fn tell(
        &mut self,
        kind: Kind,
        process: ProcessIndex,
        label: &str,
        caption: String,
    ) -> &mut Step {
        self.network.story.steps.push_mut(Step {
            kind,
            process,
            receiver: None,
            children: Vec::new(),
            label: label.to_owned(),
            caption,
            places: take(&mut self.places),
        })
    }

    fn start(&mut self, run: ProcessIndex, channels: &[ChannelId], inputs: usize) {
        self.consume(run);
        for (position, &channel) in channels.iter().enumerate() {
            let [output, input] = self.network.open(&self.tracing.channels[channel].name);
            let (near, far) = if position < inputs {
                (input, output)
            } else {
                (output, input)
            };
            let service = self.network.add(position + 1, true);
            self.serve(service, far, channel);
            self.network.give(near, run, Some(channel));
        }
        self.tell(
            Kind::Start,
            run,
            "start",
            "The program starts as the process run.".into(),
        );
    }

    /// Gives a service the far end of `channel`.
    fn serve(&mut self, service: ProcessIndex, end: EndIndex, channel: ChannelId) {
        self.network
            .rename(service, &self.tracing.channels[channel].service, "");
        self.network.give(end, service, None);
    }

    /// Plays a call and the entry that follows it. `run` is entered without a call.
    fn call(&mut self, process: ProcessIndex) {
        let call = self.consume(process);
        let (Command::Call(passed), Some(enter)) = (
            &call.site.command,
            self.network.processes[process].events.front(),
        ) else {
            return;
        };
        if let Command::Enter(name, parameters) = &enter.site.command {
            self.network.processes[process].events.pop_front();
            let ends = passed
                .iter()
                .map(|&channel| self.network.take(process, channel));
            let channels = parameters.iter().copied().zip(ends).collect();
            self.network.processes[process].channels = channels;
            self.network.rename(process, name, call.text);
        }
    }

    /// Plays a send, and its receipt if `receiver` is a process. Returns who is at work after it.
    fn send(&mut self, sender: ProcessIndex, receiver: Option<ProcessIndex>) -> ProcessIndex {
        let logs = receiver.filter(|&receiver| !self.network.is_service(receiver));
        let sent = self.consume(sender);
        let received = logs.map(|receiver| self.consume(receiver));
        let Command::Send(channel, message) = sent.site.command else {
            self.fork(sender, sent, receiver, received);
            return logs.unwrap_or(sender);
        };
        let mut label = sent.text.to_owned();
        if message == Message::Handle && self.value_follows(sender, channel, receiver) {
            label = format!("{label} {}", self.consume(sender).text);
            logs.map(|receiver| self.consume(receiver));
        }
        let end = self.network.processes[sender].channels[&channel];
        self.tell_message(message, sender, receiver, end, &label);
        logs.unwrap_or(sender)
    }

    /// A handle and the value right after it are told as one message.
    fn value_follows(
        &self,
        sender: ProcessIndex,
        channel: ChannelId,
        receiver: Option<ProcessIndex>,
    ) -> bool {
        let next = self.network.processes[sender].events.front();
        next.is_some_and(
            |next| matches!(next.site.command, Command::Send(on, Message::Value) if on == channel),
        ) && schedule::next_move(&self.network, sender).is_some_and(|next| next.partner == receiver)
    }

    fn tell_message(
        &mut self,
        message: Message,
        sender: ProcessIndex,
        receiver: Option<ProcessIndex>,
        end: EndIndex,
        label: &str,
    ) {
        let (from, channel) = (self.network.name(sender), self.network.channel_name(end));
        let caption = match receiver.map(|receiver| self.network.name(receiver)) {
            Some(to) => format!("{from} sends {label} to {to}, on channel {channel}."),
            None => format!(
                "{from} sends {label} on channel {channel}; the trace ends before it arrives."
            ),
        };
        let kind = match message {
            Message::Handle => Kind::Handle,
            Message::Value => Kind::Value,
        };
        self.tell(kind, sender, label, caption).receiver = receiver;
    }

    fn receive_from_service(&mut self, process: ProcessIndex, service: Option<ProcessIndex>) {
        let service = service.expect("what a process sends is logged before it is received");
        let event = self.consume(process);
        match event.site.command {
            Command::Receive(channel, message) => {
                let end = self.network.processes[process].channels[&channel];
                self.tell_message(message, service, Some(process), end, event.text);
            }
            Command::Split(channel, halves) => {
                let whole = self.network.take(process, channel);
                let (near, far) = self.divide(whole, halves);
                let second = self.serve_halves(service, far, halves);
                for (end, half) in near.into_iter().zip(halves) {
                    self.network.give(end, process, Some(half));
                }
                let names = list(
                    halves
                        .iter()
                        .map(|&half| &self.tracing.channels[half].name[..]),
                );
                let (name, whole) = (self.network.name(process), self.network.channel_name(whole));
                let caption = format!("{name} splits channel {whole} into {names}.");
                let step = self.tell(Kind::Fork, service, "fork", caption);
                (step.receiver, step.children) = (Some(process), vec![second]);
            }
            _ => unreachable!("only these receive"),
        }
    }

    /// Replaces the channel at `whole` by two, and returns their near and their far ends.
    fn divide(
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
    fn serve_halves(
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

    fn fork(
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
        let name = self.network.name(parent).to_owned();
        let children = self.spawn(parent, fork, phrases, halves.iter().copied().zip(near));
        match (receiver, split.map(|split| &split.site.command)) {
            (Some(receiver), Some(Command::Split(channel, halves))) => {
                self.network.take(receiver, *channel);
                for (end, half) in far.into_iter().zip(halves) {
                    self.network.give(end, receiver, Some(*half));
                }
            }
            (Some(service), _) => drop(self.serve_halves(service, far, *halves)),
            (None, _) => {}
        }
        let (whole, names) = (self.network.channel_name(whole), self.names(&children));
        let splitter =
            receiver.map(|receiver| format!("; {} splits it", self.network.name(receiver)));
        let splitter = splitter.unwrap_or_default();
        let caption = format!("{name} forks channel {whole} and becomes {names}{splitter}.");
        let step = self.tell(Kind::Fork, parent, "fork", caption);
        (step.receiver, step.children) = (receiver, children);
    }

    fn plug(&mut self, parent: ProcessIndex, new: &[[ChannelId; 2]], phrases: &[Phrase]) {
        let event = self.consume(parent);
        let name = self.network.name(parent).to_owned();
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

    /// Starts the phrases. One that calls the parent's own definition is shown as the parent going on.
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
        let heir = numbers
            .clone()
            .filter(|&number| self.callee(number) == Some(&name))
            .last();
        let mut position = self.network.position(parent) + usize::from(heir.is_none());
        let told = take(&mut self.places);
        let mut children = Vec::new();
        for (number, phrase) in numbers.zip(phrases) {
            let calls = self.callee(number).is_some();
            let child = match heir == Some(number) {
                true => parent,
                false => self.network.add(position, false),
            };
            position += 1;
            self.assign(child, number);
            for &channel in &phrase.channels {
                if let Some(end) = ends.remove(&channel) {
                    self.network.give(end, child, Some(channel));
                }
            }
            if calls {
                self.call(child);
            } else {
                let definition = name.split(':').next().unwrap_or_default();
                let line = self.line(phrase.span);
                self.network
                    .rename(child, &format!("{definition}:{line}"), "");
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
        match &self.log.processes.get(&number)?.get(1)?.site.command {
            Command::Enter(name, _) => Some(name),
            _ => None,
        }
    }

    fn names(&self, processes: &[ProcessIndex]) -> String {
        list(processes.iter().map(|&process| self.network.name(process)))
    }

    fn join(&mut self, process: ProcessIndex, channels: [ChannelId; 2]) {
        self.consume(process);
        let ends = channels.map(|channel| self.network.take(process, channel));
        let partners: Vec<_> = ends
            .iter()
            .filter_map(|&end| self.network.partner(end))
            .collect();
        self.network.splice(ends[0], ends[1]);
        self.network.finish(process);
        let [a, b] = channels.map(|channel| &self.tracing.channels[channel].name);
        let mut caption = format!("{} joins {a} to {b}, and ends", self.network.name(process));
        match partners[..] {
            [_, _] => caption += &format!(": {} now talk directly", self.names(&partners)),
            [service] if self.network.is_service(service) => self.network.finish(service),
            _ => {}
        }
        self.tell(Kind::Join, process, &format!("{a} |=| {b}"), caption + ".");
    }

    fn close(&mut self, process: ProcessIndex, channel: ChannelId, halts: bool) {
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
        let (name, known_as) = (self.network.name(process), self.network.channel_name(end));
        let caption = format!("{name} closes its end of channel {known_as}{then}.");
        let label = format!("{command} {}", self.tracing.channels[channel].name);
        self.tell(Kind::Close, process, &label, caption);
    }
}

/// `a`, `a and b`, or `a, b and c`.
fn list<'n>(names: impl Iterator<Item = &'n str>) -> String {
    match &names.collect::<Vec<_>>()[..] {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        few => few.concat(),
    }
}
