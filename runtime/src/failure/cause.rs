//! Why a channel was given up.

use super::{GRACE, Place, report};
use crate::abi::CANCELLED;
use std::borrow::Cow;
use std::ffi::c_void;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// One is shared by all the channels that a failure spreads to.
#[derive(Clone)]
pub struct Cause(Arc<Record>);

struct Record {
    place: Cow<'static, str>,
    /// None if it was done on purpose.
    error: Option<String>,
    is_heard: AtomicBool,
}

impl Cause {
    fn new(place: Cow<'static, str>, error: Option<String>) -> Cause {
        let is_heard = AtomicBool::new(error.is_none());
        Cause(Arc::new(Record {
            place,
            error,
            is_heard,
        }))
    }

    pub fn cancelled(place: Place) -> Cause {
        Cause::new(place.to_text(), None)
    }

    pub fn failed(place: Place, message: String) -> Cause {
        Cause::new(place.to_text(), Some(message))
    }

    /// The one that a `lost` arm has been told of in these words.
    pub fn passed_on(place: String, message: String) -> Cause {
        let cause = Cause::new(place.into(), (message != CANCELLED).then_some(message));
        cause.hear();
        cause
    }

    pub fn is_failure(&self) -> bool {
        self.0.error.is_some()
    }

    pub fn place(&self) -> &str {
        &self.0.place
    }

    pub fn message(&self) -> &str {
        self.0.error.as_deref().unwrap_or(CANCELLED)
    }

    /// Some process has dealt with it, or has said that it does not want to know.
    pub fn hear(&self) {
        self.0.is_heard.store(true, Relaxed);
    }

    /// For a failure that a process has dealt with, but that the user should know of.
    pub fn report(&self) {
        if self.is_failure() {
            report(&self.0.to_string(), Some(GRACE));
        }
    }

    pub fn is(&self, other: &Cause) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub fn into_raw(self) -> *const c_void {
        Arc::into_raw(self.0).cast()
    }

    /// # Safety
    /// The address is from [`Cause::into_raw`], and is not used again.
    pub unsafe fn from_raw(address: *const c_void) -> Cause {
        // SAFETY: the caller's promise.
        Cause(unsafe { Arc::from_raw(address.cast()) })
    }

    /// # Safety
    /// The address is from [`Cause::into_raw`], and has not been given to [`Cause::from_raw`].
    pub unsafe fn copy_of_raw(address: *const c_void) -> Cause {
        // SAFETY: the caller's promise, and the count that is taken is a new one.
        unsafe {
            Arc::increment_strong_count(address.cast::<Record>());
            Cause::from_raw(address)
        }
    }
}

impl fmt::Display for Record {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = self.error.as_deref().unwrap_or(CANCELLED);
        write!(out, "{}: run-time error: {message}", self.place)
    }
}

/// No error is lost. This takes no lock, since the exchange may drop a cause under its own.
impl Drop for Record {
    fn drop(&mut self) {
        if !*self.is_heard.get_mut() {
            report(
                &format!("{self} (under watch, but no process was left to tell)"),
                Some(GRACE),
            );
        }
    }
}
