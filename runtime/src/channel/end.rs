//! The life of a channel's ends.

use super::Channels;
use crate::abi::{self, CONGESTED, Family, HOLDER, INLINE_WORDS, LOST, ON_LOAN, PROXY, WORD};
use crate::task::Process;
use std::cell::Cell;
use std::ops::Deref;
use std::ptr::{self, NonNull};

const END_WORDS: usize = size_of::<abi::End>() / WORD;

/// An end on this worker. It stays valid until it is closed or joined, after which linearity
/// ensures that no copy of this is used.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct End(pub(super) NonNull<abi::End>);

impl Deref for End {
    type Target = abi::End;

    fn deref(&self) -> &abi::End {
        // SAFETY: the invariant of the type.
        unsafe { self.0.as_ref() }
    }
}

impl End {
    /// # Safety
    /// The word is the address of a live end of this worker.
    pub unsafe fn from_word(word: u64) -> End {
        // SAFETY: a live end is not at address zero.
        End(unsafe { NonNull::new_unchecked(ptr::with_exposed_provenance_mut(word as usize)) })
    }

    pub fn to_word(self) -> u64 {
        self.0.as_ptr().expose_provenance() as u64
    }

    pub fn peer(self) -> Option<End> {
        self.peer.get().map(End)
    }

    pub fn waiter(self) -> Option<Process> {
        let waiter = self.waiter.get().filter(|it| it.addr().get() & HOLDER == 0);
        waiter.map(Process)
    }

    /// Makes a fresh cell into an end.
    ///
    /// # Safety
    /// The cell is large enough, and not in use.
    #[inline]
    pub(super) unsafe fn initialise(self, peer: End) {
        let fresh = abi::End {
            peer: Cell::new(Some(peer.0)),
            waiter: Cell::default(),
            buffer: Cell::new(self.inline_buffer()),
            read: Cell::default(),
            write: Cell::default(),
            limit: Cell::new(INLINE_WORDS as u32),
            flags: Cell::default(),
            passed_over: Cell::default(),
            inline_cargo: Cell::default(),
            inline_buffer: Cell::default(),
        };
        // SAFETY: the caller's promise.
        unsafe { self.0.write(fresh) };
    }

    pub fn has(self, flag: u8) -> bool {
        self.flags.get() & flag != 0
    }

    pub fn set(self, flag: u8, on: bool) {
        self.flags
            .update(|flags| if on { flags | flag } else { flags & !flag });
    }

    pub(super) fn inline_buffer(self) -> *mut u64 {
        // SAFETY: a field of a live end.
        unsafe { (&raw mut (*self.0.as_ptr()).inline_buffer).cast() }
    }
}

impl Process {
    pub fn ends(&self) -> impl Iterator<Item = End> {
        // SAFETY: the compiler puts the ends that the process holds first.
        self.end_variables()
            .iter()
            .map(|word| unsafe { End::from_word(word.get()) })
    }
}

impl Channels {
    #[inline]
    pub fn open(&self) -> (End, End) {
        let [one, other] = [(); 2].map(|()| End(self.allocate(Family::Channel, END_WORDS).cast()));
        for (end, peer) in [(one, other), (other, one)] {
            // SAFETY: the cell is fresh and of this size.
            unsafe { end.initialise(peer) };
        }
        (one, other)
    }

    /// Gives up an end that has nothing left to read.
    #[inline]
    pub fn close(&self, end: End) {
        if let Some(peer) = end.peer() {
            peer.peer.set(None);
            self.notify(peer);
        }
        self.discard(end);
    }

    /// Connects the peers of two ends to each other, and gives up both ends. What waits at one
    /// end goes on to the other's peer, behind what was sent there before.
    pub fn join(&self, one: End, other: End) {
        for (from, through) in [(one, other), (other, one)] {
            if let Some(reader) = through.peer() {
                reader.peer.set(from.peer.get());
                reader.append(self, from);
                reader.hold_back_if_ahead();
                if from.has(LOST) {
                    self.pass_on_loss(from, reader);
                }
                if !reader.is_empty() || reader.has(PROXY) || from.peer().is_none() {
                    self.notify(reader);
                }
            }
        }
        self.discard(one);
        self.discard(other);
    }

    /// Wakes the process that waits at an end, if any.
    #[inline]
    pub fn notify(&self, end: End) {
        if let Some(waiter) = end.waiter() {
            end.waiter.set(None);
            if waiter.is_waiting() {
                self.push_ready(waiter);
            }
        }
    }

    /// Has one of the runtime's own processes wait at an empty end, as generated code would.
    #[inline]
    pub(super) fn wait_at(&self, end: End, process: Process) {
        process.set_waiting(true);
        end.waiter.set(Some(process.0));
        if end.has(CONGESTED | ON_LOAN) {
            self.relieve(end);
            end.end_loan(self);
        }
        end.read.set(0);
        end.write.set(0);
    }

    /// Frees an end that no peer points to.
    #[inline]
    pub fn discard(&self, end: End) {
        if end.has(CONGESTED | LOST) {
            self.relieve(end);
            self.forget_loss(end);
        }
        end.free_buffer(self);
        // SAFETY: neither its holder nor its peer refers to it any more.
        unsafe { self.free(Family::Channel, END_WORDS, end.0.cast()) };
    }
}
