//! Every call to the operating system, behind an interface that knows nothing of CaMPL.

mod alarm;
pub mod children;
pub mod clock;
mod descriptors;
pub mod disk;
mod files;
pub mod leftovers;
pub mod memory;
mod poller;
mod program;
pub mod signals;
pub mod sockets;
pub mod threads;
mod unwinder;

pub use alarm::{Alarm, Bell};
pub use descriptors::{ATOMIC_WRITE, Event, Fd, Owned, Watch, poll, reserve_standard_numbers};
pub use files::{File, PrivateDirectory, create_directory, is_file, is_pipe, path_from};
pub use poller::{LastingFd, Poller, Readiness};
pub use program::{Child, arguments, exit, process_id, restore_name, run, variable, variables};

use std::io;
use std::time::Duration;

/// The system's words for an error, without the number that `Display` adds.
pub fn describe(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    text
}

pub fn is_out_of_descriptors(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(libc::EMFILE | libc::ENFILE))
}

/// The time since some moment in the past, which no one can set.
pub fn monotonic_time() -> Duration {
    read_clock(libc::CLOCK_MONOTONIC)
}

/// For the calls that return a negative number when they fail.
fn checked<Number: TryInto<usize>>(result: Number) -> io::Result<usize> {
    result.try_into().map_err(|_| io::Error::last_os_error())
}

fn read_clock(clock: libc::clockid_t) -> Duration {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: the pointer is to a live `timespec`.
    unsafe { libc::clock_gettime(clock, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

fn timespec(time: Duration) -> libc::timespec {
    libc::timespec {
        tv_sec: time.as_secs() as _,
        tv_nsec: time.subsec_nanos() as _,
    }
}
