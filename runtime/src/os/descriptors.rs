//! Reading, writing and waiting on file descriptors.

use super::{checked, timespec};
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// A pipe that is ready takes this much without blocking.
pub const ATOMIC_WRITE: usize = libc::PIPE_BUF;

/// A descriptor that someone else keeps open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Fd(pub(super) RawFd);

/// A descriptor that is closed when this is dropped.
pub struct Owned {
    pub(super) fd: OwnedFd,
    /// Unlike its number, no other descriptor ever has this.
    pub serial: u64,
}

impl Owned {
    pub fn new(fd: impl Into<OwnedFd>) -> Owned {
        static SERIALS: AtomicU64 = AtomicU64::new(1);
        Owned {
            fd: fd.into(),
            serial: SERIALS.fetch_add(1, Relaxed),
        }
    }

    /// # Safety
    /// The descriptor is open, and nothing else will close it.
    pub unsafe fn adopt(number: RawFd) -> Owned {
        // SAFETY: as the caller promises.
        Owned::new(unsafe { OwnedFd::from_raw_fd(number) })
    }

    pub fn fd(&self) -> Fd {
        Fd(self.fd.as_raw_fd())
    }

    pub(super) fn never_block(self) -> io::Result<Owned> {
        // SAFETY: the pointer is to a live flag.
        checked(unsafe { libc::ioctl(self.fd().0, libc::FIONBIO, &1) }).map(|_| self)
    }

    /// Some file systems report only now that a write has failed.
    pub fn close(self) -> io::Result<()> {
        // SAFETY: the descriptor is ours, and is not used again.
        checked(unsafe { libc::close(self.fd.into_raw_fd()) }).map(drop)
    }
}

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

/// Fills the place of standard input, output or error if that is closed, or the next file to be
/// opened would get its number. The filler can be neither read nor written, just as before.
pub fn reserve_standard_numbers() {
    let mut watches = [Fd::INPUT, Fd::OUTPUT, Fd::ERROR].map(|fd| Watch::new(fd, Event::HangUp));
    poll(&mut watches, Some(Duration::ZERO));
    for _ in watches
        .iter()
        .filter(|watch| watch.0.revents & libc::POLLNVAL != 0)
    {
        // SAFETY: the path is a C string. The new descriptor gets the lowest free number.
        unsafe { libc::open(c"/".as_ptr(), libc::O_PATH | libc::O_CLOEXEC) };
    }
}

impl Fd {
    pub const INPUT: Fd = Fd(libc::STDIN_FILENO);
    pub const OUTPUT: Fd = Fd(libc::STDOUT_FILENO);
    pub const ERROR: Fd = Fd(libc::STDERR_FILENO);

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

    /// Like [`Fd::read`] for a file, but it fails where it would have to wait for the disk.
    pub fn read_cached(self, buffer: &mut Vec<u8>, limit: usize) -> io::Result<usize> {
        buffer.reserve(limit);
        let count = self.read_cached_into(&mut buffer.spare_capacity_mut()[..limit])?;
        if count == 0 {
            // Linux 5.9 and 5.10 can say so before the end.
            return self.read(buffer, limit);
        }
        // SAFETY: the kernel has just initialised these bytes.
        unsafe { buffer.set_len(buffer.len() + count) };
        Ok(count)
    }

    /// The same, but a count of 0 need not be the end.
    pub fn read_cached_into(self, room: &mut [MaybeUninit<u8>]) -> io::Result<usize> {
        let room = libc::iovec {
            iov_base: room.as_mut_ptr().cast(),
            iov_len: room.len(),
        };
        // SAFETY: the pointer and length are those of a live slice.
        checked(unsafe { libc::preadv2(self.0, &room, 1, -1, libc::RWF_NOWAIT) })
    }

    /// Writes some of the bytes, with one call.
    pub fn write(self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the pointer and length are those of a live slice.
        checked(unsafe { libc::write(self.0, bytes.as_ptr().cast(), bytes.len()) })
    }

    pub fn number(self) -> usize {
        self.0 as usize
    }

    /// Blocks until all is written, even if another program has made the file non-blocking.
    pub fn write_all(self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            match self.write(bytes) {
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

    /// Makes a terminal pass on each key as it is pressed, and show none by itself.
    pub fn take_over_editing(self) -> io::Result<()> {
        // SAFETY: an all-zero `termios` is valid, and both pointers are to it.
        unsafe {
            let mut settings: libc::termios = std::mem::zeroed();
            checked(libc::tcgetattr(self.0, &mut settings))?;
            settings.c_lflag &= !(libc::ICANON | libc::ECHO);
            (settings.c_cc[libc::VMIN], settings.c_cc[libc::VTIME]) = (1, 0);
            checked(libc::tcsetattr(self.0, libc::TCSANOW, &settings)).map(drop)
        }
    }
}
