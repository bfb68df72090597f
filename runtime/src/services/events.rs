//! One thread that sleeps until a file is ready, a timer is due or a signal has come.

use super::{ending, lock, spawn, sys};
use crate::Waker;
use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::ffi::{c_int, c_short};
use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

static AGENDA: Mutex<Agenda> = Mutex::new(Agenda {
    watches: Vec::new(),
    timers: BinaryHeap::new(),
});
/// Makes the thread look at the agenda again. It exists once the thread does.
static BELL: OnceLock<File> = OnceLock::new();
static CAUGHT_SIGNAL: AtomicI32 = AtomicI32::new(0);

struct Agenda {
    watches: Vec<Watch>,
    timers: BinaryHeap<Reverse<Timer>>,
}

struct Watch {
    fd: RawFd,
    events: c_short,
    then: Box<dyn FnOnce() + Send>,
}

struct Timer {
    due: Instant,
    waker: Waker,
}

/// Calls `then` once, when `fd` has one of `events`, an error or a hang-up.
pub fn when_ready(fd: RawFd, events: c_short, then: impl FnOnce() + Send + 'static) {
    let then = Box::new(then);
    lock(&AGENDA).watches.push(Watch { fd, events, then });
    ring(bell());
}

pub fn wake_after(delay: Duration, waker: Waker) {
    let due = Instant::now() + delay;
    let mut agenda = lock(&AGENDA);
    let is_next = agenda.timers.peek().is_none_or(|next| due < next.0.due);
    agenda.timers.push(Reverse(Timer { due, waker }));
    drop(agenda);
    if is_next {
        ring(bell());
    }
}

/// From now on, a signal to end goes through [`ending::interrupted`].
pub fn catch_interrupts() {
    extern "C" fn caught(signal: c_int) {
        CAUGHT_SIGNAL.store(signal, SeqCst);
        BELL.get().map(ring);
    }
    bell();
    let handle = sys::Disposition::Handle(caught);
    sys::on_signal(libc::SIGINT, handle);
    sys::on_signal(libc::SIGTERM, handle);
    let under_nohup = sys::on_signal(libc::SIGHUP, handle);
    if under_nohup {
        sys::on_signal(libc::SIGHUP, sys::Disposition::Ignore);
    }
}

fn bell() -> &'static File {
    BELL.get_or_init(|| {
        let bell = sys::event_counter().unwrap_or_else(|error| {
            ending::fail_at_once(&format!("cannot wait: {}", sys::describe(&error)))
        });
        spawn("campl-events", || serve(BELL.wait()));
        bell
    })
}

/// One system call, so a signal handler may do it.
fn ring(mut bell: &File) {
    // It fails only when the counter is full, and then it is ringing already.
    let _ = bell.write(&1u64.to_ne_bytes());
}

fn serve(mut bell: &File) {
    let mut polled = Vec::new();
    loop {
        let agenda = lock(&AGENDA);
        polled.clear();
        polled.push(sys::watch(bell.as_raw_fd(), libc::POLLIN));
        let watches = agenda.watches.iter();
        polled.extend(watches.map(|watch| sys::watch(watch.fd, watch.events)));
        let next = agenda.timers.peek().map(|next| next.0.due);
        drop(agenda);

        let timeout = next.map(|due| due.saturating_duration_since(Instant::now()));
        sys::poll(&mut polled, timeout);
        if polled[0].revents != 0 {
            // The count itself means nothing.
            let _ = bell.read(&mut [0; 8]);
        }
        match CAUGHT_SIGNAL.load(SeqCst) {
            0 => {}
            signal => ending::interrupted(signal),
        }

        // Other threads only append, so the watches still line up with what was polled.
        let mut happened = polled[1..].iter().map(|watch| watch.revents != 0);
        let mut agenda = lock(&AGENDA);
        let watches = &mut agenda.watches;
        let ready: Vec<_> = watches
            .extract_if(.., |_| happened.next() == Some(true))
            .collect();
        let due = agenda.take_due(Instant::now());
        drop(agenda);
        due.into_iter().for_each(Waker::wake);
        ready.into_iter().for_each(|watch| (watch.then)());
    }
}

impl Agenda {
    fn take_due(&mut self, now: Instant) -> Vec<Waker> {
        let mut due = Vec::new();
        while self.timers.peek().is_some_and(|next| next.0.due <= now) {
            due.extend(self.timers.pop().map(|timer| timer.0.waker));
        }
        due
    }
}

impl Ord for Timer {
    fn cmp(&self, other: &Self) -> Ordering {
        self.due.cmp(&other.due)
    }
}

impl PartialOrd for Timer {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Timer {
    fn eq(&self, other: &Self) -> bool {
        self.due == other.due
    }
}

impl Eq for Timer {}
