//! Warns of a server that one lost client would stop.
//!
//! A race forgives the loss of a member only within the arm that takes it out. That ends at a call.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::typed::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// A channel by the place that binds it, which stays the same where branches meet again.
type Binder = Span;

/// What the commands of all processes do with their channels.
#[derive(Default)]
struct Uses {
    /// Each member that a race takes out, and its pool.
    taken: Vec<(Binder, Binder)>,
    halves: FxHashMap<Binder, Vec<Binder>>,
    first_receipts: FxHashMap<Binder, Span>,
    with_lost_arm: FxHashSet<Binder>,
    /// The calls that each channel is passed to.
    calls: FxHashMap<Binder, Vec<Call>>,
}

#[derive(Clone)]
struct Call {
    callee: ProcessId,
    channels: Vec<Binder>,
    span: Span,
}

pub fn warnings(program: &mut Program) -> Vec<Diagnostic> {
    let mut uses = Uses::default();
    for definition in program.definitions() {
        definition.visit_mut(program, |program, part| {
            if let Part::Block(block) = part {
                uses.note(program, block);
            }
        });
    }
    let mut warnings = Vec::new();
    for &(member, pool) in &uses.taken {
        for (call, passed) in uses.calls_with(member, pool) {
            let receipt = uses.unguarded_receipt(program, call, passed, &mut FxHashSet::default());
            warnings.extend(receipt.map(|receipt| warning(program, call, receipt)));
        }
    }
    warnings.sort_by_key(Diagnostic::span);
    warnings.dedup_by_key(|warning| warning.span());
    warnings
}

impl Uses {
    fn note(&mut self, program: &Program, block: &Block) {
        let binder = |channel: &ChannelId| program.channels[*channel].span;
        for step in &block.steps {
            match &step.kind {
                StepKind::Get(channel, _) => self.note_receipt(binder(channel), step.span),
                StepKind::Split(channel, halves) => {
                    self.note_receipt(binder(channel), step.span);
                    let known = self.halves.entry(binder(channel)).or_default();
                    known.extend(halves.iter().map(binder));
                }
                _ => {}
            }
        }
        let span = block.last.span;
        match &block.last.kind {
            LastKind::HandleCase(channel, _) => {
                self.note_receipt(binder(channel), super::wording::keyword(span, "hcase"))
            }
            LastKind::Race(runners) => {
                for Runner { channel, event, .. } in runners {
                    match event {
                        Event::Member(member) => self.taken.push((binder(member), binder(channel))),
                        Event::Loss => _ = self.with_lost_arm.insert(binder(channel)),
                        _ => {}
                    }
                }
            }
            LastKind::Call(callee, _, channels) => {
                let call = Call {
                    callee: callee.id,
                    channels: channels.iter().map(binder).collect(),
                    span,
                };
                for &channel in &call.channels {
                    self.calls.entry(channel).or_default().push(call.clone());
                }
            }
            _ => {}
        }
    }

    fn note_receipt(&mut self, channel: Binder, span: Span) {
        self.first_receipts.entry(channel).or_insert(span);
    }

    /// The calls that get the pool and the member or a part of it, with the positions of the two.
    fn calls_with(&self, member: Binder, pool: Binder) -> Vec<(&Call, [usize; 2])> {
        let (mut pending, mut seen, mut found) = (vec![member], FxHashSet::default(), Vec::new());
        while let Some(part) = pending.pop() {
            let halves = self.halves.get(&part).into_iter().flatten();
            pending.extend(halves.filter(|&&half| seen.insert(half)));
            for call in self.calls.get(&part).into_iter().flatten() {
                let position = |channel| call.channels.iter().position(|&it| it == channel);
                let positions = position(part).zip(position(pool));
                found.extend(positions.map(|positions| (call, positions.into())));
            }
        }
        found
    }

    /// Where the callee, or one that it hands both on to, receives on the member with no `lost` arm.
    fn unguarded_receipt(
        &self,
        program: &Program,
        call: &Call,
        passed: [usize; 2],
        seen: &mut FxHashSet<(ProcessId, [usize; 2])>,
    ) -> Option<Span> {
        if !seen.insert((call.callee, passed)) {
            return None;
        }
        program.processes[call.callee]
            .phrases
            .iter()
            .find_map(|phrase| {
                let [member, pool] =
                    passed.map(|at| program.channels[phrase.body.channels[at]].span);
                let receipt = self.first_receipts.get(&member).copied();
                receipt
                    .filter(|_| !self.with_lost_arm.contains(&member))
                    .or_else(|| {
                        let mut calls = self.calls_with(member, pool).into_iter();
                        calls.find_map(|(call, passed)| {
                            self.unguarded_receipt(program, call, passed, seen)
                        })
                    })
            })
    }
}

fn warning(program: &Program, call: &Call, receipt: Span) -> Diagnostic {
    let callee = &program.processes[call.callee].name;
    Diagnostic::warning(
        Code::UnguardedMember,
        format!("if this member is lost, `{callee}` is stopped, and the whole pool with it"),
    )
    .label(call.span, "this hands on a member and its pool")
    .label(receipt, "this waits for the member, with no `lost` arm")
    .help(
        "A `race` outlives a lost member only until the next call. Receive from the member before \
         the call, or do it there in a `race` that has a `lost` arm for it.",
    )
}
