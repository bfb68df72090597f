//! The steps in which channels are given up or found lost, and in which processes are cut short.
//!
//! A process that fails or is stopped logs nothing of it. Its events run out before it has ended,
//! and the reason is worked out from the processes around it.

use super::{Replay, list};
use crate::trace::network::EndIndex;
use crate::trace::site::Command;
use crate::trace::story::{Kind, ProcessIndex};
use crate::typed::ChannelId;
use indexmap::IndexSet;
use std::mem::take;

impl Replay<'_> {
    pub(super) fn watch(&mut self, process: ProcessIndex) {
        self.consume(process);
        self.network.watch(process);
        let caption = format!("{} goes on under watch.", self.network.title(process));
        self.tell(Kind::Call, process, "watch", caption);
    }

    pub(super) fn cancel(&mut self, process: ProcessIndex, channel: ChannelId) {
        self.consume(process);
        let end = self.network.take(process, channel);
        let (name, what) = (self.network.title(process), self.network.describe(end));
        self.network.give_up(end);
        let ends = matches!(self.network.next_command(process), Some(Command::Stop));
        if ends {
            self.network.processes[process].events.pop_front();
            self.network.finish(process);
        }
        let then = if ends { ", and ends" } else { "" };
        let label = format!("cancel {}", self.tracing.channels[channel].name);
        self.tell(
            Kind::Loss,
            process,
            &label,
            format!("{name} cancels {what}{then}."),
        );
    }

    pub(super) fn find_lost(&mut self, process: ProcessIndex, channel: ChannelId) {
        let cause = self.consume(process).text;
        let end = self.network.take(process, channel);
        let (name, what) = (self.network.title(process), self.network.describe(end));
        self.network.give_up(end);
        let label = format!("lost {}", self.tracing.channels[channel].name);
        let caption = format!("{name} finds {what} lost, with the cause {cause}.");
        self.tell(Kind::Loss, process, &label, caption);
    }

    /// Whether a process is sure to have been stopped by the loss of a channel.
    pub fn is_doomed(&self, process: ProcessIndex) -> bool {
        self.log.is_whole && self.network.is_silent(process) && self.lost_end(process).is_some()
    }

    fn lost_end(&self, process: ProcessIndex) -> Option<EndIndex> {
        let ends = self.network.processes[process].channels.values().copied();
        ends.filter(|&end| self.network.is_lost(end)).min()
    }

    /// When no event can be played: a process that must have failed or been stopped by now.
    pub fn casualty(&self) -> Option<ProcessIndex> {
        let network = &self.network;
        let all = 0..network.processes.len();
        let awaited = all.clone().filter_map(|process| {
            let event = network.processes[process].events.front()?;
            let Command::Lost(channel) = event.site.command else {
                return None;
            };
            let partner = network.partner(network.processes[process].channels[&channel])?;
            network
                .is_silent(partner)
                .then_some((event.number, partner))
        });
        let unheard = || {
            all.clone()
                .find(|&it| self.log.is_whole && network.is_silent(it))
        };
        let first = awaited.min().map(|(_, partner)| partner).or_else(unheard)?;

        // The failure may have come to it through any of the silent processes behind it.
        let (mut suspects, mut next) = (IndexSet::from([first]), 0);
        while let Some(&suspect) = suspects.get_index(next) {
            let behind = network.neighbours(suspect).chain(network.pooled(suspect));
            suspects.extend(behind.filter(|&it| network.is_silent(it)));
            next += 1;
        }
        suspects.into_iter().min_by_key(|&suspect| {
            let latest = network.processes[suspect].latest;
            (
                self.lost_end(suspect).is_none(),
                !network.is_watched(suspect),
                latest.is_none_or(|event| event.site.then_waits),
                latest.map(|event| event.number),
            )
        })
    }

    pub fn cut_short(&mut self, process: ProcessIndex) {
        let lost = self.lost_end(process);
        let (label, what) = match lost.map(|end| self.network.describe(end)) {
            Some(channel) => ("stopped", format!("is stopped, since {channel} is lost")),
            None if self.network.is_watched(process) => ("fails", "fails under watch".to_owned()),
            None => ("stopped", "is stopped".to_owned()),
        };
        let channels = take(&mut self.network.processes[process].channels);
        let mut ends: Vec<_> = channels
            .into_values()
            .filter(|&it| Some(it) != lost)
            .collect();
        ends.sort_unstable();
        let mut caption = format!("{} {what}", self.network.title(process));
        if !ends.is_empty() {
            let given_up = list(ends.iter().map(|&end| self.network.describe(end)));
            caption += &format!(", and gives up {given_up}");
        }
        for end in ends.into_iter().chain(lost) {
            self.network.give_up(end);
        }
        self.network.finish(process);
        if let Some(latest) = self.network.processes[process].latest {
            self.point_at(process, latest.site.span);
        }
        self.tell(Kind::Loss, process, label, caption + ".");
    }
}
