//! Processes: their phrases, their commands, and the linear use of their channels.

mod blocks;
mod calls;
mod endings;
mod fork;
mod frames;
mod handles;
mod join;
mod meeting;
mod mentions;
mod misuse;
mod parting;
mod plug;
mod pool;
mod protocol;
mod race;
mod rescue;
mod steps;
mod tree;

pub use frames::{Channel, End, Frame};
pub use mentions::Mentions;
pub use protocol::Action;
pub use rescue::Rescue;

use super::Checker;
use super::matches::Subject;
use super::names::{Meaning, Space};
use super::wording::count;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Name, Path, ProcessPhrase};
use crate::typed::{ExprKind, Instance, Process, ProcessBody, ProcessId, ProcessType};
use crate::typed::{Type, TypeKind, TypeTable};
use frames::Entry;

impl<'a> Checker<'a> {
    pub(super) fn unknown_process(
        &mut self,
        values: usize,
        channels: &ast::Channels,
    ) -> ProcessType {
        ProcessType {
            values: self.solver.unknowns(values),
            inputs: self.solver.unknowns(channels.inputs.len()),
            outputs: self.solver.unknowns(channels.outputs.len()),
        }
    }

    /// `written` is the place of the signature, if there is one.
    pub(super) fn process_body(
        &mut self,
        id: ProcessId,
        name: &str,
        written: Option<Span>,
        phrases: &'a [ProcessPhrase],
    ) {
        let process = &self.program.processes[id];
        let (signature, span) = (process.signature.clone(), process.span);
        let source = written.unwrap_or(span);
        let check = |phrase: &'a ProcessPhrase| {
            let is_misplaced = self.has_misplaced_bar(name, source, &signature, phrase);
            let types = self.phrase_types(
                name,
                source,
                &signature.values,
                &phrase.patterns,
                phrase.span,
            );
            let channel_types = self.channel_types(name, source, &signature, &phrase.channels);
            self.phrase(&phrase.patterns, &phrase.guard, &types, |checker| {
                checker.frames.push(Frame::new(Entry::Process, written));
                checker.frame().is_unclear = is_misplaced;
                let mut channels = Vec::new();
                for ((name, end), ty) in listed(&phrase.channels).zip(channel_types) {
                    channels.push(checker.open_new(name, end, ty));
                }
                ProcessBody {
                    channels,
                    block: checker.block_in_frame(&phrase.body),
                }
            })
        };
        let checked: Vec<_> = phrases.iter().map(check).collect();
        let subject = if written.is_none() && name == STORED {
            Subject::Keyword(name)
        } else {
            Subject::Definition(name)
        };
        self.cover(
            subject,
            span,
            &signature.values,
            &checked,
            phrases.iter().map(|phrase| phrase.channels.span),
        );
        self.program.processes[id].phrases = checked;
    }

    /// Reports a phrase that has as many names as it should, but with the `|` in the wrong place.
    fn has_misplaced_bar(
        &mut self,
        name: &str,
        source: Span,
        signature: &ProcessType,
        phrase: &ProcessPhrase,
    ) -> bool {
        let (values, channels) = (phrase.patterns.len(), listed(&phrase.channels).count());
        let is_misplaced =
            values != signature.values.len() && values + channels == signature.parts().count();
        if is_misplaced && self.surroundings.miscounted.replace(source) != Some(source) {
            let (expected, given) = (
                count(signature.values.len(), "value"),
                count(values, "value"),
            );
            let start = phrase
                .patterns
                .first()
                .map_or(phrase.channels.span, |first| first.span);
            self.report(
                Diagnostic::error(
                    Code::PatternCount,
                    format!(
                        "`{name}` takes {expected}, but this phrase has {given} before its `|`"
                    ),
                )
                .label(start.to(phrase.channels.span), given)
                .label(source, expected)
                .help("The `|` is in the wrong place: values go before it, and channels after it."),
            );
        }
        is_misplaced
    }

    /// One type for each channel of a phrase: those of the signature, if it has as many.
    fn channel_types(
        &mut self,
        name: &str,
        source: Span,
        signature: &ProcessType,
        channels: &ast::Channels,
    ) -> Vec<Type> {
        let (expected, given) = (
            sides(signature),
            [channels.inputs.len(), channels.outputs.len()],
        );
        if expected == given {
            return signature
                .inputs
                .iter()
                .chain(&signature.outputs)
                .copied()
                .collect();
        }
        let message = format!(
            "`{name}` has {}, but this phrase names {}",
            show_sides(expected),
            show_sides(given)
        );
        let help = if expected[0] + expected[1] == given[0] + given[1] {
            "A channel is on the wrong side of `=>`. The inputs go on its left and the outputs \
             on its right, here as in the signature."
                .to_owned()
        } else {
            format!(
                "Name one channel for each channel type of `{}`.",
                self.show_process(signature)
            )
        };
        if self.surroundings.miscounted.replace(source) != Some(source) {
            self.report(
                Diagnostic::error(Code::ChannelCount, message)
                    .label(channels.span, show_sides(given))
                    .label(source, show_sides(expected))
                    .help(help),
            );
        }
        vec![self.solver.error; given[0] + given[1]]
    }

    pub(super) fn store_named(&mut self, path: &'a Path, span: Span) -> Option<(ExprKind, Type)> {
        let Meaning::Process(id) = self.resolve_path(Space::Process, path) else {
            return None;
        };
        let (instance, signature) = self.process_instance(id, span);
        Some((
            ExprKind::Store(instance),
            self.solver.known(TypeKind::Store(signature), span),
        ))
    }

    pub(super) fn store_phrase(
        &mut self,
        phrase: &'a ProcessPhrase,
        hint: Type,
        span: Span,
    ) -> Option<(ExprKind, Type)> {
        let mut signature = self.unknown_process(phrase.patterns.len(), &phrase.channels);
        if let Some(TypeKind::Store(hinted)) = self.solver.kind(hint)
            && (hinted.values.len(), sides(hinted)) == (signature.values.len(), sides(&signature))
        {
            signature = hinted.clone();
        }
        let id = self.program.processes.push(Process {
            name: STORED.to_owned(),
            span: super::wording::keyword(span, STORED),
            nested: true,
            service: false,
            generics: Vec::new(),
            signature: signature.clone(),
            phrases: Vec::new(),
        });
        let faults = self.misleading_faults;
        self.process_body(id, STORED, None, std::slice::from_ref(phrase));
        let instance = Instance {
            id,
            type_arguments: Vec::new(),
        };
        let ty = self.solver.known(TypeKind::Store(signature), span);
        (self.misleading_faults == faults).then_some((ExprKind::Store(instance), ty))
    }
}

/// The name of a process that is written inside `store(…)`. No other can have it.
const STORED: &str = "store";

/// The inputs, then the outputs.
fn listed(channels: &ast::Channels) -> impl Iterator<Item = (&Name, End)> {
    let inputs = channels.inputs.iter().map(|name| (name, End::Input));
    inputs.chain(channels.outputs.iter().map(|name| (name, End::Output)))
}

fn sides(process: &ProcessType) -> [usize; 2] {
    [process.inputs.len(), process.outputs.len()]
}

fn show_sides([inputs, outputs]: [usize; 2]) -> String {
    format!(
        "{} and {}",
        count(inputs, "input"),
        count(outputs, "output")
    )
}
