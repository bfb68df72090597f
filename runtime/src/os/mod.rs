//! Every call to the operating system, behind an interface that knows nothing of CaMPL.

mod alarm;
mod descriptors;
mod files;
pub mod memory;
mod program;
pub mod signals;
pub mod threads;
mod unwinder;

pub use alarm::{Alarm, Bell};
pub use descriptors::{ATOMIC_WRITE, Event, Fd, Watch, poll, reserve_standard_numbers};
pub use files::{File, PrivateDirectory, create_directory, is_file, is_pipe, path_from};
pub use program::{Child, arguments, exit, process_id, restore_name, run, variable};

use std::io;
use std::time::Duration;

/// The system's words for an error, without the number that `Display` adds.
pub fn describe(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    text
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
