//! The pools of a network. Each is an end with no peer, which holds other ends.

use super::{End, EndIndex, Network};
use crate::trace::story::ProcessIndex;
use indexmap::IndexMap;

impl Network<'_> {
    pub fn open_pool(&mut self, name: &str) -> EndIndex {
        self.ends.push(End {
            name: name.to_owned(),
            members: Some(IndexMap::new()),
            ..End::default()
        });
        self.ends.len() - 1
    }

    pub fn is_pool(&self, end: EndIndex) -> bool {
        self.ends[end].members.is_some()
    }

    /// A channel has none.
    pub fn members(&self, pool: EndIndex) -> impl ExactSizeIterator<Item = EndIndex> {
        let members = self.ends[pool].members.as_ref().map(IndexMap::values);
        members.unwrap_or_default().copied()
    }

    /// Those at the other ends of the members of a process's pools.
    pub fn pooled(&self, process: ProcessIndex) -> impl Iterator<Item = ProcessIndex> {
        let ends = self.processes[process].channels.values();
        ends.flat_map(|&end| self.members(end))
            .filter_map(|end| self.partner(end))
    }

    pub fn add_member(&mut self, pool: EndIndex, address: String, member: EndIndex) {
        self.ends[pool]
            .members
            .get_or_insert_default()
            .insert(address, member);
        self.ends[member].pool = Some(pool);
        self.relink(member);
    }

    pub fn take_member(&mut self, pool: EndIndex, address: &str) -> EndIndex {
        let members = self.ends[pool].members.as_mut();
        let member = members.and_then(|members| members.shift_remove(address));
        let member = member.expect("an `add` is logged before its member is taken");
        self.ends[member].pool = None;
        self.relink(member);
        member
    }
}
