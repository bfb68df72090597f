//! Threads, and the cores that they run on.

use std::ffi::{CStr, c_void};
use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

pub use std::thread::{sleep, yield_now};

/// A thread only waits, makes system calls, or switches between the stacks that programs run on.
const STACK_BYTES: usize = 256 << 10;

type Job = Box<dyn FnOnce() + Send>;

/// The standard library's threads, and its ways to park them, abort if they cannot have memory.
pub fn spawn(name: &'static CStr, job: impl FnOnce() + Send + 'static) -> io::Result<()> {
    extern "C" fn run(start: *mut c_void) -> *mut c_void {
        // SAFETY: this is the box that `spawn` gave up.
        let (name, job) = *unsafe { Box::from_raw(start.cast::<(&CStr, Job)>()) };
        set_name(name);
        job();
        std::ptr::null_mut()
    }
    let start: *mut (&CStr, Job) = Box::into_raw(Box::new((name, Box::new(job) as Job)));
    // SAFETY: the attributes are initialised before they are used, and the job may be sent.
    let error = unsafe {
        let mut attributes = std::mem::zeroed();
        libc::pthread_attr_init(&mut attributes);
        libc::pthread_attr_setstacksize(&mut attributes, STACK_BYTES);
        libc::pthread_attr_setdetachstate(&mut attributes, libc::PTHREAD_CREATE_DETACHED);
        let error = libc::pthread_create(&mut 0, &attributes, run, start.cast());
        libc::pthread_attr_destroy(&mut attributes);
        error
    };
    if error == 0 {
        return Ok(());
    }
    // SAFETY: no thread has taken the box.
    drop(unsafe { Box::from_raw(start) });
    Err(io::Error::from_raw_os_error(error))
}

/// The first thread's name is also the program's.
pub(super) fn set_name(name: &CStr) {
    // SAFETY: the name is a live C string.
    unsafe { libc::prctl(libc::PR_SET_NAME, name.as_ptr()) };
}

/// Another thread is ending the program.
pub fn wait_for_ever() -> ! {
    loop {
        // SAFETY: the call has no precondition.
        unsafe { libc::pause() };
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
