//! The commands that hand all of a process's channels on: calls and `use`.

use super::misuse::shared;
use super::{Channel, End, listed, show_sides, sides};
use crate::check::Checker;
use crate::check::names::{Meaning, Space};
use crate::check::solver::Shape;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Name, Path};
use crate::typed::{ChannelId, Expr, LastKind, ProcessType, TypeKind, TypeTable};
use rustc_hash::FxHashMap;

struct Callee<'a> {
    name: &'a str,
    definition: Option<Span>,
    ty: ProcessType,
}

impl<'a> Checker<'a> {
    pub(super) fn process_call(
        &mut self,
        path: &'a Path,
        arguments: &'a [ast::Expr],
        channels: &'a ast::Channels,
        span: Span,
    ) -> Option<LastKind> {
        let (instance, callee) = match self.resolve_path(Space::Process, path) {
            Meaning::Process(id) => {
                let (instance, ty) = self.process_instance(id, span);
                let definition = Some(self.program.processes[id].span);
                (
                    Some(instance),
                    Some(Callee {
                        name: &path.name.text,
                        definition,
                        ty,
                    }),
                )
            }
            _ => (None, None),
        };
        let (arguments, channels) = self.hand_over(callee, arguments, channels, span)?;
        Some(LastKind::Call(instance?, arguments, channels))
    }

    pub(super) fn use_stored(
        &mut self,
        written: &'a ast::Expr,
        arguments: &'a [ast::Expr],
        channels: &'a ast::Channels,
        span: Span,
    ) -> Option<LastKind> {
        let process = self.infer(written);
        let ty = match self.solver.shape(process.ty) {
            Shape::Known(TypeKind::Store(ty)) => Some(ty.clone()),
            Shape::Unknown => {
                let ty = self.unknown_process(arguments.len(), channels);
                let stored = self.solver.known(TypeKind::Store(ty.clone()), span);
                self.solver.decide(process.ty, stored);
                Some(ty)
            }
            Shape::Known(_) => {
                let found = self.show(process.ty);
                self.report(
                    Diagnostic::error(
                        Code::TypeMismatch,
                        format!("`use` needs a stored process, but this is `{found}`"),
                    )
                    .label(process.span, format!("this is `{found}`"))
                    .help(
                        "`store(p)` turns the process `p` into a value of type `Store(… | … => \
                         …)`.",
                    ),
                );
                None
            }
            Shape::Error => None,
        };
        let name = match &written.kind {
            ast::ExprKind::Name(path) => &path.name.text,
            _ => "use(…)",
        };
        let callee = ty.map(|ty| Callee {
            name,
            definition: None,
            ty,
        });
        let (arguments, channels) = self.hand_over(callee, arguments, channels, span)?;
        Some(LastKind::Use(process, arguments, channels))
    }

    fn hand_over(
        &mut self,
        callee: Option<Callee<'a>>,
        arguments: &'a [ast::Expr],
        written: &'a ast::Channels,
        span: Span,
    ) -> Option<(Vec<Expr>, Vec<ChannelId>)> {
        let faults = self.misleading_faults;
        let arguments = match &callee {
            Some(callee) => self.arguments(
                callee.name,
                callee.definition,
                &callee.ty.values,
                arguments,
                span,
            ),
            None => self.unchecked_arguments(arguments),
        };
        let is_misplaced = |diagnostic: &Diagnostic| diagnostic.code == Code::WrongSortOfName;
        if self.misleading_faults > faults && self.diagnostics.last().is_some_and(is_misplaced) {
            self.lose_track();
        }
        let channels = self.take_all(listed(written).map(|(name, _)| name));
        let given = [written.inputs.len(), written.outputs.len()];
        let fits = callee
            .as_ref()
            .is_some_and(|callee| sides(&callee.ty) == given);
        let mut is_clear = channels.is_some();
        for ((name, side), channel) in listed(written).zip(channels.iter().flatten()) {
            is_clear &= self.require_side(name, side, *channel, fits);
        }
        match (callee, &channels) {
            (Some(callee), Some(channels)) if is_clear && fits => {
                self.require_types(&callee, written, channels)
            }
            (Some(callee), _) if is_clear && !self.frame().is_unclear => {
                let left_out = self.open_channels();
                self.report(self.wrong_channel_count(&callee, written, &left_out));
                self.lose_track();
            }
            _ if !is_clear => self.lose_track(),
            // Nobody knows what a faulty callee does with them, so nothing else may decide that.
            (None, Some(channels)) => {
                for channel in channels {
                    self.solver.anticipate(channel.ty, self.solver.error);
                }
            }
            _ => {}
        }
        self.require_none_open(span, |checker, channel| {
            format!(
                "A call never returns, so it must be given every channel. {}",
                checker.finishing_advice(channel)
            )
        });
        Some((
            arguments?,
            channels?.iter().map(|channel| channel.id).collect(),
        ))
    }

    /// The channels whose types are known go first. If one of them is wrong, the order may be, and
    /// then the callee says nothing about the others.
    fn require_types(&mut self, callee: &Callee, written: &ast::Channels, channels: &[Channel]) {
        let needed: Vec<_> = callee
            .ty
            .inputs
            .iter()
            .chain(&callee.ty.outputs)
            .copied()
            .collect();
        let mut passed: Vec<_> = listed(written).zip(channels).zip(&needed).collect();
        passed.sort_by_key(|((_, channel), _)| self.solver.kind(channel.ty).is_none());
        for (((name, _), &channel), &ty) in passed {
            if let Err(clash) = self.solver.unify(ty, channel.ty) {
                let mut diagnostic =
                    self.channel_mismatch(callee.name, ty, channel, name.span, &clash);
                if needed
                    .iter()
                    .any(|&other| other != ty && self.show(other) == self.show(channel.ty))
                {
                    diagnostic = diagnostic.help(format!(
                        "Channels are matched by their order, and the type of `{}` is `{}`.",
                        callee.name,
                        self.show_process(&callee.ty)
                    ));
                }
                return self.report_clash(diagnostic, &clash);
            }
        }
    }

    /// Takes channels out of the present block. `None` if one is not there, or is named twice.
    pub(super) fn take_all(
        &mut self,
        names: impl IntoIterator<Item = &'a Name>,
    ) -> Option<Vec<Channel<'a>>> {
        let mut taken = FxHashMap::default();
        let take = |name: &'a Name| {
            if let Some(&(channel, first)) = taken.get(name.text.as_str()) {
                if !self.frame().is_unclear {
                    self.report(shared(
                        channel,
                        first,
                        name.span,
                        "Each end of a channel has one user. Pass it once.",
                    ));
                }
                self.lose_track();
                return None;
            }
            let channel = self.held(name)?;
            self.note_channel(name.span, channel);
            self.frame().open.swap_remove(channel.name);
            taken.insert(channel.name, (channel, name.span));
            Some(channel)
        };
        let channels: Vec<_> = names.into_iter().map(take).collect();
        channels.into_iter().collect()
    }

    /// Whether a channel is written on the side of `=>` on which it is held. If `is_needed_there`,
    /// the callee does take a channel on that side.
    pub(super) fn require_side(
        &mut self,
        name: &Name,
        side: End,
        channel: Channel,
        is_needed_there: bool,
    ) -> bool {
        let (text, end) = (&name.text, channel.end);
        if channel.is_empty {
            return true;
        }
        if side != end && !self.solver.is_error(channel.ty) {
            let fix = if is_needed_there {
                format!(
                    "This call needs an {side}, so `{text}` must be on the {} of `=>` where it \
                     comes from.",
                    side.side()
                )
            } else {
                format!("Move `{text}` to the {} of `=>`.", end.side())
            };
            self.report(
                Diagnostic::error(
                    Code::WrongSide,
                    format!("`{text}` is an {end}, but it is passed as an {side}"),
                )
                .label(name.span, format!("on the {} of `=>`", side.side()))
                .label(channel.bound_at, format!("an {end} from here"))
                .help(format!(
                    "A channel keeps its side as it is passed on. {fix}"
                )),
            );
        }
        side == end
    }

    fn wrong_channel_count(
        &self,
        callee: &Callee,
        written: &ast::Channels,
        left_out: &[Channel],
    ) -> Diagnostic {
        let (expected, given) = (
            sides(&callee.ty),
            [written.inputs.len(), written.outputs.len()],
        );
        let name = callee.name;
        let mut help = format!(
            "The type of `{name}` is `{}`.",
            self.show_process(&callee.ty)
        );
        if expected[0] + expected[1] == given[0] + given[1] {
            help += " A channel is on the wrong side of `=>`, here or where the process is \
                     defined.";
        } else if let Some(channel) = left_out.first() {
            help += &format!(" Should it be given `{}` too?", channel.name);
        }
        let message = format!(
            "`{name}` takes {}, but is given {}",
            show_sides(expected),
            show_sides(given)
        );
        let diagnostic = Diagnostic::error(Code::ChannelCount, message)
            .label(written.span, show_sides(given))
            .help(help);
        match callee.definition {
            Some(definition) => diagnostic.label(definition, "defined here"),
            None => diagnostic,
        }
    }
}
