//! What passes between the runtime and the NATS carrier. Each has its own copy of the standard
//! library, so they share only plain data.

use crate::Verdict;
use std::marker::PhantomData;

/// How the primitives that lead to the carrier start. A program without any is linked without it.
pub const CARRIER_PREFIX: &str = "campl_broker_";
pub const CARRIER_CALLS: [&str; 5] = [
    "campl_nats_call",
    "campl_nats_offer",
    "campl_nats_accept",
    "campl_nats_withdraw",
    "campl_nats_wait",
];

/// A `&str` as C would pass it.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Span<'a>(*const u8, usize, PhantomData<&'a str>);

impl<'a> Span<'a> {
    pub fn new(text: &'a str) -> Self {
        Span(text.as_ptr(), text.len(), PhantomData)
    }

    pub fn text(self) -> &'a str {
        // SAFETY: it was made from a string that lives this long.
        unsafe { str::from_utf8_unchecked(std::slice::from_raw_parts(self.0, self.1)) }
    }
}

const CAUSE_BYTES: usize = 400;

/// The outcome of a call: a number, or why there is none.
#[repr(C)]
pub struct Carried {
    verdict: Verdict,
    /// After a failure, the length of the cause.
    number: i64,
    cause: [u8; CAUSE_BYTES],
}

impl Carried {
    pub fn success(number: i64) -> Self {
        Carried {
            verdict: Verdict::Done,
            number,
            cause: [0; CAUSE_BYTES],
        }
    }

    pub fn failure(verdict: Verdict, text: &str) -> Self {
        let (mut cause, length) = ([0; CAUSE_BYTES], text.len().min(CAUSE_BYTES));
        cause[..length].copy_from_slice(&text.as_bytes()[..length]);
        Carried {
            verdict,
            number: length as i64,
            cause,
        }
    }

    pub fn result(&self) -> Result<i64, (Verdict, String)> {
        match self.verdict {
            Verdict::Done => Ok(self.number),
            verdict => Err((
                verdict,
                String::from_utf8_lossy(&self.cause[..self.number as usize]).into(),
            )),
        }
    }
}
