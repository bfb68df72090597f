//! Buffered output that never blocks a worker.
//!
//! A little text is written on the spot when the system has room for it. Anything else goes to a
//! writer thread, and a service that gets too far ahead of that thread is told to wait.

use super::spawn;
use crate::bridge::Waker;
use crate::os::signals::{self, Disposition};
use crate::os::threads::lock;
use crate::os::{ATOMIC_WRITE, Event, Fd, File};
use std::mem::take;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

/// Enough to make the cost of a system call vanish; it is also what a pipe holds.
const BATCH: usize = 64 << 10;
/// With this much text waiting behind the batch being written, the service sleeps.
const BACKLOG: usize = 4 * BATCH;
/// How many ticks text may wait: too short to notice, long enough to gather a batch.
const PATIENCE: u32 = 4;

/// Ends the program, given the port and the file that could not be written.
type OnFailure = fn(i64, Fd, &std::io::Error) -> !;

pub struct Output {
    port: i64,
    on_failure: OnFailure,
    state: Mutex<State>,
    /// Announces a change of `State::phase` or `State::wanted`.
    changed: Condvar,
    /// Spares `flush` and `tick` the lock when there is nothing to write.
    has_text: AtomicBool,
}

struct State {
    /// `None` for standard output, and for a terminal that has been closed.
    file: Option<File>,
    pending: Batch,
    age: u32,
    phase: Phase,
    has_writer: bool,
    /// The writer thread should take `pending` as soon as it can.
    wanted: bool,
    /// The file is to be closed after its last text.
    closing: bool,
    waiting: Vec<Waker>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Idle,
    Writing,
    /// A write has failed, and the thread that saw it is ending the program.
    Broken,
}

#[derive(Default)]
struct Batch {
    text: Vec<u8>,
    /// The parts that go to standard error. One queue keeps the two streams in order.
    errors: Vec<Range<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Normal,
    Error,
}

impl Output {
    pub const fn new(port: i64, file: Option<File>, on_failure: OnFailure) -> Self {
        let state = State {
            file,
            pending: Batch {
                text: Vec::new(),
                errors: Vec::new(),
            },
            age: 0,
            phase: Phase::Idle,
            has_writer: false,
            wanted: false,
            closing: false,
            waiting: Vec::new(),
        };
        Output {
            port,
            on_failure,
            state: Mutex::new(state),
            changed: Condvar::new(),
            has_text: AtomicBool::new(false),
        }
    }

    /// Appends what `write` writes, as one piece. Returns whether there is room for more.
    pub fn print(&'static self, stream: Stream, write: impl FnOnce(&mut Vec<u8>)) -> bool {
        let mut state = lock(&self.state);
        let Batch { text, errors } = &mut state.pending;
        let start = text.len();
        write(text);
        let end = text.len();
        if stream == Stream::Error {
            match errors.last_mut() {
                Some(last) if last.end == start => last.end = end,
                _ => errors.push(start..end),
            }
        }
        self.has_text.store(true, Relaxed);
        if end >= BATCH && !state.wanted {
            self.hand_over(&mut state);
        }
        state.has_room()
    }

    pub fn wait_for_room(&self, waker: Waker) {
        let mut state = lock(&self.state);
        if state.has_room() {
            waker.wake();
        } else {
            state.waiting.push(waker);
        }
    }

    /// Sends the pending text on its way.
    pub fn flush(&'static self) {
        if self.has_text.load(Relaxed) {
            self.send(lock(&self.state));
        }
    }

    pub fn tick(&'static self) {
        if self.has_text.load(Relaxed)
            && let Ok(mut state) = self.state.try_lock()
        {
            state.age += 1;
            if state.age >= PATIENCE {
                self.send(state);
            }
        }
    }

    /// Closes the file once its text is written, so that a reader of a named pipe sees the end.
    pub fn close(&'static self) {
        let mut state = lock(&self.state);
        state.closing = true;
        self.send(state);
    }

    /// Blocks until everything is written.
    pub fn drain(&self) {
        let state = lock(&self.state);
        let busy = |state: &mut State| state.phase != Phase::Idle;
        let state = self.changed.wait_while(state, busy);
        let state = state.unwrap_or_else(PoisonError::into_inner);
        drop(self.write(state, &mut Batch::default()));
    }

    /// Writes what can be written within `patience`.
    pub fn salvage(&'static self, patience: Duration) {
        let mut state = lock(&self.state);
        if !state.pending.text.is_empty() {
            self.hand_over(&mut state);
        }
        let busy = |state: &mut State| match state.phase {
            Phase::Idle => state.wanted,
            Phase::Writing => true,
            Phase::Broken => false,
        };
        drop(self.changed.wait_timeout_while(state, patience, busy));
    }

    fn send(&'static self, mut state: MutexGuard<'static, State>) {
        if state.wanted {
            return;
        }
        let Batch { text, errors } = &state.pending;
        let is_small = text.len() <= ATOMIC_WRITE && errors.is_empty();
        if state.phase == Phase::Idle && is_small && state.fd().is_ready(Event::Writable) {
            drop(self.write(state, &mut Batch::default()));
        } else {
            self.hand_over(&mut state);
        }
    }

    fn hand_over(&'static self, state: &mut State) {
        state.wanted = true;
        self.changed.notify_all();
        if !std::mem::replace(&mut state.has_writer, true) {
            spawn("campl-output", || self.keep_writing());
        }
    }

    fn keep_writing(&self) {
        let mut spare = Batch::default();
        let mut state = lock(&self.state);
        loop {
            let no_work = |state: &mut State| !state.wanted || state.phase != Phase::Idle;
            let woken = self.changed.wait_while(state, no_work);
            state = self.write(woken.unwrap_or_else(PoisonError::into_inner), &mut spare);
        }
    }

    /// Writes the pending text with the lock released. `spare` lends its memory for the next.
    fn write<'a>(
        &'a self,
        mut state: MutexGuard<'a, State>,
        spare: &mut Batch,
    ) -> MutexGuard<'a, State> {
        std::mem::swap(&mut state.pending, spare);
        self.has_text.store(false, Relaxed);
        (state.age, state.wanted, state.phase) = (0, false, Phase::Writing);
        let (fd, waiting) = (state.fd(), take(&mut state.waiting));
        drop(state);
        waiting.into_iter().for_each(Waker::wake);
        let written = spare.write_to(fd);

        let mut state = lock(&self.state);
        self.changed.notify_all();
        if let Err((fd, error)) = written {
            state.phase = Phase::Broken;
            drop(state);
            (self.on_failure)(self.port, fd, &error);
        }
        state.phase = Phase::Idle;
        if state.closing && state.pending.text.is_empty() {
            state.file = None;
        }
        state
    }
}

impl State {
    fn fd(&self) -> Fd {
        self.file.as_ref().map_or(Fd::OUTPUT, File::fd)
    }

    fn has_room(&self) -> bool {
        self.pending.text.len() < BACKLOG
    }
}

impl Batch {
    /// Empties the batch into `fd` and standard error.
    fn write_to(&mut self, fd: Fd) -> Result<(), (Fd, std::io::Error)> {
        // A closed pipe must come back as an error, or terminals would be left behind.
        static SURVIVE_CLOSED_PIPES: Once = Once::new();
        SURVIVE_CLOSED_PIPES.call_once(|| {
            signals::set(signals::SIGPIPE, Disposition::Ignore);
        });
        let write = |fd: Fd, bytes| fd.write_all(bytes).map_err(|error| (fd, error));
        let mut done = 0;
        for error in self.errors.drain(..) {
            write(fd, &self.text[done..error.start])?;
            done = error.end;
            write(Fd::ERROR, &self.text[error])?;
        }
        write(fd, &self.text[done..])?;
        self.text.clear();
        self.text.shrink_to(2 * BACKLOG);
        Ok(())
    }
}
