//! Process phrases, blocks and commands.

use super::Builder;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::*;
use crate::syntax::grammar::{Node, Rule};

impl Builder<'_> {
    pub(super) fn process_phrase(&mut self, node: &Node) -> ProcessPhrase {
        ProcessPhrase {
            patterns: self.each(&node.children[0], Self::pattern),
            channels: self.channels(node.get(Rule::channels)),
            guard: self.guard(node),
            body: self.block(node.last()),
            span: node.span,
        }
    }

    fn channels(&self, node: &Node) -> Channels {
        let inputs = self.names(&node.children[0]);
        Channels {
            inputs,
            outputs: self.names(node.last()),
            span: node.span,
        }
    }

    fn block(&mut self, node: &Node) -> Block {
        self.block_on(node, None)
    }

    /// `on` is the channel of the `on` block whose choice this is a branch of.
    fn block_on(&mut self, node: &Node, on: Option<&Node>) -> Block {
        let commands = match node.find(Rule::DO) {
            Some(_) => self.commands(node.last(), on, true),
            None => self.line(node.last(), on),
        };
        Block {
            commands,
            span: node.span,
        }
    }

    fn commands(&mut self, block: &Node, on: Option<&Node>, may_be_empty: bool) -> Vec<Command> {
        let line = |this: &mut Self, line: &Node| this.line(line, on);
        let lines = match self.is_draft {
            true => self.each(block, line),
            false if may_be_empty => self.filled_unless_braced(block, "commands", line),
            false => self.filled(block, "commands", line),
        };
        lines.into_iter().flatten().collect()
    }

    /// One command, except that a `let` gives one for each of its bindings.
    fn line(&mut self, node: &Node, on: Option<&Node>) -> Vec<Command> {
        if node.rule != Rule::let_command {
            return vec![Command {
                kind: self.command(node, on),
                span: node.span,
            }];
        }
        let mut commands = self.filled(node.last(), "bindings", |this, binding| Command {
            kind: CommandKind::Let(
                this.pattern(&binding.children[0]),
                this.expr(binding.last()),
            ),
            span: binding.span,
        });
        if let Some(first) = commands.first_mut() {
            first.span = node.span.to(first.span);
        }
        commands
    }

    fn command(&mut self, node: &Node, on: Option<&Node>) -> CommandKind {
        use CommandKind::*;
        let (child, last) = (&node.children, node.last());
        let channel = |this: &Self| this.name(on.unwrap_or_else(|| node.get(Rule::LOWER)));
        let branch = |this: &mut Self, body: &Node| this.block_on(body, on);
        let conditional = |this: &mut Self, arm: &Node| this.arm(arm, Self::expr, branch);
        match node.rule {
            Rule::put | Rule::on_put => Put(self.expr(&child[1]), channel(self)),
            Rule::get | Rule::on_get => Get(self.pattern(&child[1]), channel(self)),
            Rule::hput | Rule::on_hput => PutHandle(self.path(&child[1]), channel(self)),
            Rule::hcase | Rule::on_hcase => {
                let arm = |this: &mut Self, arm: &Node| {
                    this.arm(arm, |this, it| this.path(it), Self::block)
                };
                HandleCase(channel(self), self.each(last, arm))
            }
            Rule::split | Rule::on_split => Split(channel(self), self.names(last)),
            Rule::fork | Rule::on_fork => Fork(
                channel(self),
                self.filled(last, "phrases", Self::fork_phrase),
            ),
            Rule::close | Rule::on_close => Close(channel(self)),
            Rule::halt | Rule::on_halt => Halt(channel(self)),
            Rule::on => On(channel(self), self.commands(last, Some(&child[1]), false)),
            Rule::join if child.len() == 3 => Join(channel(self), self.name(last)),
            Rule::join => JoinNegated(channel(self), self.name(last)),
            Rule::process_call | Rule::use_command => {
                let values = self.each(last.get(Rule::expressions), Self::expr);
                let channels = self.channels(last.get(Rule::channels));
                match node.find(Rule::used) {
                    Some(used) => Use(self.expr(&used.children[1]), values, channels),
                    None => Call(self.path(&child[0]), values, channels),
                }
            }
            Rule::plug => Plug(self.filled(last, "phrases", Self::plug_phrase)),
            Rule::race => Race(self.filled(last, "channels", |this, arm| {
                this.arm(arm, Self::runner, Self::block)
            })),
            Rule::new_pool => NewPool(self.name(last)),
            Rule::add => Add(self.names(&child[1]), self.name(last)),
            Rule::cancel => self.cancel(node, on),
            Rule::watch => Watch(self.block(last)),
            Rule::case_command | Rule::on_case => {
                Case(self.expr(&child[1]), self.case_arms(last, branch))
            }
            Rule::if_command | Rule::on_if => {
                let arms = node.all(child[0].rule).map(|arm| conditional(self, arm));
                If(
                    arms.collect(),
                    (last.rule != child[0].rule).then(|| branch(self, last)),
                )
            }
            _ => Switch(self.filled(last, "conditions", conditional)),
        }
    }

    fn runner(&mut self, node: &Node) -> Runner {
        let name = self.name(node.get(Rule::LOWER));
        match node.children[0].rule {
            Rule::EMPTY => Runner::Empty(name),
            Rule::LOST => Runner::Lost(name, node.find(Rule::pattern).map(|it| self.pattern(it))),
            _ if node.children.len() > 1 => Runner::Member(name, self.name(node.last())),
            _ => Runner::Channel(name),
        }
    }

    fn cancel(&mut self, node: &Node, on: Option<&Node>) -> CommandKind {
        let mut channels = self.names(node.get(Rule::names));
        match on {
            _ if !channels.is_empty() => {}
            Some(channel) => channels.push(self.name(channel)),
            None => self.faults.push(
                Diagnostic::error(Code::Syntax, "this `cancel` does not name a channel")
                    .label(node.span, "")
                    .help("Write `cancel c`. Only under `on c do` is the channel left out."),
            ),
        }
        CommandKind::Cancel(
            channels,
            node.find(Rule::expression).map(|it| self.expr(it)),
        )
    }

    fn fork_phrase(&mut self, node: &Node) -> ForkPhrase {
        ForkPhrase {
            channel: self.name(&node.children[0]),
            with: node.find(Rule::names).map(|names| self.names(names)),
            body: self.block(node.last()),
            span: node.span,
        }
    }

    fn plug_phrase(&mut self, node: &Node) -> PlugPhrase {
        let channels = node.find(Rule::channels).map(|it| self.channels(it));
        let body = self.block(node.last());
        if channels.is_none() && body.only_call().is_none() {
            self.faults.push(
                Diagnostic::error(Code::Syntax, "this phrase of a `plug` does not list its channels")
                    .label(node.span, "")
                    .help("A phrase is a call, `p(values | inputs => outputs)`, or `inputs => outputs -> commands`."),
            );
        }
        PlugPhrase {
            channels,
            body,
            span: node.span,
        }
    }
}
