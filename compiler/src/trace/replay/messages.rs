//! The steps in which a process sends or receives.

use super::{Replay, list};
use crate::trace::network::EndIndex;
use crate::trace::schedule;
use crate::trace::site::{Command, Message};
use crate::trace::story::{Kind, ProcessIndex};
use crate::typed::ChannelId;

impl Replay<'_> {
    /// Plays a send, and its receipt if `receiver` is a process. Returns who is at work after it.
    pub(super) fn send(
        &mut self,
        sender: ProcessIndex,
        receiver: Option<ProcessIndex>,
    ) -> ProcessIndex {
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
        let (from, channel) = (self.network.title(sender), self.network.channel_name(end));
        let caption = match receiver.map(|receiver| self.network.title(receiver)) {
            Some(to) => format!("{from} sends {label} to {to}, on channel {channel}."),
            None if self.log.is_whole || self.network.is_lost(end) => {
                format!("{from} sends {label} on channel {channel}, where it is never read.")
            }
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

    pub(super) fn receive_from_service(
        &mut self,
        process: ProcessIndex,
        service: Option<ProcessIndex>,
    ) {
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
                let (name, whole) = (
                    self.network.title(process),
                    self.network.channel_name(whole),
                );
                let caption = format!("{name} splits channel {whole} into {names}.");
                let step = self.tell(Kind::Fork, service, "fork", caption);
                (step.receiver, step.children) = (Some(process), vec![second]);
            }
            _ => unreachable!("only these receive"),
        }
    }

    pub(super) fn race(&mut self, process: ProcessIndex, winner: ChannelId, runners: &[ChannelId]) {
        self.consume(process);
        let name = |channel: &ChannelId| &self.tracing.channels[*channel].name[..];
        let sender = self
            .network
            .partner(self.network.processes[process].channels[&winner]);
        let from = sender.map(|sender| format!(", from {},", self.network.title(sender)));
        let (racer, winner, from) = (
            self.network.title(process),
            name(&winner),
            from.unwrap_or_default(),
        );
        let caption = format!(
            "{racer} races {}: {winner}{from} wins.",
            list(runners.iter().map(name))
        );
        self.tell(
            Kind::Race,
            process,
            &format!("race: {winner} wins"),
            caption,
        );
    }
}
