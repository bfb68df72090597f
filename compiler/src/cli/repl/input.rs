//! Gathers the lines of standard input into entries.

use super::session::Session;
use super::terminal::Terminal;
use crate::cli::streams::{Blocking, complain};
use crate::source::{MAX_FILE_BYTES, decode};
use crate::syntax::{Progress, is_name_character, progress};
use std::cell::RefCell;
use std::io::{self, Read};

const PROMPT: &str = "campl> ";
const CONTINUATION: &str = "campl| ";

pub enum Line {
    Text(String),
    Interrupted,
    End,
}

pub struct Input<'a> {
    terminal: Option<Terminal<'a>>,
    /// What ended the last entry, and is no part of it.
    ahead: Option<Line>,
}

impl<'a> Input<'a> {
    pub fn new(session: &'a RefCell<Session>) -> Self {
        Input {
            terminal: Terminal::open(session),
            ahead: None,
        }
    }

    pub fn is_terminal(&self) -> bool {
        self.terminal.is_some()
    }

    /// `None` at the end of the input. Ctrl-C drops the entry that is being typed.
    pub fn entry(&mut self) -> Option<String> {
        loop {
            let entry = match self.line(PROMPT) {
                Line::End => return None,
                Line::Interrupted => None,
                Line::Text(line) if line.trim() == ":{" => self.block(),
                Line::Text(line) if line.trim_start().starts_with(':') => Some(line),
                Line::Text(line) => self.continued(line),
            };
            if entry.is_some() {
                return entry;
            }
        }
    }

    fn block(&mut self) -> Option<String> {
        let mut lines = Vec::new();
        loop {
            match self.line(CONTINUATION) {
                Line::Text(line) if line.trim() == ":}" => return Some(lines.join("\n")),
                Line::Text(line) => lines.push(line),
                Line::Interrupted => return None,
                Line::End => {
                    complain("The input ended before the `:}` of a `:{`.\n");
                    return None;
                }
            }
        }
    }

    fn continued(&mut self, mut entry: String) -> Option<String> {
        loop {
            let so_far = progress(&entry);
            if matches!(so_far, Progress::Ended) {
                return Some(entry);
            }
            match self.line(CONTINUATION) {
                Line::Interrupted => return None,
                Line::Text(line) if line.trim().is_empty() => return Some(entry),
                Line::Text(line) if !starts_another(&line, so_far) => entry += &format!("\n{line}"),
                next => {
                    self.ahead = Some(next);
                    return Some(entry);
                }
            }
        }
    }

    fn line(&mut self, prompt: &str) -> Line {
        match (self.ahead.take(), &mut self.terminal) {
            (Some(line), _) => line,
            (None, Some(terminal)) => terminal.line(prompt),
            (None, None) => piped_line(),
        }
    }
}

fn starts_another(line: &str, so_far: Progress) -> bool {
    let is_command = |rest: &str| rest.starts_with(|it: char| it.is_alphabetic() || it == '{');
    let word = line.split(|it| !is_name_character(it)).next();
    let carries_on = line.starts_with(char::is_whitespace)
        || line.starts_with("--")
        || matches!(word, Some("and" | "else" | "in" | "then" | "where"));
    line.strip_prefix(':').is_some_and(is_command)
        || (matches!(so_far, Progress::InBlock(2..)) && !carries_on)
}

/// Reads no further than the line's end, since what follows may be for a process that it starts.
fn piped_line() -> Line {
    let (mut bytes, mut byte) = (Vec::new(), [0]);
    while byte != *b"\n" && bytes.len() <= MAX_FILE_BYTES {
        match Blocking(io::stdin()).read_exact(&mut byte) {
            Ok(()) => bytes.extend(byte),
            Err(_) if bytes.is_empty() => return Line::End,
            Err(_) => break,
        }
    }
    match decode(&bytes).filter(|_| bytes.len() <= MAX_FILE_BYTES) {
        Some(text) => Line::Text(text.trim_end_matches('\n').to_owned()),
        None => {
            complain("The input is not lines of text.\n");
            Line::End
        }
    }
}
