//! How a program ends when the outside world ends it. These can be called from any thread.

use super::outputs;
use super::terminal::{self, Screens};
use crate::abi::CONSOLE_PORT;
use crate::failure::{self, GRACE};
use crate::os::signals::{self, Signal};
use crate::os::{self, Fd};
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Instant;

/// The program has ended by its own doing, and its output is written.
pub fn conclude() {
    take_charge();
    terminal::release(Screens::Keep);
}

/// From now on, a signal ends the program only once its leftovers are cleared up.
pub fn catch_interrupts() {
    crate::io::events::catch_interrupts(interrupted);
}

pub fn interrupted(signal: Signal) {
    if super::outside::system::announce(signal) {
        return;
    }
    abandon();
    let message = match signal {
        signals::SIGINT => "interrupted",
        _ => "terminated",
    };
    failure::report(message, Some(GRACE));
    signals::die_of(signal)
}

pub fn closed_by_hand(terminal: i64) -> ! {
    fail(&format!(
        "terminal {terminal} was closed while the program was using it"
    ))
}

pub fn cannot_write(port: i64, fd: Fd, error: &io::Error) -> ! {
    let target = match (port, fd) {
        // The reader has seen enough, as `head` does. That is no news to the user.
        (CONSOLE_PORT, _) if error.kind() == io::ErrorKind::BrokenPipe => {
            abandon();
            signals::die_of(signals::SIGPIPE)
        }
        (CONSOLE_PORT, Fd::ERROR) => "standard error".to_owned(),
        (CONSOLE_PORT, _) => "standard output".to_owned(),
        _ if terminal::get(port).is_on_screen() => closed_by_hand(port),
        _ => format!("terminal {port}"),
    };
    let cause = os::describe(error);
    fail(&format!("cannot write to {target}: {cause}"))
}

pub fn fail_at(place: &str, message: &str) -> ! {
    abandon();
    failure::end_at_once(&format!("{place}: run-time error: {message}"))
}

fn fail(message: &str) -> ! {
    abandon();
    failure::end_at_once(&format!("run-time error: {message}"))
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
        os::threads::wait_for_ever();
    }
    os::leftovers::clear_up();
}
