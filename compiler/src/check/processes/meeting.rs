//! A choice in the middle of a block. Its branches meet again, so they must leave the channels alike.

use super::Channel;
use super::blocks::Checked;
use super::endings::command_after_end;
use super::frames::Entry;
use crate::check::Checker;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::Command;
use crate::typed::{Block, Last, LastKind, StepKind};

/// A branch that goes on to the commands after its choice.
pub struct Arrival<'a> {
    /// Its last command.
    span: Span,
    /// In the order of their names.
    open: Vec<Channel<'a>>,
    gone: Vec<(Channel<'a>, &'static str, Span)>,
    is_unclear: bool,
}

impl<'a> Arrival<'a> {
    fn holds(&self, name: &str) -> Option<Channel<'a>> {
        let position = self
            .open
            .binary_search_by_key(&name, |channel| channel.name);
        Some(self.open[position.ok()?])
    }
}

impl<'a> Checker<'a> {
    /// Leaves the present branch after the command at `span`. `None` if nothing follows it.
    pub(super) fn arrive(&mut self, span: Span) -> Option<Last> {
        let meeting = self.frame().meeting?;
        let mut open = self.open_channels();
        open.sort_by_key(|channel| channel.name);
        let kind = LastKind::Resume(open.iter().map(|channel| channel.id).collect());
        let since = self.frames[meeting + 1..].iter();
        let gone = since.flat_map(|frame| &frame.gone).copied().collect();
        let is_unclear = self.frame().is_unclear;
        self.frames[meeting].arrivals.push(Arrival {
            span,
            open,
            gone,
            is_unclear,
        });
        Some(Last { kind, span })
    }

    /// Checks a choice that the command at `next` follows. `head` is its keyword.
    pub(super) fn meeting(
        &mut self,
        choice: &'a Command,
        head: (Span, &str),
        next: Span,
    ) -> Checked {
        let (open, meeting) = (self.open_channels(), self.frames.len() - 1);
        self.enter(Entry::Branch, open);
        self.frame().meeting = Some(meeting);
        let Checked::Last(kind) = self.command(choice, None) else {
            unreachable!("a choice can end a block")
        };
        self.frames.pop();
        let arrivals = std::mem::take(&mut self.frame().arrivals);
        let Some((first, others)) = arrivals.split_first() else {
            self.report(command_after_end(choice, head, next));
            return Checked::Last(kind);
        };
        let is_clear = arrivals.iter().all(|arrival| !arrival.is_unclear)
            && others
                .iter()
                .all(|other| self.require_alike(head, [first, other]))
            && self.require_sides_alike(head, &arrivals);

        let mut open = first.open.clone();
        let mut rebound = Vec::new();
        for (position, channel) in open.iter_mut().enumerate() {
            let all = || arrivals.iter().filter_map(|it| it.holds(channel.name));
            for other in all().filter(|it| it.bound_at != channel.bound_at) {
                self.note_tie([*channel, other]);
            }
            let outer = self.frame().open.get(channel.name).and_then(|it| it.rescue);
            *channel = Channel {
                end: all()
                    .find(|it| !it.is_empty)
                    .map_or(channel.end, |it| it.end),
                is_empty: all().all(|it| it.is_empty),
                is_ready: false,
                rescue: channel
                    .rescue
                    .filter(|&it| it < self.rescues.len())
                    .or(outer),
                ..*channel
            };
            if is_clear && others.iter().any(|it| it.open[position].id != channel.id) {
                let binding = self.program.channels[channel.id].clone();
                channel.id = self.program.channels.push(binding);
                rebound.push((position, channel.id));
            }
        }
        let frame = self.frame();
        frame.open = open.into_iter().map(|it| (it.name, it)).collect();
        frame.gone.extend(&first.gone);
        if !is_clear {
            self.lose_track();
        }
        Checked::Step(kind.map(|kind| {
            let (steps, last) = (
                Vec::new(),
                Last {
                    kind,
                    span: choice.span,
                },
            );
            StepKind::Branches(Box::new(Block { steps, last }), rebound)
        }))
    }

    /// If the first branch leaves a pool empty, it does not decide the side that the others must agree on.
    fn require_sides_alike(&mut self, head: (Span, &str), arrivals: &[Arrival<'a>]) -> bool {
        arrivals[0]
            .open
            .iter()
            .enumerate()
            .filter(|(_, it)| it.is_empty)
            .all(|(position, _)| {
                let mut filled = arrivals.iter().filter(|it| !it.open[position].is_empty);
                filled.next().is_none_or(|first| {
                    filled.all(|other| self.require_alike(head, [first, other]))
                })
            })
    }

    fn require_alike(&mut self, (place, word): (Span, &str), pair: [&Arrival<'a>; 2]) -> bool {
        let mut names = pair
            .iter()
            .flat_map(|it| &it.open)
            .map(|channel| channel.name);
        let differs = |name: &&str| match pair.map(|arrival| arrival.holds(name)) {
            [Some(a), Some(b)] => {
                (a.end != b.end && !a.is_empty && !b.is_empty)
                    || self.solver.unify(a.ty, b.ty).is_err()
            }
            _ => true,
        };
        let Some(name) = names.find(differs) else {
            return true;
        };
        let message = format!("the branches of this {word} leave `{name}` in different states");
        let mut diagnostic = Diagnostic::error(Code::BranchesDisagree, message)
            .label(place, "the commands after this must suit every branch");
        for arrival in pair {
            let when = if arrival.span == place {
                "without an `else`"
            } else {
                "after this"
            };
            let state = match arrival.holds(name) {
                Some(Channel { end, ty, .. }) if self.solver.kind(ty).is_some() => {
                    format!("the {end} end of `{name}` must {}", self.duty(ty, end))
                }
                Some(_) => format!("`{name}` is open, and nothing more is known of it"),
                None => format!("`{name}` is not open"),
            };
            diagnostic = diagnostic.label(arrival.span, format!("{when}, {state}"));
        }
        self.report(diagnostic.help(
            "Bring each channel to the same point of its conversation in every branch, or end the \
             process in those that differ. Where a branch may send more than another, the \
             channel needs a protocol, whose handles tell the other end.",
        ));
        false
    }
}
