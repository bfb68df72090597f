//! The names in scope, as a stack with an index.

use crate::abi::Primitive;
use crate::check::types::AliasId;
use crate::modules::ModuleId;
use crate::source::Span;
use crate::typed::{DeclarationId, FunctionId, LocalId, MemberId, ProcessId};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// One name may mean something different in each of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    /// Variables, functions and operators.
    Value,
    Process,
    Type,
    /// Constructors and destructors.
    Member,
    Handle,
    Module,
    /// Channels are linear, so frames hold them rather than the scope.
    Channel,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Meaning {
    Local(LocalId),
    /// A field with arguments that a pattern has named, and the local that holds its record.
    Field(LocalId, MemberId),
    Function(FunctionId),
    Primitive(Primitive),
    Process(ProcessId),
    Type(DeclarationId),
    Alias(AliasId),
    Member(MemberId),
    Bool(bool),
    Module(ModuleId),
    /// Something whose fault has been reported.
    Broken,
}

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub space: Space,
    pub name: &'a str,
    pub meaning: Meaning,
    pub definition: Span,
}

#[derive(Default)]
pub struct Scope<'a> {
    /// Each entry, and the position of the one that it shadows.
    entries: Vec<(Entry<'a>, Option<usize>)>,
    latest: FxHashMap<(Space, &'a str), usize>,
    /// How many entries, at the bottom, are the built-in services.
    pub built_in: usize,
    /// For each `let` whose definitions are being checked, the entries of its earlier ones.
    pub earlier_in_lets: Vec<Range<usize>>,
}

impl<'a> Scope<'a> {
    pub fn define(&mut self, entry: Entry<'a>) {
        let shadowed = self
            .latest
            .insert((entry.space, entry.name), self.entries.len());
        self.entries.push((entry, shadowed));
    }

    pub fn mark(&self) -> usize {
        self.entries.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for (entry, shadowed) in self.entries.drain(mark..).rev() {
            match shadowed {
                Some(position) => self.latest.insert((entry.space, entry.name), position),
                None => self.latest.remove(&(entry.space, entry.name)),
            };
        }
    }

    pub fn since(&self, mark: usize) -> impl Iterator<Item = Entry<'a>> {
        self.entries[mark..].iter().map(|&(entry, _)| entry)
    }

    /// The entries that nothing shadows.
    pub fn visible(&self) -> impl Iterator<Item = Entry<'a>> {
        let is_latest = |(position, entry): &(usize, Entry)| {
            self.latest[&(entry.space, entry.name)] == *position
        };
        self.since(0)
            .enumerate()
            .filter(is_latest)
            .map(|(_, entry)| entry)
    }

    pub fn latest(&self, space: Space, name: &'a str) -> Option<Entry<'a>> {
        self.latest_since(0, space, name)
    }

    pub fn latest_since(&self, mark: usize, space: Space, name: &'a str) -> Option<Entry<'a>> {
        let &position = self.latest.get(&(space, name))?;
        (position >= mark).then(|| self.entries[position].0)
    }

    /// What a name means. That is its latest entry, except that the definitions of a `let` prefer
    /// a name from outside it to one of their own.
    pub fn find(&self, space: Space, name: &'a str) -> Option<Entry<'a>> {
        let mut position = *self.latest.get(&(space, name))?;
        for earlier in self.earlier_in_lets.iter().rev() {
            if earlier.contains(&position) {
                let mut shadowed = std::iter::successors(Some(position), |&at| self.entries[at].1);
                let outer = shadowed.find(|&at| at < earlier.start);
                position = outer.filter(|&at| at >= self.built_in).unwrap_or(position);
            }
        }
        Some(self.entries[position].0)
    }
}
