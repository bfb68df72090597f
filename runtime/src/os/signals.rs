//! The signals that end a program.

use std::ffi::c_int;

pub use libc::{SIGHUP, SIGINT, SIGPIPE, SIGTERM};

pub type Signal = c_int;

#[derive(Clone, Copy)]
pub enum Disposition {
    Default,
    Ignore,
    /// The function may do only what is allowed in a signal handler.
    Handle(extern "C" fn(Signal)),
}

/// Returns whether the signal was ignored until now.
pub fn set(signal: Signal, disposition: Disposition) -> bool {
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
pub fn die_of(signal: Signal) -> ! {
    set(signal, Disposition::Default);
    // SAFETY: the call takes no pointers.
    unsafe { libc::raise(signal) };
    super::exit(128 + signal)
}
