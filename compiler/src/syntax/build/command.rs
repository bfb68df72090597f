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
        let commands = match node.find(Rule::commands) {
            Some(commands) => self.commands(commands, None),
            None => self.line(node.last(), None),
        };
        Block {
            commands,
            span: node.span,
        }
    }

    fn commands(&mut self, block: &Node, on: Option<&Node>) -> Vec<Command> {
        let line = |this: &mut Self, line: &Node| this.line(line, on);
        let lines = match self.is_draft {
            true => self.each(block, line),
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
        match node.rule {
            Rule::put | Rule::on_put => Put(self.expr(&child[1]), channel(self)),
            Rule::get | Rule::on_get => Get(self.pattern(&child[1]), channel(self)),
            Rule::hput | Rule::on_hput => PutHandle(self.name(&child[1]), channel(self)),
            Rule::hcase | Rule::on_hcase => {
                HandleCase(channel(self), self.each(last, Self::named_arm))
            }
            Rule::split | Rule::on_split => Split(channel(self), self.names(last)),
            Rule::fork | Rule::on_fork => Fork(
                channel(self),
                self.filled(last, "phrases", Self::fork_phrase),
            ),
            Rule::close | Rule::on_close => Close(channel(self)),
            Rule::halt | Rule::on_halt => Halt(channel(self)),
            Rule::on => On(channel(self), self.commands(last, Some(&child[1]))),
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
            Rule::race => Race(self.filled(last, "channels", Self::named_arm)),
            Rule::case_command => Case(
                self.expr(&child[1]),
                self.case_arms(last, |this, arm| this.arm(arm, Self::pattern, Self::block)),
            ),
            Rule::if_command => {
                let arms = node
                    .all(Rule::if_command_arm)
                    .map(|arm| self.conditional_arm(arm));
                If(arms.collect(), self.block(last))
            }
            _ => Switch(self.filled(last, "conditions", Self::conditional_arm)),
        }
    }

    fn named_arm(&mut self, node: &Node) -> Arm<Name, Block> {
        self.arm(node, |this, name| this.name(name), Self::block)
    }

    fn conditional_arm(&mut self, node: &Node) -> Arm<Expr, Block> {
        self.arm(node, Self::expr, Self::block)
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
        let is_call = matches!(
            body.commands[..],
            [Command {
                kind: CommandKind::Call(..) | CommandKind::Use(..),
                ..
            }]
        );
        if channels.is_none() && !is_call {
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
