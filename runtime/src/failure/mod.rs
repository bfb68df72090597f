//! Run-time errors: their places and causes, and ending the program with one, which any layer may have to do.

mod allocator;
mod cause;
mod place;

pub use cause::Cause;
pub use place::Place;

use crate::os::{self, Event, Fd};
use std::fmt::Display;
use std::sync::OnceLock;
use std::time::Duration;

pub const STATUS: i32 = 1;
/// How long a stalled output may delay an end that cannot wait.
pub const GRACE: Duration = Duration::from_millis(500);

const OUT_OF_MEMORY: &str = "run-time error: out of memory";

/// What the layers above must do before the program exits.
pub static TIDY_UP: OnceLock<fn()> = OnceLock::new();
/// Is told the message too, if the run is traced.
pub static WITNESS: OnceLock<fn(&str)> = OnceLock::new();

/// Exits once all output is written.
pub fn end(status: i32, message: Option<&str>) -> ! {
    TIDY_UP.get().inspect(|tidy_up| tidy_up());
    if let Some(message) = message {
        WITNESS.get().inspect(|witness| witness(message));
        report(message, None);
    }
    os::exit(status)
}

/// For a fault that has no place in the program's source.
pub fn die(message: impl Display) -> ! {
    end(STATUS, Some(&format!("run-time error: {message}")))
}

#[cold]
pub fn out_of_memory() -> ! {
    end(STATUS, Some(OUT_OF_MEMORY))
}

/// For when all has been tidied, or the means to do so are themselves missing.
pub fn end_at_once(message: &str) -> ! {
    WITNESS.get().inspect(|witness| witness(message));
    report(message, Some(GRACE));
    os::exit(STATUS)
}

/// Writes a line to standard error, if that has room in time. It needs no memory.
pub fn report(message: &str, patience: Option<Duration>) {
    if patience.is_none() || Fd::ERROR.wait(Event::Writable, patience) {
        // If this fails too, there is nobody left to tell.
        let _ = [message, "\n"].map(|text| Fd::ERROR.write_all(text.as_bytes()));
    }
}
