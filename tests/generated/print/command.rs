use super::{Printer, by_side, commas};
use crate::generated::tree::{Block, Body, Channels, Command, Name};

fn channel(name: &Name) -> String {
    format!("c{}", name.0)
}

fn channels(channels: &Channels) -> String {
    by_side(channels.iter().map(|(name, side)| (channel(name), *side)))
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
                let phrases = phrases.iter().map(|phrase| match &phrase.block[..] {
                    [call @ (Command::Call(..) | Command::Use(..))] => self.command(call),
                    _ => self.body(phrase),
                });
                format!("plug{}", self.items(phrases))
            }
            Command::Fork(on, branches) => {
                let branches = branches.iter().map(|branch| {
                    let with = match &branch.with[..] {
                        [] => String::new(),
                        others => format!(" with {}", commas(others.iter().map(channel))),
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
            Command::Race(arms) => format!("race{}", self.arms(arms, channel)),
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
