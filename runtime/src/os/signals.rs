//! Signals.

use std::ffi::c_int;
use std::sync::Once;

pub use libc::{SIGINT, SIGPIPE, SIGTERM};

pub type Signal = c_int;
/// May do only what is allowed in a signal handler.
type Handler = extern "C" fn(Signal);

/// Catches the signals that ask a program to end, except for those that it was told to ignore.
pub fn catch_interrupts(handler: Handler) {
    for signal in [SIGINT, libc::SIGTERM, libc::SIGHUP] {
        if swap(signal, None) != libc::SIG_IGN {
            swap(signal, Some(handler as libc::sighandler_t));
        }
    }
}

/// Makes a write to a pipe that no one reads an error like any other.
pub fn survive_closed_pipes() {
    static IGNORED: Once = Once::new();
    IGNORED.call_once(|| _ = swap(SIGPIPE, Some(libc::SIG_IGN)));
}

/// Makes a file that outgrows the limit on their size an error like any other.
pub fn survive_large_files() {
    extern "C" fn nothing(_: Signal) {}
    static CAUGHT: Once = Once::new();
    CAUGHT.call_once(|| {
        _ = swap(
            libc::SIGXFSZ,
            Some(nothing as Handler as libc::sighandler_t),
        )
    });
}

/// While this signal is ignored, the system throws away the status of each child.
pub(super) fn keep_children_to_wait_for() {
    swap(libc::SIGCHLD, Some(libc::SIG_DFL));
}

pub fn after_seconds(seconds: u32, handler: Handler) {
    swap(libc::SIGALRM, Some(handler as libc::sighandler_t));
    // SAFETY: the call takes no pointers.
    unsafe { libc::alarm(seconds) };
}

/// Ends the program the way `signal` would have, so that a shell sees the cause.
pub fn die_of(signal: Signal) -> ! {
    swap(signal, Some(libc::SIG_DFL));
    // SAFETY: the call takes no pointers.
    unsafe { libc::raise(signal) };
    super::exit(128 + signal)
}

/// Returns what a signal did until now, and changes that if there is a `new` way.
fn swap(signal: Signal, new: Option<libc::sighandler_t>) -> libc::sighandler_t {
    // SAFETY: an all-zero `sigaction` is valid, and `new` is a `Handler` or one of the system's own.
    unsafe {
        let mut before: libc::sigaction = std::mem::zeroed();
        let action = new.map(|sa_sigaction| libc::sigaction {
            sa_sigaction,
            sa_flags: libc::SA_RESTART | libc::SA_ONSTACK,
            ..before
        });
        let action = action.as_ref().map_or(std::ptr::null(), std::ptr::from_ref);
        libc::sigaction(signal, action, &mut before);
        before.sa_sigaction
    }
}
