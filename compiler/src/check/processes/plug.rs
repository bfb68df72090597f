//! `plug`: one process becomes several, joined by new channels.

use super::frames::Entry;
use super::misuse::{hides, shared};
use super::tree::Link;
use super::{Channel, End, listed};
use crate::check::Checker;
use crate::check::names::Space;
use crate::check::wording::{closest, count, keyword};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{Channels, CommandKind, Name, PlugPhrase};
use crate::typed::{Block, LastKind};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

/// The channels that a phrase lists, before its `->` or in its call.
pub fn channels_of(phrase: &PlugPhrase) -> Option<&Channels> {
    let first = || phrase.body.commands.first().map(|command| &command.kind);
    phrase
        .channels
        .as_ref()
        .or_else(|| match phrase.body.only_call().or_else(first)? {
            CommandKind::Call(.., channels) | CommandKind::Use(.., channels) => Some(channels),
            _ => None,
        })
}

/// One mention of a new channel.
#[derive(Clone, Copy)]
struct NewEnd<'a> {
    phrase: usize,
    name: &'a Name,
    channel: Channel<'a>,
}

#[derive(Default)]
struct Wiring<'a> {
    /// Where, and on which side, each channel from outside is taken.
    taken: FxHashMap<&'a str, (Span, End)>,
    new: IndexMap<&'a str, Vec<NewEnd<'a>>>,
}

impl<'a> Checker<'a> {
    pub(super) fn plug(&mut self, phrases: &'a [PlugPhrase], span: Span) -> LastKind {
        let place = keyword(span, "plug");
        if phrases.len() < 2 && !self.frame().is_unclear {
            self.report(
                Diagnostic::error(
                    Code::PartCount,
                    format!(
                        "`plug` joins two or more processes, but this one has {}",
                        count(phrases.len(), "phrase")
                    ),
                )
                .label(place, "")
                .help(
                    "Its phrases go on the lines below, all starting in one column. To become \
                     one process, just call it.",
                ),
            );
            self.lose_track();
        }
        let mut wiring = Wiring::default();
        let shares: Vec<_> = phrases
            .iter()
            .enumerate()
            .map(|(number, phrase)| self.wire(number, phrase, &mut wiring))
            .collect();
        let faults = self.diagnostics.len();
        let blocks: Vec<_> = phrases
            .iter()
            .zip(shares)
            .map(|(phrase, share)| self.plug_phrase(phrase, share))
            .collect();

        let mut dropped = self.open_channels();
        dropped.retain(|channel| !wiring.taken.contains_key(channel.name));
        let mut is_clear = !self.frame().is_unclear;
        let has_strayed = self.has_strayed_since(faults);
        let (mut links, mut pairs) = (Vec::new(), Vec::new());
        for ends in wiring.new.values() {
            for other in &ends[1..] {
                self.note_tie([ends[0].channel, other.channel]);
            }
            match ends.as_slice() {
                &[a, b] if a.channel.end != b.channel.end => {
                    let ends = if a.channel.end == End::Output {
                        [a.channel, b.channel]
                    } else {
                        [b.channel, a.channel]
                    };
                    if let Err(clash) = self.solver.unify(ends[0].ty, ends[1].ty) {
                        self.ends_disagree(ends, &clash);
                    }
                    links.push(Link {
                        name: a.channel.name,
                        phrases: [a.phrase, b.phrase],
                        places: [a.name.span, b.name.span],
                    });
                    pairs.push(ends.map(|end| end.id));
                }
                // One misspelling leaves two loose ends, so one report is enough.
                _ => {
                    if std::mem::take(&mut is_clear) && !has_strayed {
                        self.report(self.loose_ends(ends, &wiring, &dropped));
                    }
                }
            }
        }
        if is_clear && !has_strayed {
            self.report_dropped(
                &dropped,
                "is given to no phrase of this `plug`",
                place,
                |_, channel| {
                    format!(
                        "Pass `{}` to one of the phrases, on the {} of `=>`, or finish with it \
                         before the `plug`.",
                        channel.name,
                        channel.end.side()
                    )
                },
            );
            self.require_tree(phrases, &blocks, &links, place);
        }
        LastKind::Plug(pairs, blocks)
    }

    /// The channels of one phrase. Each end of a new channel starts with a type of its own, so
    /// that if the two disagree, both can be shown.
    fn wire(
        &mut self,
        number: usize,
        phrase: &'a PlugPhrase,
        wiring: &mut Wiring<'a>,
    ) -> Vec<Channel<'a>> {
        let mut share = Vec::new();
        for (name, side) in channels_of(phrase).into_iter().flat_map(listed) {
            let Some(&channel) = self.frame().open.get(name.text.as_str()) else {
                let ty = self.solver.unknown();
                let channel = self.new_channel(name, side, ty);
                let ends = wiring.new.entry(channel.name).or_default();
                if let Some(first) = ends.last().filter(|first| first.phrase == number) {
                    self.report(same_phrase(first, channel));
                    self.lose_track();
                }
                ends.push(NewEnd {
                    phrase: number,
                    name,
                    channel,
                });
                share.push(channel);
                continue;
            };
            if let Some((first, first_side)) = wiring.taken.insert(channel.name, (name.span, side))
            {
                let rule = "The phrases of a `plug` run at the same time, and each channel goes \
                            to exactly one of them. To share it, let one phrase hold it and \
                            serve the others.";
                self.report(if first_side == side {
                    shared(channel, first, name.span, rule)
                } else {
                    hides(name, channel).label(first, "its other end")
                });
                self.lose_track();
            }
            share.push(channel);
        }
        share
    }

    fn plug_phrase(&mut self, phrase: &'a PlugPhrase, mut share: Vec<Channel<'a>>) -> Block {
        if let Some(error) = self.blurred_type()
            && self.frame().is_unclear
        {
            share.iter_mut().for_each(|channel| channel.ty = error);
        }
        // A call checks the sides of its own channels.
        for ((name, side), channel) in phrase.channels.iter().flat_map(listed).zip(&mut share) {
            self.note_channel(name.span, *channel);
            if !self.require_side(name, side, *channel, false) {
                channel.ty = self.solver.error;
            }
            if channel.is_empty {
                channel.end = side;
            }
        }
        self.enter(
            Entry::Phrase(channels_of(phrase).map_or(phrase.span, |list| list.span)),
            share,
        );
        self.block_in_frame(&phrase.body)
    }

    /// Explains a new channel that does not have exactly one output end and one input end.
    fn loose_ends(&self, ends: &[NewEnd<'a>], wiring: &Wiring, dropped: &[Channel]) -> Diagnostic {
        let (first, name) = (ends[0], ends[0].channel.name);
        let side = first.channel.end;
        let (message, help) = match ends {
            [only] => {
                let elsewhere = self
                    .not_held(only.name)
                    .or_else(|| self.wrong_sort(Space::Channel, only.name));
                if let Some(diagnostic) = elsewhere {
                    return diagnostic;
                }
                let loose = wiring
                    .new
                    .iter()
                    .filter(|(_, ends)| ends.len() == 1)
                    .map(|(&name, _)| name);
                let spare: Vec<_> = loose
                    .chain(dropped.iter().map(|channel| channel.name))
                    .filter(|&other| other != name)
                    .collect();
                let help = match (closest(name, spare.iter().copied()), spare.as_slice()) {
                    (Some(other), _) | (_, &[other]) => format!(
                        "`{other}` is not connected either. Are the two meant to be one \
                         channel?"
                    ),
                    _ => format!(
                        "A name that is not in scope is a new channel. Another phrase must have \
                         its other end, on the {} of `=>`.",
                        side.opposite().side()
                    ),
                };
                (
                    format!(
                        "the new channel `{name}` has an {side} end, but no {} end",
                        side.opposite()
                    ),
                    help,
                )
            }
            [_, _] => (
                format!("the new channel `{name}` has two {side} ends"),
                "A new channel is an output of one phrase and an input of another. Move one of \
                 these to the other side of `=>`."
                    .to_owned(),
            ),
            _ => (
                format!("the new channel `{name}` has {} ends", ends.len()),
                "A channel joins exactly two processes. Give each pair a channel of its own."
                    .to_owned(),
            ),
        };
        let label = |diagnostic: Diagnostic, end: &NewEnd| {
            diagnostic.label(end.name.span, format!("an {}", end.channel.end))
        };
        ends.iter()
            .take(8)
            .fold(Diagnostic::error(Code::PlugEnds, message), label)
            .help(help)
    }
}

fn same_phrase(first: &NewEnd, second: Channel) -> Diagnostic {
    if first.channel.end == second.end {
        return Diagnostic::error(
            Code::ChannelShared,
            format!("`{}` is used twice", second.name),
        )
        .label(second.bound_at, "and again here")
        .label(first.name.span, "it goes here")
        .help("Each end of a channel has one user. Pass it once.");
    }
    Diagnostic::error(
        Code::PlugCycle,
        format!(
            "`{}` joins a phrase to itself, which is a cycle",
            second.name
        ),
    )
    .label(second.bound_at, "one end")
    .label(first.name.span, "the other end")
    .help(
        "A process that held both ends could wait for itself for ever. Give one end to another \
         phrase.",
    )
}
