//! Finds the channels that a block needs from outside, which is how a `fork` shares them out.

use super::plug::channels_of;
use super::{End, listed};
use crate::syntax::ast::{Block, Command, CommandKind, Name, PlugPhrase};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

/// The first mention of each channel that the block uses without binding it, other than `own`.
pub fn free_channels<'a>(block: &'a Block, own: &'a Name) -> impl Iterator<Item = &'a Name> {
    let mut search = Search::default();
    search.block(block, Some(own));
    search.free.into_values()
}

#[derive(Default)]
struct Search<'a> {
    bound: IndexSet<&'a str>,
    free: IndexMap<&'a str, &'a Name>,
}

impl<'a> Search<'a> {
    fn mention(&mut self, name: &'a Name) {
        if !self.bound.contains(name.text.as_str()) {
            self.free.entry(&name.text).or_insert(name);
        }
    }

    fn block(&mut self, block: &'a Block, own: Option<&'a Name>) {
        let outside = self.bound.len();
        self.bound.extend(own.map(|name| name.text.as_str()));
        block
            .commands
            .iter()
            .for_each(|command| self.command(command));
        self.bound.truncate(outside);
    }

    fn blocks(&mut self, blocks: impl IntoIterator<Item = &'a Block>) {
        blocks.into_iter().for_each(|block| self.block(block, None));
    }

    fn command(&mut self, command: &'a Command) {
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
                commands.iter().for_each(|command| self.command(command))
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
                self.blocks(arms.iter().map(|arm| &arm.body));
            }
            CommandKind::Fork(name, phrases) => {
                self.mention(name);
                for phrase in phrases {
                    phrase
                        .with
                        .iter()
                        .flatten()
                        .for_each(|name| self.mention(name));
                    self.block(&phrase.body, Some(&phrase.channel));
                }
            }
            CommandKind::Plug(phrases) => self.plug(phrases),
            CommandKind::Race(arms) => {
                arms.iter().for_each(|arm| self.mention(&arm.head));
                self.blocks(arms.iter().map(|arm| &arm.body));
            }
            CommandKind::Case(_, arms) => self.blocks(arms.iter().map(|arm| &arm.body)),
            CommandKind::If(arms, otherwise) => {
                self.blocks(arms.iter().map(|arm| &arm.body).chain([otherwise]))
            }
            CommandKind::Switch(arms) => self.blocks(arms.iter().map(|arm| &arm.body)),
        }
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
