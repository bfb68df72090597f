//! The steps that make a pool, fill it and take from it.

use super::Replay;
use crate::trace::story::{Kind, ProcessIndex};
use crate::typed::ChannelId;

impl Replay<'_> {
    pub(super) fn new_pool(&mut self, process: ProcessIndex, pool: ChannelId) {
        self.consume(process);
        let name = &self.tracing.channels[pool].name;
        let end = self.network.open_pool(name);
        self.network.give(end, process, Some(pool));
        let caption = format!("{} makes the pool {name}.", self.network.title(process));
        self.tell(Kind::Pool, process, &format!("pool {name}"), caption);
    }

    pub(super) fn add(&mut self, process: ProcessIndex, member: ChannelId, pool: ChannelId) {
        let address = self.consume(process).text.to_owned();
        let end = self.network.take(process, member);
        let pool = self.network.processes[process].channels[&pool];
        self.network.add_member(pool, address, end);
        let caption = format!(
            "{} puts channel {} in the pool {}, which now holds {}.",
            self.network.title(process),
            self.network.channel_name(end),
            self.network.channel_name(pool),
            self.network.members(pool).len()
        );
        let label = format!("add {}", self.tracing.channels[member].name);
        self.tell(Kind::Pool, process, &label, caption);
    }

    pub(super) fn take_out(&mut self, process: ProcessIndex, member: ChannelId, pool: ChannelId) {
        let address = self.consume(process).text.to_owned();
        let pool = self.network.processes[process].channels[&pool];
        let end = self.network.take_member(pool, &address);
        self.network.give(end, process, Some(member));
        let sender = self.network.partner(end);
        let from = sender.map(|sender| format!(", from {},", self.network.title(sender)));
        let pool = self.network.channel_name(pool);
        let caption = format!(
            "{} takes channel {}{} out of the pool {pool}.",
            self.network.title(process),
            self.network.channel_name(end),
            from.unwrap_or_default()
        );
        let label = format!("{} from {pool}", self.tracing.channels[member].name);
        self.tell(Kind::Race, process, &label, caption);
    }

    pub(super) fn find_empty(&mut self, process: ProcessIndex, pool: ChannelId) {
        self.consume(process);
        let pool = self.network.processes[process].channels[&pool];
        let (name, pool) = (self.network.title(process), self.network.channel_name(pool));
        let caption = format!("{name} finds the pool {pool} empty.");
        self.tell(Kind::Race, process, &format!("empty {pool}"), caption);
    }
}
