//! Input that never blocks a worker: it is read only when the system says that it is there.

use super::lines::Lines;
use super::{Router, events};
use crate::abi::InputState;
use crate::bridge::Waker;
use crate::os::threads::lock;
use crate::os::{self, Event, Fd};
use std::borrow::Cow;
use std::io::ErrorKind;
use std::sync::Mutex;

/// What a pipe holds.
const READ_SIZE: usize = 64 << 10;

pub struct Input {
    /// Without one, the text comes through [`Input::supply`].
    fd: Option<Fd>,
    state: Mutex<State>,
}

struct State {
    lines: Lines,
    /// Why the input ended, if that was not its natural end.
    failure: Option<String>,
    /// Present once inline terminals share this input with the console.
    router: Option<Router>,
    waiting: Vec<Waker>,
    watched: bool,
}

pub enum NoLine {
    NotYet,
    Ended,
    Failed(String),
}

impl Input {
    pub const fn new(fd: Option<Fd>) -> Self {
        let state = Mutex::new(State {
            lines: Lines::new(),
            failure: None,
            router: None,
            waiting: Vec::new(),
            watched: false,
        });
        Input { fd, state }
    }

    /// From now on, each line goes to the port that it names.
    pub fn share(&self, router: impl FnOnce() -> Router) {
        lock(&self.state).router.get_or_insert_with(router);
    }

    /// Gives the next line for `port` to `take`.
    pub fn read_line<T>(&self, port: i64, take: impl FnOnce(Cow<str>) -> T) -> Result<T, NoLine> {
        let mut state = lock(&self.state);
        if !state.has_line(port) {
            self.fill(&mut state);
        }
        let State { lines, router, .. } = &mut *state;
        let line = match router {
            None => lines.take_line().map(take),
            Some(router) => router.take_line(port, lines).map(|line| take(line.into())),
        };
        line.ok_or_else(|| match &state.failure {
            Some(failure) => NoLine::Failed(failure.clone()),
            None if state.lines.has_ended() => NoLine::Ended,
            None => NoLine::NotYet,
        })
    }

    pub fn keep_original(&self) {
        lock(&self.state).lines.keep_original();
    }

    /// All that has arrived for `port`, as it came or as text, or else why the input has failed.
    pub fn read_rest(&self, port: i64, as_it_came: bool) -> Result<Vec<u8>, String> {
        let state = &mut *lock(&self.state);
        let lines = &mut state.lines;
        let rest = match &mut state.router {
            Some(router) => router
                .take_line(port, lines)
                .map_or(Vec::new(), |line| (line + "\n").into()),
            None if as_it_came => lines.take_original(),
            None => lines.take_text(),
        };
        state.failure.clone().map_or(Ok(rest), Err)
    }

    /// An input that has failed has "more", so that the next read reports the failure.
    pub fn state(&self, port: i64) -> InputState {
        let mut state = lock(&self.state);
        if !state.has_text(port) {
            self.fill(&mut state);
        }
        if state.has_text(port) || state.failure.is_some() {
            InputState::More
        } else if state.lines.has_ended() {
            InputState::Ended
        } else {
            InputState::Unknown
        }
    }

    /// Wakes `waker` when it is worth asking again.
    pub fn wait(&'static self, port: i64, waker: Waker) {
        let mut state = lock(&self.state);
        // Another reader may have filled the buffer since this one looked.
        if state.has_line(port) || state.lines.has_ended() {
            return waker.wake();
        }
        state.waiting.retain(Waker::is_wanted);
        state.waiting.push(waker);
        if let Some(fd) = self.fd
            && !std::mem::replace(&mut state.watched, true)
        {
            events::when_ready(fd, Event::Readable, || {
                let mut state = lock(&self.state);
                state.watched = false;
                state.wake_all();
            });
        }
    }

    /// Takes in bytes that another thread has read.
    pub fn supply(&self, bytes: &mut Vec<u8>, are_last: bool) {
        let mut state = lock(&self.state);
        state.lines.fill(|raw| raw.append(bytes));
        if are_last {
            state.lines.end();
        }
        state.wake_all();
    }

    fn fill(&self, state: &mut State) {
        let has_more = |fd: &Fd| !state.lines.has_ended() && fd.is_ready(Event::Readable);
        let Some(fd) = self.fd.filter(has_more) else {
            return;
        };
        match state.lines.fill(|raw| fd.read(raw, READ_SIZE)) {
            Ok(1..) => {}
            Err(error)
                if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            end => {
                state.failure = end.err().map(|error| os::describe(&error));
                state.lines.end();
            }
        }
        state.wake_all();
    }
}

impl State {
    fn has_line(&mut self, port: i64) -> bool {
        match &mut self.router {
            None => self.lines.has_line(),
            Some(router) => router.has_line(port, &mut self.lines),
        }
    }

    fn has_text(&mut self, port: i64) -> bool {
        self.has_line(port)
            || (self.router.is_none() && (self.lines.has_text() || self.lines.has_original()))
    }

    fn wake_all(&mut self) {
        self.waiting.drain(..).for_each(Waker::wake);
    }
}
