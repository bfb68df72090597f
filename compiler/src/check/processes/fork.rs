//! `fork`: one process becomes two, and each of its other channels goes to one of them.

use super::frames::Entry;
use super::handles::head_of;
use super::misuse::{hides, shared};
use super::{Action, Channel, End};
use crate::check::Checker;
use crate::check::wording::count;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{ForkPhrase, Name};
use crate::typed::LastKind;
use rustc_hash::FxHashMap;

impl<'a> Checker<'a> {
    pub(super) fn fork(
        &mut self,
        name: &'a Name,
        phrases: &'a [ForkPhrase],
        span: Span,
    ) -> Option<LastKind> {
        let channel = self.acted_on(name, Action::Fork, span);
        let place = head_of(span, Action::Fork, name);
        let mut halves = [self.solver.error; 2];
        if let Some(channel) = channel {
            halves = self.advance(channel, Action::Fork, place);
            self.use_up(channel, "forked", place);
        }
        if phrases.len() != 2 {
            self.report(
                Diagnostic::error(
                    Code::PartCount,
                    format!(
                        "`fork` makes two processes, but this one has {}",
                        count(phrases.len(), "phrase")
                    ),
                )
                .label(place, "")
                .help(
                    "Give it two phrases, `name -> block`, that start in one column. For more \
                     parts, fork one of the halves again.",
                ),
            );
            self.lose_track();
            halves = [self.solver.error; 2];
        }
        for phrase in phrases {
            if let Some(&hidden) = self.frame().open.get(phrase.channel.text.as_str()) {
                self.report(hides(&phrase.channel, hidden));
                self.lose_track();
            }
        }

        let mut taken = FxHashMap::default();
        let shares: Vec<_> = phrases
            .iter()
            .map(|phrase| self.share(phrase, &mut taken))
            .collect();
        let faults = self.diagnostics.len();
        let end = channel.map_or(End::Input, |channel| channel.end);
        let mut checked = Vec::new();
        for ((phrase, share), ty) in phrases.iter().zip(shares).zip(halves.into_iter().cycle()) {
            let last_listed = phrase
                .with
                .iter()
                .flatten()
                .last()
                .unwrap_or(&phrase.channel);
            let half = self.new_channel(&phrase.channel, end, ty);
            self.enter(
                Entry::Phrase(phrase.channel.span.to(last_listed.span)),
                share.into_iter().chain([half]),
            );
            checked.push((half.id, self.block_in_frame(&phrase.body)));
        }
        if !self.has_strayed_since(faults) {
            let mut dropped = self.open_channels();
            dropped.retain(|channel| !taken.contains_key(channel.name));
            self.report_dropped(
                &dropped,
                "is given to neither phrase of this `fork`",
                place,
                |_, channel| {
                    format!(
                        "Use `{}` in one of the two phrases, or finish with it before the \
                         `fork`.",
                        channel.name
                    )
                },
            );
        }
        Some(LastKind::Fork(
            channel?.id,
            Box::new(checked.try_into().ok()?),
        ))
    }

    /// The other channels that a phrase takes. `taken` has where each has been taken so far.
    fn share(
        &mut self,
        phrase: &'a ForkPhrase,
        taken: &mut FxHashMap<&'a str, Span>,
    ) -> Vec<Channel<'a>> {
        let names: Vec<_> = match &phrase.with {
            Some(names) => names.iter().collect(),
            None => {
                let mut names = self.mentions.of(phrase);
                names.retain(|name| self.frame().open.contains_key(name.text.as_str()));
                names
            }
        };
        let mut share = Vec::new();
        for name in names {
            let Some(mut channel) = self.held(name) else {
                continue;
            };
            if phrase.with.is_some() {
                self.note_channel(name.span, channel);
            }
            if let Some(first) = taken.insert(channel.name, name.span) {
                let rule = "The phrases of a `fork` run at the same time, and each channel goes \
                            to exactly one of them.";
                self.report(shared(channel, first, name.span, rule));
                self.lose_track();
                channel.ty = self.solver.error;
            }
            share.push(channel);
        }
        share
    }

    /// Whether a phrase has named a channel that it does not have, which may be why one is left over.
    pub(super) fn has_strayed_since(&self, faults: usize) -> bool {
        let is_stray = |fault: &Diagnostic| {
            matches!(
                fault.code,
                Code::ChannelNotListed
                    | Code::UnknownName
                    | Code::ChannelGone
                    | Code::ChannelCount
                    | Code::WrongSortOfName
            )
        };
        self.diagnostics[faults..].iter().any(is_stray)
    }
}
