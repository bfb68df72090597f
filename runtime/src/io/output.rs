//! Buffered output that never blocks a worker.
//!
//! A little text is written on the spot when the system has room for it. Anything else goes to a
//! writer thread, and a service that gets too far ahead of that thread is told to wait.

use super::batch::{BATCH, Batch, Stream};
use super::spawn;
use crate::bridge::Waker;
use crate::os::threads::lock;
use crate::os::{Event, Fd, File};
use std::borrow::Cow;
use std::mem::take;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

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
    /// Those that wait until `pending` has been written, and not just until it is taken.
    lenders: Vec<Waker>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Idle,
    Writing,
    /// A write has failed, and the thread that saw it is ending the program.
    Broken,
}

impl Output {
    pub const fn new(port: i64, file: Option<File>, on_failure: OnFailure) -> Self {
        let state = State {
            file,
            pending: Batch::new(),
            age: 0,
            phase: Phase::Idle,
            has_writer: false,
            wanted: false,
            closing: false,
            waiting: Vec::new(),
            lenders: Vec::new(),
        };
        Output {
            port,
            on_failure,
            state: Mutex::new(state),
            changed: Condvar::new(),
            has_text: AtomicBool::new(false),
        }
    }

    /// Appends a text or a line, as one piece. Returns whether there is room for more.
    pub fn print(&'static self, stream: Stream, text: Cow<str>, ends_line: bool) -> bool {
        let bytes = match text {
            Cow::Borrowed(text) => Cow::Borrowed(text.as_bytes()),
            Cow::Owned(text) => Cow::Owned(text.into_bytes()),
        };
        self.add(|batch| batch.push(stream, bytes, ends_line))
    }

    /// The same, but long bytes are not copied.
    ///
    /// # Safety
    /// If it returns false, the bytes stay as they are until [`Output::wait_until_written`] is over.
    pub unsafe fn lend(
        &'static self,
        stream: Stream,
        bytes: &'static [u8],
        ends_line: bool,
    ) -> bool {
        if bytes.len() < BATCH {
            return self.add(|batch| batch.push(stream, bytes.into(), ends_line));
        }
        self.add(|batch| batch.push_long(stream, bytes.into(), ends_line));
        false
    }

    #[inline]
    fn add(&'static self, push: impl FnOnce(&mut Batch)) -> bool {
        let mut state = lock(&self.state);
        push(&mut state.pending);
        self.has_text.store(true, Relaxed);
        if state.pending.len() >= BATCH && !state.wanted {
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

    /// The next write comes after any that is under way, even if it has nothing to write.
    pub fn wait_until_written(&'static self, waker: Waker) {
        let mut state = lock(&self.state);
        state.lenders.push(waker);
        self.hand_over(&mut state);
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
        drop(self.write(state, &mut Batch::new()));
    }

    /// Writes what can be written within `patience`.
    pub fn salvage(&'static self, patience: Duration) {
        let mut state = lock(&self.state);
        if state.pending.len() > 0 {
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
        let is_small = state.pending.is_one_small_write();
        if state.phase == Phase::Idle && is_small && state.fd().is_ready(Event::Writable) {
            drop(self.write(state, &mut Batch::new()));
        } else {
            self.hand_over(&mut state);
        }
    }

    fn hand_over(&'static self, state: &mut State) {
        state.wanted = true;
        self.changed.notify_all();
        if !std::mem::replace(&mut state.has_writer, true) {
            spawn(c"campl-output", || self.keep_writing());
        }
    }

    fn keep_writing(&self) {
        let mut spare = Batch::new();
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
        let lenders = take(&mut state.lenders);
        drop(state);
        waiting.into_iter().for_each(Waker::wake);
        let written = spare.write_to(fd);
        if written.is_ok() {
            lenders.into_iter().for_each(Waker::wake);
        }

        let mut state = lock(&self.state);
        self.changed.notify_all();
        if let Err((fd, error)) = written {
            state.phase = Phase::Broken;
            drop(state);
            (self.on_failure)(self.port, fd, &error);
        }
        state.phase = Phase::Idle;
        if state.closing && state.pending.len() == 0 {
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
        self.pending.len() < BACKLOG
    }
}
