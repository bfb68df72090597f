//! Descriptors that end a [`super::poll`]: when another thread says so, or when a time has come.

use super::{Fd, checked, read_clock, timespec};
use std::ffi::c_int;
use std::io;
use std::time::{Duration, Instant};

/// Readable from when it is rung until it is silenced.
pub struct Bell(pub Fd);

/// Readable once its time has come. Unlike a timeout, it runs on while the program is stopped.
pub struct Alarm(pub Fd);

/// Takes the result of a call that makes a descriptor, which is then never closed.
fn lasting(result: c_int) -> io::Result<Fd> {
    checked(result).map(|_| Fd(result))
}

impl Bell {
    pub fn new() -> io::Result<Bell> {
        // SAFETY: the call takes no pointers.
        lasting(unsafe { libc::eventfd(0, libc::EFD_CLOEXEC | libc::EFD_NONBLOCK) }).map(Bell)
    }

    /// One system call, so a signal handler may do it.
    pub fn ring(&self) {
        // SAFETY: the call takes no pointers. It fails only if the bell is ringing already.
        unsafe { libc::eventfd_write(self.0.0, 1) };
    }

    pub fn silence(&self) {
        // SAFETY: the pointer is to a live count, which means nothing.
        unsafe { libc::eventfd_read(self.0.0, &mut 0) };
    }
}

impl Alarm {
    pub fn new() -> io::Result<Alarm> {
        // SAFETY: the call takes no pointers.
        lasting(unsafe { libc::timerfd_create(libc::CLOCK_MONOTONIC, libc::TFD_CLOEXEC) })
            .map(Alarm)
    }

    /// Also silences it. The clock is read first, so a stop in between makes it early and never late.
    pub fn set(&self, due: Option<Instant>) {
        let on_clock = |due: Instant| {
            read_clock(libc::CLOCK_MONOTONIC) + due.saturating_duration_since(Instant::now())
        };
        let setting = libc::itimerspec {
            it_interval: timespec(Duration::ZERO),
            it_value: timespec(due.map_or(Duration::ZERO, on_clock)),
        };
        // SAFETY: the pointers are to a live setting, and null for the old one.
        unsafe {
            libc::timerfd_settime(
                self.0.0,
                libc::TFD_TIMER_ABSTIME,
                &setting,
                std::ptr::null_mut(),
            )
        };
    }
}
