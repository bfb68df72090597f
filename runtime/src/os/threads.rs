//! Threads, and the cores that they run on.

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

pub use std::thread::{Thread, park, sleep, yield_now};

/// A thread only waits, makes system calls, or switches between the stacks that programs run on.
const STACK_BYTES: usize = 256 << 10;

pub fn spawn(name: &str, job: impl FnOnce() + Send + 'static) -> io::Result<Thread> {
    let builder = thread::Builder::new().name(name.to_owned());
    let handle = builder.stack_size(STACK_BYTES).spawn(job)?;
    Ok(handle.thread().clone())
}

/// Another thread is ending the program.
pub fn wait_for_ever() -> ! {
    loop {
        park();
    }
}

/// A panic aborts the program, so no lock is ever left poisoned.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// How many the program may use.
pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Unlike the time of day, this stands still while the system gives the core to someone else.
pub fn time_on_core() -> Duration {
    super::read_clock(libc::CLOCK_THREAD_CPUTIME_ID)
}
