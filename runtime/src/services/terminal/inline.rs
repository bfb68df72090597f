//! Terminals on the console: `[2] text` comes from terminal 2, and `2: text` goes to it.

use super::LIMIT;
use crate::abi::CONSOLE_PORT;
use crate::services::lines::Lines;
use crate::services::output::{Stream, encode};
use crate::services::{console, sys};
use std::collections::VecDeque;
use std::sync::Once;

/// Prints `text` with the terminal's mark on each line. Returns whether there is room for more.
pub fn print(number: i64, text: impl Iterator<Item = char>) -> bool {
    let mark = format!("[{number}] ");
    console::OUTPUT.print(Stream::Normal, |buffer| {
        buffer.extend(mark.as_bytes());
        for char in text {
            encode([char].into_iter(), buffer);
            if char == '\n' {
                buffer.extend(mark.as_bytes());
            }
        }
        buffer.push(b'\n');
    })
}

/// A terminal is about to read: tells a person at the keyboard how to answer it.
pub fn explain_once(number: i64) {
    static EXPLAINED: Once = Once::new();
    EXPLAINED.call_once(|| {
        if sys::is_terminal(libc::STDIN_FILENO) {
            console::note(&format!(
                "to type to a terminal, start the line with its number, as in `{number}: hello`"
            ));
        }
    });
}

/// Sorts the lines of standard input by the port that each is meant for.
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
    pub fn new(console_reads: bool) -> Self {
        Router {
            queues: (0..=LIMIT).map(|_| Queue::default()).collect(),
            default: if console_reads {
                CONSOLE_PORT as usize
            } else {
                1
            },
            console_reads,
            interactive: sys::is_terminal(libc::STDIN_FILENO),
        }
    }

    /// Sorts `lines` until one is for `port`.
    pub fn has_line(&mut self, port: i64, lines: &mut Lines) -> bool {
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

    pub fn take_line(&mut self, port: i64, lines: &mut Lines) -> Option<String> {
        self.has_line(port, lines);
        self.queues[port as usize].lines.pop_front()
    }

    fn address<'a>(&mut self, line: &'a str) -> (usize, &'a str) {
        if let Some((port, text)) = split_number(line) {
            if !self.console_reads {
                self.default = port;
            }
            return (port, text);
        }
        let mut asking = (0..=LIMIT).filter(|&port| self.queues[port].is_awaited);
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
    let port = number.parse().ok().filter(|&port| port <= LIMIT)?;
    Some((port, text))
}
