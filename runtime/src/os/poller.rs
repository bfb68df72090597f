//! Waiting for any number of descriptors at once. Each is reported when it changes, not while it stays ready.

use super::{Bell, Fd, Owned, checked};
use crate::abi::Callback;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, RawFd};
use std::sync::OnceLock;
use std::time::Duration;

/// Enough that a call costs little for each, and few enough that they are served within a tick or two.
const BATCH: usize = 256;

/// A descriptor that is never closed, as C would pass it.
pub type LastingFd = BorrowedFd<'static>;

/// Runs a library's own event loop until a descriptor changes, or for so many milliseconds unless that is -1. It may refuse.
/// It may also offer a descriptor of its own as readable, and does not make that change if the offer is taken.
type OtherLoop = extern "C" fn(LastingFd, i32, Callback<RawFd, bool>) -> bool;

static OTHER_LOOP: OnceLock<OtherLoop> = OnceLock::new();

pub struct Poller {
    epoll: Owned,
    /// Ends a wait from another thread.
    pub bell: Bell,
}

#[derive(Clone, Copy)]
pub struct Readiness {
    pub fd: Fd,
    /// For reading, and for writing.
    pub is_ready: [bool; 2],
    /// Reading will never have to wait again.
    pub has_ended: bool,
}

impl Poller {
    pub fn new() -> io::Result<Poller> {
        // SAFETY: the call takes no pointers, and its descriptor is no one else's.
        let epoll =
            unsafe { Owned::adopt(checked(libc::epoll_create1(libc::EPOLL_CLOEXEC))? as _) };
        let poller = Poller {
            epoll,
            bell: Bell::new()?,
        };
        // Each ring is a change, so it need never be silenced.
        poller.control(libc::EPOLL_CTL_ADD, poller.bell.0, libc::EPOLLIN)?;
        Ok(poller)
    }

    fn control(&self, action: i32, fd: Fd, events: i32) -> io::Result<()> {
        let mut event = libc::epoll_event {
            events: (events | libc::EPOLLET) as u32,
            u64: fd.0 as u64,
        };
        // SAFETY: the pointer is to a live event.
        checked(unsafe { libc::epoll_ctl(self.epoll.fd().0, action, fd.0, &mut event) }).map(drop)
    }

    /// From now on, each poller waits in that loop.
    pub fn sleep_in(other: OtherLoop) {
        OTHER_LOOP.get_or_init(|| other);
    }

    /// If it is ready already, that is reported too. Closing it removes it. Room to write is reported
    /// only on request, since a Unix socket would tell of it whenever the other side reads.
    pub fn add(&self, fd: Fd, reports_room: bool) -> io::Result<()> {
        let events =
            libc::EPOLLIN | libc::EPOLLRDHUP | if reports_room { libc::EPOLLOUT } else { 0 };
        self.control(libc::EPOLL_CTL_ADD, fd, events)
            .or_else(|_| self.control(libc::EPOLL_CTL_MOD, fd, events))
    }

    pub fn remove(&self, fd: Fd) {
        // It may have been closed meanwhile, which has removed it.
        let _ = self.control(libc::EPOLL_CTL_DEL, fd, 0);
    }

    /// Appends what has changed, after waiting for that if need be.
    pub fn wait(
        &'static self,
        timeout: Option<Duration>,
        changes: &mut Vec<Readiness>,
        has_reader: impl Fn(Fd) -> bool,
    ) {
        let milliseconds =
            |time: Duration| time.as_nanos().div_ceil(1_000_000).min(i32::MAX as u128) as i32;
        let mut limit = timeout.map_or(-1, milliseconds);
        if let Some(other) = OTHER_LOOP.get().filter(|_| limit != 0) {
            if self.poll(changes) {
                return;
            }
            let mut take = |number| {
                let fd = Some(Fd(number)).filter(|&fd| has_reader(fd));
                changes.extend(fd.map(|fd| Readiness {
                    fd,
                    is_ready: [true, false],
                    has_ended: false,
                }));
                fd.is_some()
            };
            match other(self.epoll.fd.as_fd(), limit, Callback::new(&mut take)) {
                // Whatever else has changed is found before the next wait.
                _ if !changes.is_empty() => return,
                true => limit = 0,
                false => {}
            }
        }
        self.collect(limit, changes);
    }

    /// The same without waiting.
    pub fn poll(&self, changes: &mut Vec<Readiness>) -> bool {
        self.collect(0, changes)
    }

    /// Says whether anything has happened, if only that the bell has rung.
    fn collect(&self, milliseconds: i32, changes: &mut Vec<Readiness>) -> bool {
        let mut events = [const { std::mem::MaybeUninit::<libc::epoll_event>::uninit() }; BATCH];
        // SAFETY: there is room for so many events.
        let count = unsafe {
            libc::epoll_wait(
                self.epoll.fd().0,
                events.as_mut_ptr().cast(),
                BATCH as i32,
                milliseconds,
            )
        };
        for event in &events[..count.max(0) as usize] {
            // SAFETY: the kernel has written so many.
            let libc::epoll_event { events, u64: fd } = unsafe { event.assume_init() };
            let has = |wanted: i32| events as i32 & (wanted | libc::EPOLLHUP | libc::EPOLLERR) != 0;
            let (fd, has_ended) = (Fd(fd as _), has(libc::EPOLLRDHUP));
            let is_ready = [has(libc::EPOLLIN) || has_ended, has(libc::EPOLLOUT)];
            changes.extend((fd != self.bell.0).then_some(Readiness {
                fd,
                is_ready,
                has_ended,
            }));
        }
        count > 0
    }
}
