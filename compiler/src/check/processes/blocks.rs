//! Blocks: commands in order, of which the last, and only the last, ends the block.

use super::frames::Entry;
use super::handles::{handle_as_value, repeated_arm};
use super::{Action, Channel};
use crate::check::Checker;
use crate::check::matches::Subject;
use crate::check::obligations::Obligation;
use crate::check::types::Role;
use crate::check::wording::{count, encloses, keyword, quoted_list};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Arm, Command, CommandKind, Name};
use crate::typed::{Block, Last, LastKind, Pattern, Phrase, Step, StepKind, Type};
use rustc_hash::FxHashMap;

/// What a command turns out to be. The contents are `None` after a reported fault.
enum Checked {
    Step(Option<StepKind>),
    Last(Option<LastKind>),
}

impl<'a> Checker<'a> {
    /// Checks a block with the channels of the innermost frame, and ends that frame.
    pub(super) fn block_in_frame(&mut self, block: &'a ast::Block) -> Block {
        let mark = self.scope.mark();
        let mut commands = Vec::new();
        self.flatten(&block.commands, &mut commands);
        let mut steps = Vec::new();
        let mut last = Last {
            kind: LastKind::Fail(String::new()),
            span: block.span,
        };
        if commands.is_empty() {
            self.unfinished(None, block.span);
        }
        for (position, &(command, on)) in commands.iter().enumerate() {
            let (span, next) = (
                command.span,
                commands.get(position + 1).map(|(next, _)| next.span),
            );
            if let Some(&channel) = on.and_then(|name| self.frame().open.get(name.text.as_str())) {
                self.note_channel(on.map_or(span, |name| name.span), channel);
            }
            match self.command(command, next) {
                Checked::Step(kind) => {
                    steps.extend(kind.map(|kind| Step { kind, span }));
                    if next.is_none() {
                        self.unfinished(Some(command), span);
                    }
                }
                Checked::Last(kind) => {
                    last = Last {
                        kind: kind.unwrap_or(last.kind),
                        span,
                    };
                    break;
                }
            }
        }
        self.scope.forget_since(mark);
        self.frames.pop();
        Block { steps, last }
    }

    /// Lists the commands of a block and of its `on` blocks; the first of each has the `on`'s name.
    fn flatten(&self, commands: &'a [Command], flat: &mut Vec<(&'a Command, Option<&'a Name>)>) {
        for command in commands {
            let CommandKind::On(name, inner) = &command.kind else {
                flat.push((command, None));
                continue;
            };
            let first = flat.len();
            self.flatten(inner, flat);
            if let Some((_, on)) = flat.get_mut(first) {
                *on = Some(name);
            }
        }
    }

    pub(super) fn branch(&mut self, block: &'a ast::Block) -> Block {
        let open = self.open_channels();
        self.enter(Entry::Branch, open);
        self.block_in_frame(block)
    }

    /// `next` is the place of the command after it.
    fn command(&mut self, command: &'a Command, next: Option<Span>) -> Checked {
        let span = command.span;
        if let Some((next, ending)) = next.zip(ending(command)) {
            self.report(command_after_end(command, ending, next));
            if let CommandKind::Halt(name) = &command.kind {
                return Checked::Step(
                    self.close(name, span)
                        .map(|channel| StepKind::Close(channel.id)),
                );
            }
            self.lose_track();
        }
        match &command.kind {
            CommandKind::Put(message, name) => Checked::Step(self.put(message, name, span)),
            CommandKind::Get(pattern, name) => Checked::Step(self.get(pattern, name, span)),
            CommandKind::PutHandle(handle, name) => {
                Checked::Step(self.put_handle(handle, name, span))
            }
            CommandKind::Split(name, parts) => Checked::Step(self.split(name, parts, span)),
            CommandKind::Close(name) => Checked::Step(
                self.close(name, span)
                    .map(|channel| StepKind::Close(channel.id)),
            ),
            CommandKind::Let(pattern, value) => {
                let value = self.infer(value);
                Checked::Step(Some(StepKind::Let(
                    self.irrefutable(pattern, value.ty, "let"),
                    value,
                )))
            }
            CommandKind::On(..) => unreachable!("blocks are flattened"),
            CommandKind::Halt(name) => {
                let channel = self.close(name, span);
                self.require_none_open(span, Self::finishing_advice);
                Checked::Last(channel.map(|channel| LastKind::Halt(channel.id)))
            }
            CommandKind::Call(path, arguments, channels) => {
                Checked::Last(self.process_call(path, arguments, channels, span))
            }
            CommandKind::Use(process, arguments, channels) => {
                Checked::Last(self.use_stored(process, arguments, channels, span))
            }
            CommandKind::Join(left, right) => Checked::Last(self.join([left, right], false, span)),
            CommandKind::JoinNegated(left, right) => {
                Checked::Last(self.join([left, right], true, span))
            }
            CommandKind::HandleCase(name, arms) => {
                Checked::Last(self.handle_case(name, arms, span))
            }
            CommandKind::Fork(name, phrases) => Checked::Last(self.fork(name, phrases, span)),
            CommandKind::Plug(phrases) => Checked::Last(Some(self.plug(phrases, span))),
            CommandKind::Race(arms) => Checked::Last(Some(self.race(arms))),
            CommandKind::Case(subject, arms) => {
                self.refuse_case_on_handles(subject, arms, span);
                let (subject, phrases) = self.case(subject, arms, span, Self::branch);
                Checked::Last(Some(LastKind::Case(subject, phrases)))
            }
            CommandKind::If(arms, otherwise) => {
                let arms = self.conditions(arms, Self::branch);
                Checked::Last(Some(LastKind::If(arms, Box::new(self.branch(otherwise)))))
            }
            CommandKind::Switch(arms) => {
                let switch = self.switch(arms, span, Self::branch);
                Checked::Last(
                    switch.map(|(arms, otherwise)| LastKind::If(arms, Box::new(otherwise))),
                )
            }
        }
    }

    /// The channel that a command acts on. Inside an `on` block, its keyword stands for the name.
    pub(super) fn acted_on(
        &mut self,
        name: &'a Name,
        action: Action,
        command: Span,
    ) -> Option<Channel<'a>> {
        let channel = self.held(name)?;
        let place = if encloses(command, name.span) {
            name.span
        } else {
            keyword(command, action.keyword())
        };
        self.note_channel(place, channel);
        Some(channel)
    }

    /// Passes one message, and gives the channel and the message's type.
    fn message(
        &mut self,
        name: &'a Name,
        action: Action,
        span: Span,
    ) -> (Option<Channel<'a>>, Type) {
        let Some(channel) = self.acted_on(name, action, span) else {
            return (None, self.solver.error);
        };
        let [message, rest] = self.advance(channel, action, span);
        self.frame().open[channel.name].ty = rest;
        (Some(channel), message)
    }

    fn put(&mut self, message: &'a ast::Expr, name: &'a Name, span: Span) -> Option<StepKind> {
        if let ast::ExprKind::Member(handle, None) = &message.kind
            && self.is_only_handle(handle)
        {
            self.report(handle_as_value(handle, keyword(span, "put"), "hput"));
            return self.put_handle(handle, name, span);
        }
        let (channel, ty) = self.message(name, Action::Put, span);
        let message = self.expr(message, Role::Message(&name.text).wants(ty));
        Some(StepKind::Put(channel?.id, message))
    }

    fn get(&mut self, pattern: &'a ast::Pattern, name: &'a Name, span: Span) -> Option<StepKind> {
        let (channel, ty) = self.message(name, Action::Get, span);
        let pattern = self.irrefutable(pattern, ty, "get");
        Some(StepKind::Get(channel?.id, pattern))
    }

    fn irrefutable(&mut self, written: &'a ast::Pattern, ty: Type, command: &str) -> Pattern {
        let pattern = self.pattern(written, ty, self.scope.mark());
        let mut phrases = [Phrase {
            patterns: vec![pattern],
            body: (),
        }];
        self.cover(
            Subject::Command(command),
            written.span,
            &[ty],
            &phrases,
            [written.span].into_iter(),
        );
        phrases[0].patterns.remove(0)
    }

    fn close(&mut self, name: &'a Name, span: Span) -> Option<Channel<'a>> {
        let channel = self.acted_on(name, Action::Close, span)?;
        self.advance(channel, Action::Close, span);
        self.use_up(channel, "closed", span);
        Some(channel)
    }

    fn split(&mut self, name: &'a Name, parts: &'a [Name], span: Span) -> Option<StepKind> {
        let channel = self.acted_on(name, Action::Split, span);
        let mut types = [self.solver.error; 2];
        if let Some(channel) = channel {
            types = self.advance(channel, Action::Split, span);
            self.use_up(channel, "split", span);
        }
        if parts.len() != 2 {
            self.report(
                Diagnostic::error(
                    Code::PartCount,
                    format!(
                        "`split` makes two channels, but this one has {}",
                        count(parts.len(), "name")
                    ),
                )
                .label(span, "")
                .help("Write `split c into a, b`. For more parts, split one of the halves again."),
            );
            self.lose_track();
            types = [self.solver.error; 2];
        }
        let end = channel.map_or(super::End::Input, |channel| channel.end);
        let ids: Vec<_> = parts
            .iter()
            .zip(types.into_iter().cycle())
            .map(|(part, ty)| self.open_new(part, end, ty))
            .collect();
        Some(StepKind::Split(channel?.id, ids.try_into().ok()?))
    }

    fn race(&mut self, arms: &'a [Arm<Name, ast::Block>]) -> LastKind {
        let channels: Vec<_> = arms.iter().map(|arm| self.held(&arm.head)).collect();
        let mut first_arms = FxHashMap::default();
        let mut checked = Vec::new();
        for (arm, channel) in arms.iter().zip(channels) {
            let block = self.branch(&arm.body);
            let Some(channel) = channel else { continue };
            self.note_channel(arm.head.span, channel);
            match *first_arms.entry(channel.id).or_insert(arm.head.span) {
                first if first == arm.head.span => {
                    self.obligations.push(Obligation::Receives(channel, first));
                    checked.push((channel.id, block));
                }
                first => self.report(repeated_arm(&arm.head, first)),
            }
        }
        LastKind::Race(checked)
    }

    /// Reports a block whose last command, if it has any, does not end it.
    fn unfinished(&mut self, last: Option<&Command>, span: Span) {
        if self.frame().is_unclear {
            return;
        }
        let open = self.open_channels();
        let (label, help) = match (last.map(|command| &command.kind), open.as_slice()) {
            (Some(CommandKind::Close(name)), []) => {
                let written = if encloses(span, name.span) {
                    format!("halt {}", name.text)
                } else {
                    "halt".to_owned()
                };
                (format!("write `{written}` here"), "`close` goes on to the next command. The last channel is closed with `halt`, which also ends the process.".to_owned())
            }
            (_, []) => (
                "nothing follows this".to_owned(),
                "With no channel left to `halt`, a block ends with a call or a `plug`.".to_owned(),
            ),
            (_, &[first, ..]) => {
                let names = quoted_list(open.iter().map(|channel| channel.name), "and");
                let name = first.name;
                let next = match (
                    self.handles_before(first, Action::Close).first(),
                    self.solver.kind(first.ty),
                ) {
                    (Some(handle), _) if open.len() == 1 => {
                        format!(" Add `hput {handle} on {name}` and `halt {name}`.")
                    }
                    (_, Some(_)) => format!(" Next on `{name}`, {}.", self.next_step(first)),
                    (_, None) => String::new(),
                };
                (
                    format!("after this, it still holds {names}"),
                    format!(
                        "A block ends with `halt`, a call, `|=|`, `plug`, `fork` or a choice.{next} If more commands were meant to follow, check their indentation."
                    ),
                )
            }
        };
        self.report(
            Diagnostic::error(
                Code::UnfinishedBlock,
                "this block stops without ending its process",
            )
            .label(span, label)
            .help(help),
        );
    }
}

/// The place and the name of a command that ends a block.
fn ending(command: &Command) -> Option<(Span, &'static str)> {
    let word = match &command.kind {
        CommandKind::Halt(_) => return Some((command.span, "`halt`")),
        CommandKind::Call(..) | CommandKind::Use(..) => return Some((command.span, "a call")),
        CommandKind::Join(..) | CommandKind::JoinNegated(..) => {
            return Some((command.span, "`|=|`"));
        }
        CommandKind::HandleCase(..) => "`hcase`",
        CommandKind::Fork(..) => "`fork`",
        CommandKind::Plug(_) => "`plug`",
        CommandKind::Race(_) => "`race`",
        CommandKind::Case(..) => "`case`",
        CommandKind::If(..) => "`if`",
        CommandKind::Switch(_) => "`switch`",
        _ => return None,
    };
    Some((keyword(command.span, word.trim_matches('`')), word))
}

fn command_after_end(command: &Command, (place, what): (Span, &str), next: Span) -> Diagnostic {
    let help = match &command.kind {
        CommandKind::Halt(_) => {
            "`halt` ends the whole process. To finish with one channel and go on, write `close`."
        }
        CommandKind::Call(..) | CommandKind::Use(..) => {
            "A process becomes the one that it calls, which never returns. To run it beside this one, use `plug`."
        }
        CommandKind::Join(..) | CommandKind::JoinNegated(..) => {
            "`|=|` ends the process. Finish with the other channels before it."
        }
        CommandKind::Plug(_) | CommandKind::Fork(..) => {
            "The process has become several. If what follows is meant as one of them, indent it to the column of the other phrases."
        }
        _ => {
            "Its branches never meet again. Move what follows into each of them, or into a process that they call; or indent it, if it belongs to the last one."
        }
    };
    Diagnostic::error(
        Code::CommandAfterEnd,
        format!("{what} must be the last command of its block"),
    )
    .label(place, "the block ends here")
    .label(
        Span {
            end: next.start + 1,
            ..next
        },
        "so this could never run",
    )
    .help(help)
}
