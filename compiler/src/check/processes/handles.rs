//! `hput` and `hcase`.

use super::frames::Entry;
use super::{Action, Channel};
use crate::check::Checker;
use crate::check::names::{Meaning, Space};
use crate::check::obligations::Obligation;
use crate::check::solver::Shape;
use crate::check::wording::{closest, keyword, quoted_list};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Arm, Guarded, Name, Path};
use crate::typed::{DeclarationId, LastKind, MemberId, StepKind, Type, TypeKind, TypeTable};
use rustc_hash::FxHashMap;

/// The protocol of a channel, and its arguments.
type Protocol = (DeclarationId, Vec<Type>);

impl<'a> Checker<'a> {
    pub(super) fn put_handle(
        &mut self,
        handle: &'a Path,
        name: &'a Name,
        span: Span,
    ) -> Option<StepKind> {
        let channel = self.acted_on(name, Action::PutHandle, span);
        let member = self.resolve_handle(handle, channel);
        let channel = channel?;
        self.note_handles(span, channel, None);
        let protocol = self.protocol(channel, member, Action::PutHandle, span);
        let after = self.after_handle(protocol.as_ref(), member, &handle.name);
        self.frame().open[channel.name].ty = after.map_or(self.solver.error, |(_, ty)| ty);
        Some(StepKind::PutHandle(channel.id, after?.0))
    }

    pub(super) fn handle_case(
        &mut self,
        name: &'a Name,
        arms: &'a [Arm<Path, ast::Block>],
        span: Span,
    ) -> Option<LastKind> {
        let channel = self.acted_on(name, Action::HandleCase, span);
        let members: Vec<_> = arms
            .iter()
            .map(|arm| self.resolve_handle(&arm.head, channel))
            .collect();
        let place = head_of(span, Action::HandleCase, name);
        let mut protocol = None;
        if let Some(channel) = channel {
            let noted = arms.iter().map(|arm| arm.span).zip(members.iter().copied());
            self.note_handles(span, channel, Some(noted.collect()));
            if arms.is_empty() {
                self.obligations.push(Obligation::Offers(channel, place));
            } else {
                protocol = self.protocol(
                    channel,
                    members.iter().find_map(|&member| member),
                    Action::HandleCase,
                    place,
                );
            }
        }

        let mut first_arms: FxHashMap<MemberId, Span> = FxHashMap::default();
        let (mut checked, mut is_clear) = (Vec::new(), true);
        for (arm, member) in arms.iter().zip(members) {
            let after = self.after_handle(protocol.as_ref(), member, &arm.head.name);
            let open = self.open_channels();
            self.enter(Entry::Branch, open);
            if let Some(channel) = channel {
                self.frame().open[channel.name].ty = after.map_or(self.solver.error, |(_, ty)| ty);
            }
            let block = self.block_in_frame(&arm.body);
            is_clear &= after.is_some();
            let Some((member, _)) = after else { continue };
            match *first_arms.entry(member).or_insert(arm.head.name.span) {
                first if first == arm.head.name.span => checked.push((member, block)),
                first => self.report(repeated_arm(&arm.head.name, first)),
            }
        }
        if let Some((id, _)) = protocol.filter(|_| is_clear) {
            self.report_missing_handles(id, |member| first_arms.contains_key(&member), place);
        }
        Some(LastKind::HandleCase(channel?.id, checked))
    }

    /// Where the channel's protocol is known, its handles are the likely meanings of a misspelling.
    fn resolve_handle(&mut self, path: &'a Path, channel: Option<Channel>) -> Option<MemberId> {
        let handle = &path.name;
        let protocol = channel.and_then(|channel| match self.solver.kind(channel.ty) {
            Some(&TypeKind::Declared(id, _)) => Some(id),
            _ => None,
        });
        match (self.find_path(Space::Handle, path), protocol) {
            (Some(Meaning::Member(member)), _) => return Some(member),
            (Some(_), _) => {}
            (None, None) => self.unknown_name(Space::Handle, handle),
            (None, Some(id)) => {
                let (text, declaration) = (&handle.text, self.declaration(id));
                let help = match closest(
                    text,
                    declaration
                        .members
                        .iter()
                        .map(|member| member.name.as_str()),
                ) {
                    Some(similar) => format!("Did you mean `{similar}`?"),
                    None => self.members_help(id),
                };
                let message = format!("`{}` has no handle `{text}`", declaration.name);
                self.report(
                    Diagnostic::error(Code::UnknownName, message)
                        .label(handle.span, "not defined")
                        .help(help),
                );
            }
        }
        None
    }

    /// If nothing else has decided the channel's protocol, `handle` does.
    fn protocol(
        &mut self,
        channel: Channel<'a>,
        handle: Option<MemberId>,
        action: Action,
        span: Span,
    ) -> Option<Protocol> {
        if let Shape::Unknown = self.solver.shape(channel.ty) {
            let ty = handle.map_or(self.solver.error, |handle| {
                self.declared(handle.declaration, self.solver.error, span).0
            });
            self.solver.decide(channel.ty, ty);
        }
        match self
            .allows(channel, action, span)
            .then(|| self.solver.kind(channel.ty))??
        {
            TypeKind::Declared(id, arguments) => Some((*id, arguments.clone())),
            _ => None,
        }
    }

    /// The handle, if it belongs to the protocol, and the type that follows it.
    fn after_handle(
        &mut self,
        protocol: Option<&Protocol>,
        handle: Option<MemberId>,
        name: &Name,
    ) -> Option<(MemberId, Type)> {
        let ((id, arguments), handle) = protocol.zip(handle)?;
        if handle.declaration != *id {
            self.foreign_member(name, handle, *id);
            return None;
        }
        Some((handle, self.member_type(handle, arguments).1))
    }

    fn report_missing_handles(
        &mut self,
        id: DeclarationId,
        has_arm: impl Fn(MemberId) -> bool,
        span: Span,
    ) {
        let missing: Vec<_> = self
            .members(id)
            .filter(|&member| !has_arm(member) && !self.is_optional(member))
            .map(|member| &self.member(member).name)
            .collect();
        if !missing.is_empty() && !self.is_faulty(id) {
            let missing = quoted_list(missing, "or");
            self.report(
                Diagnostic::warning(
                    Code::MissingHandle,
                    format!("this `hcase` has no arm for {missing}"),
                )
                .label(
                    span,
                    format!(
                        "not every handle of `{}` is listed",
                        self.declaration(id).name
                    ),
                )
                .help(
                    "If such a handle arrives, the program stops with an error. Add an arm for \
                     each.",
                ),
            );
        }
    }

    pub(super) fn is_only_handle(&self, name: &'a Name) -> bool {
        let exists = |space| self.scope.latest(space, &name.text).is_some();
        exists(Space::Handle) && !exists(Space::Member)
    }

    /// Reports a `case` that is meant as an `hcase`, and excuses all that follows from that.
    pub(super) fn refuse_case_on_handles(
        &mut self,
        subject: &'a ast::Expr,
        arms: &'a [Arm<Guarded, ast::Block>],
        span: Span,
    ) {
        let handle = |arm: &'a Arm<Guarded, _>| match &arm.head.pattern.kind {
            ast::PatternKind::Constructor(Path { name, .. }, _) if self.is_only_handle(name) => {
                Some(name)
            }
            _ => None,
        };
        let handles: Vec<_> = arms.iter().filter_map(handle).collect();
        if let (ast::ExprKind::Name(path), Some(first)) = (&subject.kind, handles.first())
            && self.knows_channel(&path.name.text)
        {
            self.report(handle_as_value(first, keyword(span, "case"), "hcase"));
            let names = handles
                .iter()
                .map(|name| (Space::Member, name.text.as_str()));
            self.surroundings
                .reported
                .extend(names.chain([(Space::Value, path.name.text.as_str())]));
            self.lose_track();
        }
    }

    pub(in crate::check) fn judge_no_arms(&mut self, channel: Channel<'a>, span: Span) {
        if let Shape::Unknown = self.solver.shape(channel.ty) {
            self.report(
                Diagnostic::error(
                    Code::PartCount,
                    format!(
                        "this `hcase` has no arms, so nothing says which protocol `{}` has",
                        channel.name
                    ),
                )
                .label(span, "")
                .help(
                    "The arms go on the lines below, indented further than the block around \
                     them.",
                ),
            );
        } else if let Some((id, _)) = self.protocol(channel, None, Action::HandleCase, span) {
            self.report_missing_handles(id, |_| false, span);
        }
    }
}

/// The start of a command that has blocks, up to its channel unless an `on` names that.
pub fn head_of(command: Span, action: Action, channel: &Name) -> Span {
    let word = keyword(command, action.keyword());
    if channel.span.start > command.start {
        word.to(channel.span)
    } else {
        word
    }
}

pub fn repeated_arm(head: &Name, first: Span) -> Diagnostic {
    Diagnostic::warning(Code::RepeatedArm, format!("`{}` has two arms", head.text))
        .label(head.span, "this one is never taken")
        .label(first, "the first one wins")
        .help("Remove one of them, or correct its name.")
}

/// `meant` is the command for handles that should stand at `command`.
pub fn handle_as_value(handle: &Name, command: Span, meant: &str) -> Diagnostic {
    Diagnostic::error(
        Code::WrongSortOfName,
        format!("`{}` is a handle, so this needs `{meant}`", handle.text),
    )
    .label(command, format!("write `{meant}` here"))
    .label(handle.span, "a handle")
    .help(
        "`put`, `get` and `case` work with values. A handle is sent with `hput`, and received \
         with `hcase`.",
    )
}
