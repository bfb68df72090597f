//! What passes between the runtime and the NATS carrier. Each has its own copy of the standard
//! library, so they share only plain data.

use crate::Verdict;
use std::marker::PhantomData;
use std::mem::MaybeUninit;

/// How the primitives that lead to the carrier start. A program without any is linked without it.
pub const CARRIER_PREFIX: &str = "campl_broker_";
pub const CARRIER_CALLS: [&str; 10] = [
    "campl_nats_call",
    "campl_nats_offer",
    "campl_nats_accept",
    "campl_nats_withdraw",
    "campl_nats_wait",
    "campl_nats_read",
    "campl_nats_write",
    "campl_nats_finish",
    "campl_nats_hang_up",
    "campl_nats_forget",
];

/// A `&[u8]` as C would pass it.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Span<'a>(*const u8, usize, PhantomData<&'a [u8]>);

impl<'a> Span<'a> {
    pub fn new(bytes: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        let bytes = bytes.as_ref();
        Span(bytes.as_ptr(), bytes.len(), PhantomData)
    }

    pub fn bytes(self) -> &'a [u8] {
        // SAFETY: it was made from a slice that lives this long.
        unsafe { std::slice::from_raw_parts(self.0, self.1) }
    }

    pub fn text(self) -> String {
        String::from_utf8_lossy(self.bytes()).into_owned()
    }
}

/// A `&mut [MaybeUninit<u8>]` as C would pass it.
#[repr(C)]
pub struct Room<'a>(*mut MaybeUninit<u8>, usize, PhantomData<&'a mut [u8]>);

impl<'a> Room<'a> {
    pub fn new(room: &'a mut [MaybeUninit<u8>]) -> Self {
        Room(room.as_mut_ptr(), room.len(), PhantomData)
    }

    pub fn into_slice(self) -> &'a mut [MaybeUninit<u8>] {
        // SAFETY: it was made from a slice that it has borrowed for this long.
        unsafe { std::slice::from_raw_parts_mut(self.0, self.1) }
    }
}

/// A closure as C would pass it. Its code is that of the side which made it.
#[repr(C)]
pub struct Callback<'a, Argument, Answer> {
    closure: *mut (),
    call: unsafe extern "C" fn(*mut (), Argument) -> Answer,
    borrow: PhantomData<&'a mut ()>,
}

impl<'a, Argument, Answer> Callback<'a, Argument, Answer> {
    pub fn new<F: FnMut(Argument) -> Answer>(closure: &'a mut F) -> Self {
        unsafe extern "C" fn call<A, R, F: FnMut(A) -> R>(closure: *mut (), argument: A) -> R {
            // SAFETY: this is the closure that the callback has borrowed.
            unsafe { (*closure.cast::<F>())(argument) }
        }
        Callback {
            closure: std::ptr::from_mut(closure).cast(),
            call: call::<Argument, Answer, F>,
            borrow: PhantomData,
        }
    }

    pub fn call(&mut self, argument: Argument) -> Answer {
        // SAFETY: the two were made for each other.
        unsafe { (self.call)(self.closure, argument) }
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
