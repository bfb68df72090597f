//! Explains two channel types that disagree, by the step at which they part.

use super::{Action, Channel};
use crate::check::Checker;
use crate::check::solver::Clash;
use crate::check::wording::count;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::typed::{Type, TypeKind, TypeTable};

impl Checker<'_> {
    /// How many steps two channel types agree on, and what is left of each after those.
    fn parting(&self, clash: &Clash) -> (usize, [Type; 2]) {
        let continues = |(pair, position): &([Type; 2], usize)| match self.solver.kind(pair[0]) {
            Some(TypeKind::Put(..) | TypeKind::Get(..)) => *position == 1,
            Some(TypeKind::Tensor(..) | TypeKind::Par(..)) => true,
            _ => false,
        };
        let steps = clash
            .around
            .iter()
            .rev()
            .take_while(|step| continues(step))
            .count();
        (
            steps,
            clash
                .around
                .iter()
                .rev()
                .nth(steps)
                .map_or(clash.parts, |(pair, _)| *pair),
        )
    }

    /// `clash` is between the types of the output end and the input end of a new channel.
    pub(super) fn ends_disagree(&mut self, ends: [Channel; 2], clash: &Clash) {
        let (steps, types) = self.parting(clash);
        let name = ends[0].name;
        let actions = [0, 1].map(|side| self.action(types[side], ends[side].end));
        let deeds = [0, 1].map(|side| self.deed(types[side], ends[side].end));
        let receives = |action| matches!(action, Some(Action::Get | Action::HandleCase));
        let sends = |action| matches!(action, Some(Action::Put | Action::PutHandle));
        let differ = format!(
            "one end of `{name}` {}, but the other {}",
            deeds[0], deeds[1]
        );
        let (message, rule) = match actions {
            [a, b] if receives(a) && receives(b) => (
                format!("both ends of `{name}` wait to receive"),
                "Each would wait for the other for ever: one of them must send.",
            ),
            [a, b] if sends(a) && sends(b) => (
                format!("both ends of `{name}` send"),
                "What one end sends, the other must receive.",
            ),
            [Some(Action::Fork), Some(Action::Fork)] => (
                format!("both ends of `{name}` fork"),
                "Where one end forks, the other must split.",
            ),
            [Some(Action::Split), Some(Action::Split)] => (
                format!("both ends of `{name}` split"),
                "Where one end splits, the other must fork.",
            ),
            [Some(Action::Put), Some(Action::Get)] | [Some(Action::Get), Some(Action::Put)] => (
                differ,
                "What one end sends must have the type that the other receives.",
            ),
            [a, b]
                if a == Some(Action::PutHandle) && b == Some(Action::HandleCase)
                    || b == Some(Action::PutHandle) && a == Some(Action::HandleCase) =>
            {
                (
                    differ,
                    "Both ends must use one protocol, with the same arguments.",
                )
            }
            _ => (
                differ,
                "The two ends take the same steps in the same order: `put` meets `get`, `hput` \
                 meets `hcase`, `fork` meets `split`, and both close.",
            ),
        };
        let mut diagnostic = Diagnostic::error(Code::EndsDisagree, message);
        for end in ends {
            diagnostic = diagnostic.label(
                end.bound_at,
                format!("the {} end is `{}`", end.end, self.show(end.ty)),
            );
        }
        for side in [0, 1] {
            if let Some(place) = self.solver.performer(types[side]) {
                diagnostic = diagnostic.label(
                    place,
                    format!("here the {} end {}", ends[side].end, deeds[side]),
                );
            }
        }
        self.report_clash(
            diagnostic.help(format!("{}{rule}", agreement(steps))),
            clash,
        );
    }

    /// `clash` is between the type that `callee` needs and that of the channel passed at `span`.
    pub(super) fn channel_mismatch(
        &self,
        callee: &str,
        needed: Type,
        channel: Channel,
        span: Span,
        clash: &Clash,
    ) -> Diagnostic {
        let (steps, types) = self.parting(clash);
        let (name, end) = (channel.name, channel.end);
        let (needed_text, found) = (self.show(needed), self.show(channel.ty));
        let [would, must] = types.map(|ty| self.duty(ty, end));
        let mut diagnostic = Diagnostic::error(
            Code::ChannelMismatch,
            format!("`{callee}` needs `{name}` to be `{needed_text}`, but here it is `{found}`"),
        )
        .label(span, format!("this is `{found}`"));
        let places = [
            self.solver.performer(types[0]),
            self.solver.origin(types[1]),
        ];
        for (place, label) in places.into_iter().zip([
            format!("here `{callee}` {}", self.deed(types[0], end)),
            format!("but `{name}` must {must}"),
        ]) {
            if let Some(place) = place.filter(|&place| !place.encloses(span)) {
                diagnostic = diagnostic.label(place, label);
            }
        }
        let help = match steps {
            0 if self.action(types[1], end) == Some(Action::Close) => format!(
                "All that is left is to close `{name}`. For a protocol to go on after a handle, \
                 the handle's type must end in the state variable, not in `TopBot`."
            ),
            0 if self.action(types[0], end) != self.action(types[1], end) => format!(
                "Is a command missing before the call? Next on `{name}`, {}.",
                self.next_step(channel)
            ),
            _ => format!(
                "{}`{callee}` would {would}, but `{name}` must {must}.",
                agreement(steps)
            ),
        };
        diagnostic.help(help)
    }
}

fn agreement(steps: usize) -> String {
    match steps {
        0 => String::new(),
        _ => format!("They part after {}. ", count(steps, "step")),
    }
}
