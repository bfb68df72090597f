//! Sorts the lines of one input by the port that each is meant for: `2: text` goes to port 2.

use super::lines::Lines;
use crate::abi::CONSOLE_PORT;
use std::collections::VecDeque;

pub struct Router {
    queues: Vec<Queue>,
    /// Where a line without a number goes.
    default: usize,
    /// With no console to claim them, such lines follow the last one that had a number.
    console_reads: bool,
    /// A person sees who is asking, so a line without a number may go to the only one who is.
    interactive: bool,
}

#[derive(Default)]
struct Queue {
    lines: VecDeque<String>,
    is_awaited: bool,
}

impl Router {
    pub fn new(last_port: usize, console_reads: bool, interactive: bool) -> Self {
        Router {
            queues: (0..=last_port).map(|_| Queue::default()).collect(),
            default: if console_reads {
                CONSOLE_PORT as usize
            } else {
                1
            },
            console_reads,
            interactive,
        }
    }

    /// Sorts `lines` until one is for `port`.
    pub(super) fn has_line(&mut self, port: i64, lines: &mut Lines) -> bool {
        let port = port as usize;
        self.queues[port].is_awaited = self.queues[port].lines.is_empty();
        while self.queues[port].is_awaited
            && let Some(line) = lines.take_line()
        {
            let (target, text) = self.address(&line);
            self.queues[target].lines.push_back(text.to_owned());
            self.queues[target].is_awaited = false;
        }
        !self.queues[port].is_awaited
    }

    pub(super) fn take_line(&mut self, port: i64, lines: &mut Lines) -> Option<String> {
        self.has_line(port, lines);
        self.queues[port as usize].lines.pop_front()
    }

    fn address<'a>(&mut self, line: &'a str) -> (usize, &'a str) {
        if let Some((port, text)) = split_number(line).filter(|&(port, _)| port < self.queues.len())
        {
            if !self.console_reads {
                self.default = port;
            }
            return (port, text);
        }
        let mut asking = (0..self.queues.len()).filter(|&port| self.queues[port].is_awaited);
        match (self.interactive.then(|| asking.next()), asking.next()) {
            (Some(Some(only)), None) => (only, line),
            _ => (self.default, line),
        }
    }
}

/// `2: text`, or `2:` for an empty line. `12:30` is just text.
fn split_number(line: &str) -> Option<(usize, &str)> {
    let (number, rest) = line.split_once(':')?;
    let text = rest.strip_prefix(' ').or(rest.is_empty().then_some(""))?;
    Some((number.parse().ok()?, text))
}
