//! The system calls that the standard library does not wrap.

use std::ffi::{CString, c_int, c_short};
use std::fs::File;
use std::io;
use std::os::fd::{FromRawFd, RawFd};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub fn watch(fd: RawFd, events: c_short) -> libc::pollfd {
    let revents = 0;
    libc::pollfd {
        fd,
        events,
        revents,
    }
}

/// Waits until one of `watched` has events, the time is up, or a signal arrives.
pub fn poll(watched: &mut [libc::pollfd], timeout: Option<Duration>) {
    let timeout = timeout.map(|timeout| libc::timespec {
        tv_sec: timeout.as_secs() as _,
        tv_nsec: timeout.subsec_nanos() as _,
    });
    let timeout = timeout
        .as_ref()
        .map_or(std::ptr::null(), std::ptr::from_ref);
    let count = watched.len() as libc::nfds_t;
    // SAFETY: `watched` has `count` entries, and `timeout` is null or points at a live local.
    unsafe { libc::ppoll(watched.as_mut_ptr(), count, timeout, std::ptr::null()) };
}

/// Which of `events` have happened on `fd` within `timeout`, along with errors and hang-ups.
pub fn poll_one(fd: RawFd, events: c_short, timeout: Option<Duration>) -> c_short {
    let mut watched = [watch(fd, events)];
    poll(&mut watched, timeout);
    watched[0].revents
}

pub fn is_ready(fd: RawFd, events: c_short) -> bool {
    poll_one(fd, events, Some(Duration::ZERO)) != 0
}

/// Appends at most `limit` bytes to `buffer`, with one call.
pub fn read(fd: RawFd, buffer: &mut Vec<u8>, limit: usize) -> io::Result<usize> {
    buffer.reserve(limit);
    let spare = buffer.spare_capacity_mut().as_mut_ptr();
    // SAFETY: there is room for `limit` bytes at `spare`.
    let count = unsafe { libc::read(fd, spare.cast(), limit) };
    let count = usize::try_from(count).map_err(|_| io::Error::last_os_error())?;
    // SAFETY: the kernel has just initialised these bytes.
    unsafe { buffer.set_len(buffer.len() + count) };
    Ok(count)
}

/// Blocks until all is written, even if another program has made `fd` non-blocking.
pub fn write_all(fd: RawFd, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        // SAFETY: the pointer and length are those of a live slice.
        let count = unsafe { libc::write(fd, bytes.as_ptr().cast(), bytes.len()) };
        match usize::try_from(count).map_err(|_| io::Error::last_os_error()) {
            Ok(count) => bytes = &bytes[count..],
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                poll_one(fd, libc::POLLOUT, None);
            }
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

pub fn find_byte(byte: u8, bytes: &[u8]) -> Option<usize> {
    // SAFETY: the pointer and length are those of a live slice.
    let found = unsafe { libc::memchr(bytes.as_ptr().cast(), byte.into(), bytes.len()) };
    (!found.is_null()).then(|| found.addr() - bytes.as_ptr().addr())
}

pub fn is_terminal(fd: RawFd) -> bool {
    // SAFETY: any number may be asked about.
    unsafe { libc::isatty(fd) == 1 }
}

pub fn discard_input(terminal: RawFd) {
    // SAFETY: the call takes no pointers.
    unsafe { libc::tcflush(terminal, libc::TCIFLUSH) };
}

/// A counter that is readable after it has been written to.
pub fn event_counter() -> io::Result<File> {
    // SAFETY: the call takes no pointers.
    let fd = unsafe { libc::eventfd(0, libc::EFD_CLOEXEC | libc::EFD_NONBLOCK) };
    if fd < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the descriptor is new, so nothing else owns it.
    Ok(unsafe { File::from_raw_fd(fd) })
}

/// A new directory that only this user can enter.
pub fn private_directory() -> io::Result<PathBuf> {
    let template = std::path::absolute(std::env::temp_dir())?.join("campl-XXXXXX");
    let mut path = CString::new(template.into_os_string().into_vec())?.into_bytes_with_nul();
    // SAFETY: `path` ends in a NUL, and the call only replaces the six letters before it.
    if unsafe { libc::mkdtemp(path.as_mut_ptr().cast()) }.is_null() {
        return Err(io::Error::last_os_error());
    }
    path.pop();
    Ok(std::ffi::OsString::from_vec(path).into())
}

pub fn make_fifo(path: &Path) -> io::Result<()> {
    let path = CString::new(path.as_os_str().as_bytes())?;
    // SAFETY: `path` is a live C string.
    match unsafe { libc::mkfifo(path.as_ptr(), 0o600) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

#[derive(Clone, Copy)]
pub enum Disposition {
    Default,
    Ignore,
    /// The function may do only what is allowed in a signal handler.
    Handle(extern "C" fn(c_int)),
}

/// Returns whether the signal was ignored until now.
pub fn on_signal(signal: c_int, disposition: Disposition) -> bool {
    let handler = match disposition {
        Disposition::Default => libc::SIG_DFL,
        Disposition::Ignore => libc::SIG_IGN,
        Disposition::Handle(handler) => handler as libc::sighandler_t,
    };
    // SAFETY: an all-zero `sigaction` is valid, and the handler has the type that it calls.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        let mut before: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = handler;
        action.sa_flags = libc::SA_RESTART | libc::SA_ONSTACK;
        libc::sigaction(signal, &action, &mut before);
        before.sa_sigaction == libc::SIG_IGN
    }
}

/// Ends the program the way `signal` would have, so that a shell sees the cause.
pub fn die_of(signal: c_int) -> ! {
    on_signal(signal, Disposition::Default);
    // SAFETY: the call takes no pointers.
    unsafe { libc::raise(signal) };
    exit(128 + signal)
}

/// Ends the program under the feet of its other threads.
pub fn exit(status: c_int) -> ! {
    // SAFETY: the call runs no code of ours and does not return.
    unsafe { libc::_exit(status) }
}

/// The system's words for an error, without the number that `Display` adds.
pub fn describe(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    text
}
