//! Finds the channels that a block needs from outside, which is how a `fork` shares them out.

use super::endings::ending;
use super::plug::channels_of;
use super::{End, listed};
use crate::source::Span;
use crate::syntax::ast::{Block, Command, CommandKind, ForkPhrase, Name, PlugPhrase, Runner};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

/// The answer for each phrase so far, so that nested forks are searched only once.
#[derive(Default)]
pub struct Mentions<'a>(FxHashMap<Span, Vec<&'a Name>>);

impl<'a> Mentions<'a> {
    /// The first mention of each channel that a phrase uses without binding it.
    pub fn of(&mut self, phrase: &'a ForkPhrase) -> Vec<&'a Name> {
        if let Some(known) = self.0.get(&phrase.span) {
            return known.clone();
        }
        let mut search = Search {
            known: self,
            bound: IndexSet::from([phrase.channel.text.as_str()]),
            free: IndexMap::new(),
        };
        search.block(&phrase.body);
        let free: Vec<_> = search.free.into_values().collect();
        self.0.insert(phrase.span, free.clone());
        free
    }
}

struct Search<'a, 'm> {
    known: &'m mut Mentions<'a>,
    bound: IndexSet<&'a str>,
    free: IndexMap<&'a str, &'a Name>,
}

impl<'a> Search<'a, '_> {
    fn mention(&mut self, name: &'a Name) {
        if !self.bound.contains(name.text.as_str()) {
            self.free.entry(&name.text).or_insert(name);
        }
    }

    /// If the block goes on to what follows it, gives the channels that it has bound.
    fn block(&mut self, block: &'a Block) -> Option<IndexSet<&'a str>> {
        let outside = self.bound.len();
        let goes_on = self.commands(&block.commands);
        Some(self.bound.split_off(outside)).filter(|_| goes_on)
    }

    fn commands(&mut self, commands: &'a [Command]) -> bool {
        let mut goes_on = true;
        for command in commands {
            goes_on = self.command(command);
        }
        goes_on
    }

    fn branches(&mut self, blocks: impl IntoIterator<Item = &'a Block>) -> bool {
        let arrivals = Vec::from_iter(blocks.into_iter().filter_map(|block| self.block(block)));
        self.bound.extend(arrivals.iter().flatten());
        !arrivals.is_empty()
    }

    /// Gives whether a later command can be reached from it.
    fn command(&mut self, command: &'a Command) -> bool {
        match &command.kind {
            CommandKind::Let(..) => {}
            CommandKind::Put(_, name)
            | CommandKind::Get(_, name)
            | CommandKind::PutHandle(_, name)
            | CommandKind::Close(name)
            | CommandKind::Halt(name) => self.mention(name),
            CommandKind::Split(name, parts) => {
                self.mention(name);
                self.bound
                    .extend(parts.iter().map(|part| part.text.as_str()));
            }
            CommandKind::On(_, commands) => {
                return self.commands(commands);
            }
            CommandKind::Call(.., channels) | CommandKind::Use(.., channels) => {
                listed(channels).for_each(|(name, _)| self.mention(name))
            }
            CommandKind::Join(left, right) | CommandKind::JoinNegated(left, right) => {
                self.mention(left);
                self.mention(right);
            }
            CommandKind::HandleCase(name, arms) => {
                self.mention(name);
                return self.branches(arms.iter().map(|arm| &arm.body));
            }
            CommandKind::Fork(name, phrases) => {
                self.mention(name);
                for phrase in phrases {
                    phrase
                        .with
                        .iter()
                        .flatten()
                        .for_each(|name| self.mention(name));
                    self.known
                        .of(phrase)
                        .into_iter()
                        .for_each(|name| self.mention(name));
                }
            }
            CommandKind::Plug(phrases) => self.plug(phrases),
            CommandKind::Race(arms) => {
                for arm in arms {
                    match &arm.head {
                        Runner::Member(member, pool) => {
                            self.mention(pool);
                            self.bound.insert(&member.text);
                        }
                        Runner::Channel(name) | Runner::Empty(name) => self.mention(name),
                        Runner::Lost(..) => {}
                    }
                }
                for arm in arms {
                    if let Runner::Lost(name, _) = &arm.head {
                        self.mention(name);
                    }
                }

                return self.branches(arms.iter().map(|arm| &arm.body));
            }
            CommandKind::NewPool(name) => _ = self.bound.insert(&name.text),
            CommandKind::Add(members, pool) => {
                members.iter().chain([pool]).for_each(|it| self.mention(it))
            }
            CommandKind::Cancel(names, _) => names.iter().for_each(|name| self.mention(name)),
            CommandKind::Watch(block) => _ = self.block(block),
            CommandKind::Case(_, arms) => return self.branches(arms.iter().map(|arm| &arm.body)),
            CommandKind::If(arms, otherwise) => {
                return self.branches(arms.iter().map(|arm| &arm.body).chain(otherwise))
                    || otherwise.is_none();
            }
            CommandKind::Switch(arms) => return self.branches(arms.iter().map(|arm| &arm.body)),
        }
        ending(command).is_none()
    }

    /// A name that has both its ends in the `plug` is new there. The phrases have no other channels
    /// than those that they list.
    fn plug(&mut self, phrases: &'a [PlugPhrase]) {
        let ends = || phrases.iter().filter_map(channels_of).flat_map(listed);
        let present: FxHashSet<(&str, End)> = ends()
            .map(|(name, end)| (name.text.as_str(), end))
            .collect();
        for (name, end) in ends() {
            if !present.contains(&(name.text.as_str(), end.opposite())) {
                self.mention(name);
            }
        }
    }
}
