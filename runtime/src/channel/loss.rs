//! Ends that are given up before their conversation is over.
//!
//! The peer of such an end is *lost*. Its holder may not know yet, and go on sending, so the end goes
//! to a *sink*: a process that throws away what arrives, until the other side is done too.

use super::{Channels, End, Pool};
use crate::abi::{Cargo, GUARDED, HOLDER, LOST, Moment, Stake, Watch};
use crate::failure::Cause;
use crate::heap::Value;
use crate::task::Process;
use std::ffi::c_void;
use std::ptr::{self, NonNull};
use std::time::{Duration, Instant};

/// A busy process gets this long to finish with what it has read, and longer if more is waiting.
const GRACE: Duration = Duration::from_millis(2);
const GRACE_WITH_BACKLOG: Duration = Duration::from_millis(50);

#[derive(Clone)]
pub struct Loss {
    cause: Cause,
    /// When its holder was first found busy with so many words unread.
    seen: Option<(Instant, usize)>,
}

fn cause_of(sink: Process) -> *const c_void {
    ptr::with_exposed_provenance(sink.variables()[1].get() as usize)
}

impl Channels {
    pub fn can_lose(&self) -> bool {
        !self.program.sink.is_null()
    }

    /// Gives up an end, or a pool and its members.
    pub fn cancel(&self, end: End, cause: &Cause) {
        if let Some(pool) = Pool::of(end) {
            let members = self.dissolve_pool(pool).into_iter();
            return members.for_each(|member| self.cancel(member, cause));
        }
        match end.peer() {
            Some(peer) if !end.has(LOST) => self.lose(peer, cause.clone()),
            _ if end.is_empty() => return self.finish_sinking(end, cause),
            _ => {}
        }
        // SAFETY: only a program that has sinks can cancel, and their resumption is static data.
        let sink = Process::new(self, unsafe { &*self.program.sink });
        sink.variables()[0].set(end.to_word());
        sink.variables()[1].set(cause.clone().into_raw().expose_provenance() as u64);
        end.waiter.set(None);
        self.push_ready(sink);
    }

    /// Runs a sink until it has a value to be freed, and must then be run again; or until it waits or ends.
    pub fn run_sink(&self, sink: Process) -> Option<Value> {
        let end = sink.ends().next()?;
        sink.set_waiting(false);
        end.waiter.set(None);
        // SAFETY: a sink holds its cause until it ends.
        let cause = || unsafe { Cause::copy_of_raw(cause_of(sink)) };
        while let Some((cargo, word)) = end.pop() {
            match cargo {
                Cargo::Word => {}
                // SAFETY: the writer marked the word as a value, and the queue owned it.
                Cargo::Value => return Some(unsafe { Value::from_word(word) }),
                // SAFETY: the writer marked the word as an end, and the queue owned it.
                Cargo::End => self.cancel(unsafe { End::from_word(word) }, &cause()),
            }
        }
        if end.peer().is_some() && !end.has(LOST) {
            self.wait_at(end, sink);
            return None;
        }
        // SAFETY: the sink ends here, and is in no queue.
        unsafe {
            self.finish_sinking(end, &Cause::from_raw(cause_of(sink)));
            sink.free(self);
        }
        None
    }

    fn finish_sinking(&self, end: End, cause: &Cause) {
        if let Some(theirs) = self.take_loss(end).filter(|theirs| !theirs.is(cause)) {
            theirs.hear();
        }
        self.close(end);
    }

    /// A signal for a process, and the end that gives it, which is listed in `called_off` if it is lost.
    pub fn local_signal(&self) -> (End, End) {
        let (signal, trigger) = self.open();
        trigger
            .waiter
            .set(NonNull::new(ptr::without_provenance_mut(HOLDER)));
        (signal, trigger)
    }

    /// Gives such a signal.
    pub fn pull(&self, trigger: End) {
        if let Some(signal) = trigger.peer() {
            signal.push(self, (Cargo::Word, 0));
        }
        self.close(trigger);
    }

    /// Marks an end as lost, and wakes whoever holds it.
    pub fn lose(&self, end: End, cause: Cause) {
        end.set(LOST, true);
        let loss = Loss { cause, seen: None };
        self.losses.borrow_mut().entry(end).or_insert(loss);
        let holder = end
            .waiter
            .take()
            .map(|it| it.as_ptr().map_addr(|it| it & !HOLDER));
        if holder.is_some_and(|it| it.is_null()) {
            self.called_off.borrow_mut().push(end);
        }
        let holder = holder.and_then(NonNull::new).map(Process);
        if let Some(holder) = holder.filter(|holder| holder.is_waiting()) {
            self.push_ready(holder);
        }
    }

    /// A process that goes on with a new half each time must not outrun the loss, or get its grace anew.
    #[cold]
    pub fn share_loss(&self, whole: End, half: End) {
        let mut losses = self.losses.borrow_mut();
        let loss = losses[&whole].clone();
        losses.insert(half, loss);
        half.set(LOST, true);
    }

    #[cold]
    pub(super) fn pass_on_loss(&self, from: End, to: End) {
        self.take_loss(from)
            .into_iter()
            .for_each(|cause| self.lose(to, cause));
    }

    pub fn take_loss(&self, end: End) -> Option<Cause> {
        let loss = end.has(LOST).then(|| self.losses.borrow_mut().remove(&end));
        end.set(LOST, false);
        Some(loss??.cause)
    }

    /// The end is closed. If it had a `lost` arm, its holder has got all that it wanted.
    #[cold]
    pub(super) fn forget_loss(&self, end: End) {
        if let Some(cause) = self.take_loss(end).filter(|_| end.has(GUARDED)) {
            cause.hear();
        }
    }

    pub fn cause_of_loss(&self, end: End) -> Option<Cause> {
        Some(self.losses.borrow().get(&end)?.cause.clone())
    }

    /// Why the running process must stop, if it must for the sake of this end.
    pub fn doom(&self, end: End, stake: Stake, moment: Moment) -> Option<Cause> {
        let mut losses = self.losses.borrow_mut();
        let loss = losses.get_mut(&end)?;
        let is_spared = match self.context.activity.get().watch {
            _ if stake == Stake::Awaited => false,
            _ if end.has(GUARDED) => true,
            Watch::Service => !end.is_empty(),
            // Otherwise it would depend on timing whether the program ends.
            Watch::EndsProgram => stake == Stake::Idle && loss.cause.is_failure(),
            Watch::EndsProcess => false,
        };
        let is_due = moment != Moment::Busy || loss.has_had_grace(end.len());
        (!is_spared && is_due).then(|| loss.cause.clone())
    }
}

impl Loss {
    fn has_had_grace(&mut self, unread: usize) -> bool {
        let now = crate::os::clock::now();
        self.seen.take_if(|&mut (_, before)| before != unread);
        let (since, _) = *self.seen.get_or_insert((now, unread));
        now - since
            >= if unread == 0 {
                GRACE
            } else {
                GRACE_WITH_BACKLOG
            }
    }
}
