//! Does to the network what each event says, and tells it as a step of the story.

mod loss;
mod messages;
mod pools;
mod shape;

use super::log::{Event, Log};
use super::network::{EndIndex, Network};
use super::schedule::{self, Move};
use super::site::{Channel, Command, FIRST_PROCESS, Tracing};
use super::story::{File, Kind, Place, ProcessIndex, Step, Story};
use crate::source::{FileId, Sources, Span};
use crate::typed::ChannelId;
use indexmap::IndexSet;
use std::borrow::Borrow;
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
        let name = self.network.title(process);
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
                if self.call(process) {
                    let label = format!("becomes {}", self.network.name(process));
                    let caption = format!("{name} becomes {}.", self.network.title(process));
                    self.tell(Kind::Call, process, &label, caption);
                }
                self.places.clear();
            }
            Command::Plug(new, phrases) => self.plug(process, new, phrases),
            Command::Join(a, b) => self.join(process, [*a, *b]),
            Command::Rename(pairs) => self.rename_channels(process, pairs),
            Command::Close(channel) => self.close(process, *channel, false),
            Command::Halt(channel) => self.close(process, *channel, true),
            Command::Race(winner, runners) => self.race(process, *winner, runners),
            Command::NewPool(pool) => self.new_pool(process, *pool),
            Command::Add(member, pool) => self.add(process, *member, *pool),
            Command::Take(member, pool) => self.take_out(process, *member, *pool),
            Command::Empty(pool) => self.find_empty(process, *pool),
            Command::Watch => self.watch(process),
            Command::Cancel(channel) => self.cancel(process, *channel),
            Command::Lost(channel) => self.find_lost(process, *channel),
            Command::Stop => unreachable!("it is played with the `cancel` before it"),
        }
        process
    }

    /// Plays what comes next and is no step: branches that meet, and a process that calls itself.
    pub fn go_round(&mut self, process: ProcessIndex) {
        loop {
            let events = &self.network.processes[process].events;
            match [0, 1].map(|at| events.get(at).map(|event| &event.site.command)) {
                [Some(Command::Rename(pairs)), _] => self.rename_channels(process, pairs),
                [_, Some(Command::Enter(name, _))] if name == self.network.name(process) => {
                    self.call(process);
                    self.places.clear();
                }
                _ => return,
            }
        }
    }

    fn rename_channels(&mut self, process: ProcessIndex, pairs: &[[ChannelId; 2]]) {
        self.network.processes[process].events.pop_front();
        for &[old, new] in pairs {
            let end = self.network.take(process, old);
            self.network.give(end, process, Some(new));
        }
    }

    fn assign(&mut self, process: ProcessIndex, number: i64) {
        let events = self.log.processes.remove(&number);
        self.network.processes[process].events = events.unwrap_or_default();
    }

    /// Takes the next event of a process, whose line then belongs to the step being told.
    fn consume(&mut self, process: ProcessIndex) -> Event<'a> {
        let event = self.network.processes[process].events.pop_front();
        let event = event.expect("only a process with events is scheduled");
        self.network.processes[process].latest = Some(event);
        self.point_at(process, event.site.span);
        event
    }

    fn point_at(&mut self, process: ProcessIndex, span: Span) {
        let file = self.files.insert_full(span.file).0;
        let line = self.line(span);
        let mut places = self.places.iter_mut();
        match places.find(|place| place.process == process && place.file == file) {
            Some(place) => place.lines.push(line),
            None => self.places.push(Place {
                process,
                file,
                lines: vec![line],
            }),
        }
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
        let Channel {
            name,
            service: kind,
        } = &self.tracing.channels[channel];
        // The channel's name tells several services of one kind apart.
        let detail = match name.eq_ignore_ascii_case(kind) {
            true => String::new(),
            false => format!("({name})"),
        };
        self.network.rename(service, kind, &detail);
        self.network.give(end, service, None);
    }

    /// Plays a call and the entry that follows it. False if the log has only one of the two.
    fn call(&mut self, process: ProcessIndex) -> bool {
        let call = self.consume(process);
        let enter = self.network.next_command(process);
        let (Command::Call(passed), Some(Command::Enter(name, parameters))) =
            (&call.site.command, enter)
        else {
            return false;
        };
        let caller = &mut self.network.processes[process];
        caller.latest = caller.events.pop_front();
        let ends = passed.iter().map(|&one| self.network.take(process, one));
        let channels = parameters.iter().copied().zip(ends).collect();
        self.network.processes[process].channels = channels;
        self.network.rename(process, name, call.text);
        true
    }
}

/// `a`, `a and b`, or `a, b and c`.
fn list(names: impl Iterator<Item: Borrow<str>>) -> String {
    match &names.collect::<Vec<_>>()[..] {
        [most @ .., last] if !most.is_empty() => {
            format!("{} and {}", most.join(", "), last.borrow())
        }
        few => few.concat(),
    }
}
