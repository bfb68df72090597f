//! One thread that sleeps until a file is ready, a timer is due or a signal has come.

use super::{essential, spawn};
use crate::bridge::Waker;
use crate::os::signals::{self, Signal};
use crate::os::threads::lock;
use crate::os::{self, Alarm, Bell, Event, Fd};
use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

/// Fewer timers than this are not worth looking through.
const MIN_PURGE: usize = 1024;

static AGENDA: Mutex<Agenda> = Mutex::new(Agenda {
    watches: Vec::new(),
    timers: BinaryHeap::new(),
    next_purge: MIN_PURGE,
});
/// Makes the thread look at the agenda again. It exists once the thread does.
static BELL: OnceLock<Bell> = OnceLock::new();
static CAUGHT_SIGNAL: AtomicI32 = AtomicI32::new(0);
static ON_INTERRUPT: OnceLock<fn(Signal)> = OnceLock::new();

struct Agenda {
    watches: Vec<Watch>,
    timers: BinaryHeap<Reverse<Timer>>,
    /// With so many timers, those that have been called off are dropped.
    next_purge: usize,
}

struct Watch {
    fd: Fd,
    event: Event,
    then: Box<dyn FnOnce() + Send>,
}

struct Timer {
    due: Instant,
    waker: Waker,
}

/// Calls `then` once, when `fd` has the event, an error or a hang-up.
pub fn when_ready(fd: Fd, event: Event, then: impl FnOnce() + Send + 'static) {
    let then = Box::new(then);
    lock(&AGENDA).watches.push(Watch { fd, event, then });
    bell().ring();
}

pub fn wake_after(delay: Duration, waker: Waker) {
    let due = Instant::now() + delay;
    let mut agenda = lock(&AGENDA);
    let is_next = agenda.timers.peek().is_none_or(|next| due < next.0.due);
    if agenda.timers.len() >= agenda.next_purge {
        agenda.timers.retain(|timer| timer.0.waker.is_wanted());
        agenda.next_purge = MIN_PURGE.max(2 * agenda.timers.len());
    }
    agenda.timers.push(Reverse(Timer { due, waker }));
    drop(agenda);
    if is_next {
        bell().ring();
    }
}

/// From now on, a signal to end makes the thread call `then`.
pub fn catch_interrupts(then: fn(Signal)) {
    extern "C" fn caught(signal: Signal) {
        CAUGHT_SIGNAL.store(signal, SeqCst);
        BELL.get().map(Bell::ring);
    }
    ON_INTERRUPT.get_or_init(|| then);
    bell();
    signals::catch_interrupts(caught);
}

/// Starts the thread now, while there are still descriptors for it.
pub fn prepare() {
    bell();
}

fn bell() -> &'static Bell {
    BELL.get_or_init(|| {
        let bell = essential("wait", Bell::new());
        let alarm = essential("wait", Alarm::new());
        spawn(c"campl-events", || serve(BELL.wait(), alarm));
        bell
    })
}

fn serve(bell: &Bell, alarm: Alarm) {
    let (mut polled, mut is_set) = (Vec::new(), false);
    loop {
        let agenda = lock(&AGENDA);
        polled.clear();
        polled.extend([bell.0, alarm.0].map(|fd| os::Watch::new(fd, Event::Readable)));
        let watches = agenda.watches.iter();
        polled.extend(watches.map(|watch| os::Watch::new(watch.fd, watch.event)));
        let next = agenda.timers.peek().map(|next| next.0.due);
        drop(agenda);

        if std::mem::replace(&mut is_set, next.is_some()) || next.is_some() {
            alarm.set(next);
        }
        os::poll(&mut polled, None);
        if polled[0].has_happened() {
            bell.silence();
        }
        match CAUGHT_SIGNAL.swap(0, SeqCst) {
            0 => {}
            signal => ON_INTERRUPT.wait()(signal),
        }

        // Other threads only append, so the watches still line up with what was polled.
        let mut happened = polled[2..].iter().map(os::Watch::has_happened);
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
