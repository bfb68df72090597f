//! Blocks: commands in order, of which the last ends the process, or leads out of a branch.

use super::endings::{command_after_end, ending, is_choice};
use super::frames::Entry;
use super::{Action, Channel};
use crate::check::Checker;
use crate::check::wording::keyword;
use crate::source::Span;
use crate::syntax::ast::{self, Command, CommandKind, Name};
use crate::typed::{Block, Last, LastKind, Step, StepKind};

/// What a command turns out to be. The contents are `None` after a reported fault.
pub enum Checked {
    Step(Option<StepKind>),
    Last(Option<LastKind>),
}

impl<'a> Checker<'a> {
    /// Checks a block with the channels of the innermost frame, and ends that frame.
    pub(super) fn block_in_frame(&mut self, block: &'a ast::Block) -> Block {
        let mark = self.scope.mark();
        let mut commands = Vec::new();
        flatten(&block.commands, &mut commands);
        let mut steps = Vec::new();
        let mut last = Last {
            kind: LastKind::Fail(String::new()),
            span: block.span,
        };
        if commands.is_empty() {
            last = self.empty_branch(block.span, "this has no commands");
        }
        for (position, &command) in commands.iter().enumerate() {
            if let CommandKind::On(name, _) = &command.kind {
                if let Some(&channel) = self.frame().open.get(name.text.as_str()) {
                    self.note_channel(name.span, channel);
                }
                continue;
            }
            let mut later = commands[position + 1..].iter();
            let next = later.find(|it| !matches!(it.kind, CommandKind::On(..)));
            let (span, next) = (command.span, next.map(|next| next.span));
            steps.extend(self.expect_before(command));
            let checked = match &command.kind {
                CommandKind::Add(members, pool) => {
                    steps.extend(self.add(members, pool, span));
                    Checked::Step(None)
                }
                CommandKind::Cancel(names, cause) => {
                    steps.extend(self.cancel(names, cause.as_ref(), span));
                    Checked::Step(None)
                }
                _ => self.command(command, next),
            };
            match checked {
                Checked::Step(kind) => {
                    steps.extend(kind.map(|kind| Step { kind, span }));
                    if next.is_none() {
                        // With nothing left to go on with, that was the end of the process.
                        let has_ended = matches!(command.kind, CommandKind::Cancel(..))
                            && self.frame().open.is_empty();
                        match (!has_ended).then(|| self.arrive(span)).flatten() {
                            Some(resume) => last = resume,
                            None if matches!(command.kind, CommandKind::Cancel(..)) => {
                                self.require_none_open(span, Self::finishing_advice);
                                last = Last {
                                    kind: LastKind::Stop,
                                    span,
                                };
                            }
                            None => self.unfinished(command),
                        }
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

    pub(super) fn branch(&mut self, block: &'a ast::Block) -> Block {
        let open = self.open_channels();
        self.enter(Entry::Branch, open);
        self.block_in_frame(block)
    }

    fn empty_branch(&mut self, span: Span, label: &str) -> Last {
        self.arrive(span).unwrap_or_else(|| {
            self.nothing_follows(span, label);
            let kind = LastKind::Fail(String::new());
            Last { kind, span }
        })
    }

    /// `next` is the place of the command after it.
    pub(super) fn command(&mut self, command: &'a Command, next: Option<Span>) -> Checked {
        let span = command.span;
        if let Some((next, ending)) = next.zip(ending(command)) {
            if is_choice(command) {
                return self.meeting(command, ending, next);
            }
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
                let (pattern, value) = self.binding(pattern, value);
                Checked::Step(Some(StepKind::Let(pattern, value)))
            }
            CommandKind::On(..) | CommandKind::Add(..) | CommandKind::Cancel(..) => {
                unreachable!("it is several steps")
            }
            CommandKind::NewPool(name) => Checked::Step(Some(self.new_pool(name))),
            CommandKind::Watch(block) => Checked::Last(Some(self.watch(block, span))),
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
            CommandKind::Race(arms) => Checked::Last(Some(self.race(arms, span))),
            CommandKind::Case(subject, arms) => {
                self.refuse_case_on_handles(subject, arms, span);
                let (subject, phrases) = self.case(subject, arms, span, Self::branch);
                self.note_case(span, subject.ty, arms, &phrases, true);
                Checked::Last(Some(LastKind::Case(subject, phrases)))
            }
            CommandKind::If(arms, otherwise) => {
                let faults = self.faults;
                let arms = self.conditions(arms, Self::branch);
                // A branch that is still being written explains a missing `else`.
                if otherwise.is_none() && self.faults > faults {
                    self.lose_track();
                }
                let otherwise = match otherwise {
                    Some(block) => self.branch(block),
                    None => Block {
                        steps: Vec::new(),
                        last: self.empty_branch(keyword(span, "if"), "this has no `else`"),
                    },
                };
                Checked::Last(Some(LastKind::If(arms, Box::new(otherwise))))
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
        let place = if command.encloses(name.span) {
            name.span
        } else {
            keyword(command, action.keyword())
        };
        self.note_channel(place, channel);
        Some(channel)
    }
}

/// Lists the commands of a block, with those of each `on` block right after the `on`.
fn flatten<'a>(commands: &'a [Command], flat: &mut Vec<&'a Command>) {
    for command in commands {
        flat.push(command);
        if let CommandKind::On(_, inner) = &command.kind {
            flatten(inner, flat);
        }
    }
}
