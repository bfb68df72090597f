use super::expression::variable;
use super::{Printer, by_side, commas};
use crate::generated::tree::{Block, Body, Channels, Command, Name, Runner};

fn channel(name: &Name) -> String {
    format!("c{}", name.0)
}

fn channels(channels: &Channels) -> String {
    by_side(channels.iter().map(|(name, side)| (channel(name), *side)))
}

fn runner(runner: &Runner) -> String {
    match runner {
        Runner::Channel(name) => channel(name),
        Runner::Member(name, pool) => format!("{} from {}", channel(name), channel(pool)),
        Runner::Empty(pool) => format!("empty {}", channel(pool)),
        Runner::Lost(name, None) => format!("lost {}", channel(name)),
        Runner::Lost(name, Some(why)) => format!("lost {} with {}", channel(name), variable(*why)),
    }
}

/// Such a phrase of a `plug` needs no list of channels.
fn is_call(block: &Block) -> bool {
    match &block[..] {
        [Command::Call(..) | Command::Use(..)] => true,
        [Command::Watch(inner)] => matches!(inner[..], [Command::Call(..)]),
        _ => false,
    }
}

impl Printer {
    pub(super) fn body(&self, body: &Body) -> String {
        format!(
            "{} -> {}",
            channels(&body.channels),
            self.block(&body.block)
        )
    }

    fn block(&self, block: &Block) -> String {
        match &block[..] {
            [] => "do {}".into(),
            [only] => self.command(only),
            _ => format!("do{}", self.items(block.iter().map(|c| self.command(c)))),
        }
    }

    fn arms<Head>(&self, arms: &[(Head, Block)], head: impl Fn(&Head) -> String) -> String {
        let arm =
            |(first, block): &(Head, Block)| format!("{} -> {}", head(first), self.block(block));
        self.items(arms.iter().map(arm))
    }

    fn command(&self, command: &Command) -> String {
        match command {
            Command::Let(pattern, expr) => {
                format!("let {} = {}", self.pattern(pattern), self.expr(expr))
            }
            Command::Put(expr, on) => format!("put {} on {}", self.expr(expr), channel(on)),
            Command::Get(pattern, on) => {
                format!("get {} on {}", self.pattern(pattern), channel(on))
            }
            Command::HPut {
                handle,
                channel: on,
                ..
            } => format!("hput {} on {}", self.global("H", *handle), channel(on)),
            Command::Split(on, parts) => {
                let parts = commas(parts.iter().map(channel));
                format!("split {} into {parts}", channel(on))
            }
            Command::Close(on) => format!("close {}", channel(on)),
            Command::Halt(on) => format!("halt {}", channel(on)),
            Command::Call(name, arguments, passed) => {
                let (name, arguments) = (self.global("p", *name), self.exprs(arguments));
                format!("{name}({arguments} | {})", channels(passed))
            }
            Command::Use(stored, argument, passed) => {
                let (stored, argument) = (self.expr(stored), self.expr(argument));
                format!("use({stored})({argument} | {})", channels(passed))
            }
            Command::Join([a, b], negated) => {
                let neg = if *negated { "neg " } else { "" };
                format!("{} |=| {neg}{}", channel(a), channel(b))
            }
            Command::Plug(phrases) => {
                let phrases = phrases.iter().map(|phrase| match is_call(&phrase.block) {
                    true => self.block(&phrase.block),
                    false => self.body(phrase),
                });
                format!("plug{}", self.items(phrases))
            }
            Command::Fork(on, branches) => {
                let branches = branches.iter().map(|branch| {
                    let with = match &branch.with[..] {
                        others @ [_, ..] if branch.is_listed => {
                            format!(" with {}", commas(others.iter().map(channel)))
                        }
                        _ => String::new(),
                    };
                    let block = self.block(&branch.block);
                    format!("{}{with} -> {block}", channel(&branch.channel))
                });
                format!("fork {} as{}", channel(on), self.items(branches))
            }
            Command::HCase(on, arms) => {
                let arms = self.arms(arms, |handle| self.global("H", *handle));
                format!("hcase {} of{arms}", channel(on))
            }
            Command::Race(arms) => format!("race{}", self.arms(arms, runner)),
            Command::Pool(name) => format!("pool {}", channel(name)),
            Command::Add(members, pool) => {
                let members = commas(members.iter().map(channel));
                format!("add {members} to {}", channel(pool))
            }
            Command::Cancel(names, message) => {
                let cause = message.map(|message| format!(" with (\"here\", {message:?})"));
                let names = commas(names.iter().map(channel));
                format!("cancel {names}{}", cause.unwrap_or_default())
            }
            Command::Watch(block) => match &block[..] {
                [only @ (Command::Call(..) | Command::Plug(_))] => {
                    format!("watch {}", self.command(only))
                }
                _ => format!(
                    "watch do{}",
                    self.items(block.iter().map(|c| self.command(c)))
                ),
            },
            Command::Unheeded(block) => self.block(block),
            Command::If(condition, [yes, no]) => {
                let parts = format!("\nthen {}\nelse {}", self.block(yes), self.block(no));
                format!("if {}{}", self.expr(condition), parts.replace('\n', "\n  "))
            }
            Command::Case(subject, arms) => {
                let arms = self.arms(arms, |pattern| self.pattern(pattern));
                format!("case {} of{arms}", self.expr(subject))
            }
        }
    }
}
