//! What only a program that can lose a channel needs: one that has a `cancel` or a `watch`.

use std::ffi::c_void;
use std::ptr;

/// The other end has been given up. Nothing will come after the words that wait here.
pub const LOST: u8 = 8;
/// The end's holder has said what to do if it is lost, so that does not stop it.
pub const GUARDED: u8 = 16;

/// Added to an end's waiter if that waits for other ends, and is woken only by a loss here.
pub const HOLDER: usize = 1;

/// The message of a loss that is no failure.
pub const CANCELLED: &str = "cancelled";

/// What an end means to a process that has no `lost` arm for it.
#[repr(u64)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stake {
    /// It will send or receive there.
    Needed,
    /// It will only close it, or hand it on.
    Idle,
    /// It is waiting for a word there.
    Awaited,
}

/// What a process is doing when it finds an end lost.
#[repr(u64)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    Busy,
    AboutToWait,
}

/// What an error does. It is the last word of each frame.
#[repr(u64)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watch {
    EndsProgram,
    EndsProcess,
    /// The same, and nothing stops the process before it has read all that was sent to it.
    Service,
}

/// The state of the code that is running, which goes with it to another stack's turn or worker.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Activity {
    /// Not null while the process is being stopped: then each function gives up what it holds, and returns.
    pub cause: *const c_void,
    pub watch: Watch,
    /// While a function runs, the ends whose loss would stop its process, each with its [`Stake`]
    /// added, and then a zero.
    pub stakes: *const u64,
    /// The text that `show` is writing, if any.
    pub showing: *mut c_void,
}

impl Default for Activity {
    fn default() -> Activity {
        Activity {
            cause: ptr::null(),
            watch: Watch::EndsProgram,
            stakes: ptr::null(),
            showing: ptr::null_mut(),
        }
    }
}
