//! Reading, writing and waiting on file descriptors.

use super::checked;
use std::ffi::c_int;
use std::io;
use std::os::fd::RawFd;
use std::time::Duration;

/// A pipe that is ready takes this much without blocking.
pub const ATOMIC_WRITE: usize = libc::PIPE_BUF;

/// A descriptor that someone else keeps open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Fd(pub(super) RawFd);

/// What to wait for. An error or a hang-up ends every wait.
#[derive(Clone, Copy)]
pub enum Event {
    Readable = libc::POLLIN as isize,
    Writable = libc::POLLOUT as isize,
    HangUp = 0,
}

#[repr(transparent)]
pub struct Watch(libc::pollfd);

impl Watch {
    pub fn new(fd: Fd, event: Event) -> Watch {
        Watch(libc::pollfd {
            fd: fd.0,
            events: event as _,
            revents: 0,
        })
    }

    pub fn has_happened(&self) -> bool {
        self.0.revents != 0
    }
}

/// Waits until one of `watches` has happened, the time is up, or a signal arrives.
pub fn poll(watches: &mut [Watch], timeout: Option<Duration>) {
    let timeout = timeout.map(timespec);
    let timeout = timeout
        .as_ref()
        .map_or(std::ptr::null(), std::ptr::from_ref);
    let (first, count) = (watches.as_mut_ptr().cast(), watches.len() as libc::nfds_t);
    // SAFETY: a watch is a `pollfd`, and `timeout` is null or points at a live local.
    unsafe { libc::ppoll(first, count, timeout, std::ptr::null()) };
}

fn timespec(time: Duration) -> libc::timespec {
    libc::timespec {
        tv_sec: time.as_secs() as _,
        tv_nsec: time.subsec_nanos() as _,
    }
}

impl Fd {
    pub const INPUT: Fd = Fd(libc::STDIN_FILENO);
    pub const OUTPUT: Fd = Fd(libc::STDOUT_FILENO);
    pub const ERROR: Fd = Fd(libc::STDERR_FILENO);

    /// Takes the result of a call that makes a descriptor, which is then never closed.
    fn lasting(result: c_int) -> io::Result<Fd> {
        checked(result).map(|_| Fd(result))
    }

    /// Whether the event has happened within `timeout`.
    pub fn wait(self, event: Event, timeout: Option<Duration>) -> bool {
        let mut watches = [Watch::new(self, event)];
        poll(&mut watches, timeout);
        watches[0].has_happened()
    }

    pub fn is_ready(self, event: Event) -> bool {
        self.wait(event, Some(Duration::ZERO))
    }

    /// Appends at most `limit` bytes to `buffer`, with one call.
    pub fn read(self, buffer: &mut Vec<u8>, limit: usize) -> io::Result<usize> {
        buffer.reserve(limit);
        let spare = buffer.spare_capacity_mut().as_mut_ptr();
        // SAFETY: there is room for `limit` bytes at `spare`.
        let count = checked(unsafe { libc::read(self.0, spare.cast(), limit) })?;
        // SAFETY: the kernel has just initialised these bytes.
        unsafe { buffer.set_len(buffer.len() + count) };
        Ok(count)
    }

    /// Blocks until all is written, even if another program has made the file non-blocking.
    pub fn write_all(self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            // SAFETY: the pointer and length are those of a live slice.
            match checked(unsafe { libc::write(self.0, bytes.as_ptr().cast(), bytes.len()) }) {
                Ok(count) => bytes = &bytes[count..],
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    self.wait(Event::Writable, None);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    pub fn is_terminal(self) -> bool {
        // SAFETY: any number may be asked about.
        unsafe { libc::isatty(self.0) == 1 }
    }

    /// Drops what was typed at a terminal and has not been read.
    pub fn discard_input(self) {
        // SAFETY: the call takes no pointers.
        unsafe { libc::tcflush(self.0, libc::TCIFLUSH) };
    }
}

/// Readable from when it is rung until it is silenced.
pub struct Bell(pub Fd);

impl Bell {
    pub fn new() -> io::Result<Bell> {
        // SAFETY: the call takes no pointers.
        Fd::lasting(unsafe { libc::eventfd(0, libc::EFD_CLOEXEC | libc::EFD_NONBLOCK) }).map(Bell)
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
