//! How a program ends when the outside world ends it. These can be called from any thread.

use super::terminal::{self, Screens};
use super::{outputs, sys};
use crate::abi::CONSOLE_PORT;
use std::ffi::c_int;
use std::io;
use std::os::fd::RawFd;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

/// How long a stalled output may delay an end that cannot wait.
const GRACE: Duration = Duration::from_millis(500);

/// The program has ended by its own doing, and its output is written.
pub fn conclude() {
    take_charge();
    terminal::release(Screens::Keep);
}

pub fn interrupted(signal: c_int) -> ! {
    abandon();
    report(match signal {
        libc::SIGINT => "interrupted",
        _ => "terminated",
    });
    sys::die_of(signal)
}

pub fn closed_by_hand(terminal: i64) -> ! {
    fail(&format!(
        "terminal {terminal} was closed while the program was using it"
    ))
}

pub fn cannot_write(port: i64, fd: RawFd, error: &io::Error) -> ! {
    let target = match (port, fd) {
        // The reader has seen enough, as `head` does. That is no news to the user.
        (CONSOLE_PORT, _) if error.kind() == io::ErrorKind::BrokenPipe => {
            abandon();
            sys::die_of(libc::SIGPIPE)
        }
        (CONSOLE_PORT, libc::STDERR_FILENO) => "standard error".to_owned(),
        (CONSOLE_PORT, _) => "standard output".to_owned(),
        _ if terminal::get(port).is_on_screen() => closed_by_hand(port),
        _ => format!("terminal {port}"),
    };
    let cause = sys::describe(error);
    fail(&format!("cannot write to {target}: {cause}"))
}

pub fn fail_at(place: &str, message: &str) -> ! {
    abandon();
    exit_with(&format!("{place}: run-time error: {message}"))
}

fn fail(message: &str) -> ! {
    abandon();
    fail_at_once(message)
}

/// For when the means to clean up are themselves missing.
pub fn fail_at_once(message: &str) -> ! {
    exit_with(&format!("run-time error: {message}"))
}

fn exit_with(error: &str) -> ! {
    crate::trace::failure(error);
    report(error);
    sys::exit(1)
}

fn report(message: &str) {
    // If this fails too, there is nobody left to tell.
    if sys::poll_one(libc::STDERR_FILENO, libc::POLLOUT, Some(GRACE)) != 0 {
        let _ = sys::write_all(libc::STDERR_FILENO, format!("{message}\n").as_bytes());
    }
}

fn abandon() {
    take_charge();
    let deadline = Instant::now() + GRACE;
    for output in outputs() {
        output.salvage(deadline.saturating_duration_since(Instant::now()));
    }
    terminal::release(Screens::Remove);
}

/// Only the first thread to get here goes on, and it ends the program.
fn take_charge() {
    static TAKEN: AtomicBool = AtomicBool::new(false);
    if TAKEN.swap(true, SeqCst) {
        loop {
            std::thread::park();
        }
    }
}
