//! Pools: any number of ends, of which a process takes whichever is ready.
//!
//! The ready members wait in the pool's own queue, so generated code races and reads it like any
//! end. Each other member has an *usher*: a process that is woken by its next word, and queues it.

use super::{Channels, End};
use crate::abi::{self, Cargo, FRAME_HEADER_WORDS, Family, Frame, GUARDED, LOST, WORD};
use crate::task::Process;
use std::cell::Cell;
use std::ops::Deref;
use std::ptr::{self, NonNull};

const POOL_WORDS: usize = size_of::<abi::Pool>() / WORD;

/// It stays valid until it is dissolved.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Pool(NonNull<abi::Pool>);

/// The variables of an usher. Its member is gone once its pool is.
#[repr(C)]
struct Usher {
    member: Cell<Option<End>>,
    pool: Cell<Option<Pool>>,
    before: Cell<Option<Process>>,
    after: Cell<Option<Process>>,
}

/// No one but this file makes or frees one, so its resumption need not know.
const USHER_WORDS: usize = FRAME_HEADER_WORDS + size_of::<Usher>() / WORD;

fn usher(process: &Process) -> &Usher {
    // SAFETY: only ushers come here, whose variables are these.
    unsafe { process.0.add(1).cast().as_ref() }
}

impl Deref for Pool {
    type Target = abi::Pool;

    fn deref(&self) -> &abi::Pool {
        // SAFETY: the invariant of the type.
        unsafe { self.0.as_ref() }
    }
}

impl Pool {
    pub fn of(end: End) -> Option<Pool> {
        (end.peer() == Some(end)).then_some(Pool(end.0.cast()))
    }

    pub fn as_end(self) -> End {
        End(self.0.cast())
    }

    pub fn members(self) -> usize {
        self.idle.get() + self.as_end().len()
    }

    fn link(self, process: Process) {
        let first = self.ushers.replace(Some(process.0)).map(Process);
        usher(&process).after.set(first);
        first.inspect(|first| usher(first).before.set(Some(process)));
        self.idle.update(|idle| idle + 1);
    }

    fn unlink(self, process: Process) {
        let (before, after) = (usher(&process).before.get(), usher(&process).after.get());
        match before {
            Some(before) => usher(&before).after.set(after),
            None => self.ushers.set(after.map(|after| after.0)),
        }
        after.inspect(|after| usher(after).before.set(before));
        self.idle.update(|idle| idle - 1);
    }
}

fn is_ready(member: End) -> bool {
    !member.is_empty() || member.has(LOST)
}

impl Channels {
    pub fn new_pool(&self) -> Pool {
        let pool = Pool(self.allocate(Family::Channel, POOL_WORDS).cast());
        // SAFETY: the cell is fresh and of this size, and all that follows its end starts as zeros.
        unsafe {
            pool.0.write_bytes(0, 1);
            pool.as_end().initialise(pool.as_end());
        }
        pool
    }

    #[inline(always)]
    pub fn add_to_pool(&self, member: End, pool: Pool) {
        member.set(GUARDED, true);
        if is_ready(member) {
            return pool.as_end().push(self, (Cargo::End, member.to_word()));
        }
        // SAFETY: the cell is fresh and of this size. Only a program that has ushers has pools.
        let process = unsafe {
            let cell = self.allocate(Family::Process, USHER_WORDS);
            let (next, resumption) = (Cell::default(), self.program.usher);
            let (member, pool) = (Cell::new(Some(member)), Cell::new(Some(pool)));
            let (before, after) = Default::default();
            cell.cast().write(Frame { next, resumption });
            cell.add(FRAME_HEADER_WORDS).cast().write(Usher {
                member,
                pool,
                before,
                after,
            });
            Process(cell.cast())
        };
        pool.link(process);
        self.wait_at(member, process);
    }

    /// Sends so many of the ready members to the back.
    pub fn pass_over_members(&self, pool: Pool, count: u64) {
        for member in (0..count).filter_map(|_| pool.as_end().pop()) {
            pool.as_end().push(self, member);
        }
    }

    pub fn is_usher(&self, process: Process) -> bool {
        ptr::eq(process.resumption(), self.program.usher)
    }

    #[inline(always)]
    pub fn run_usher(&self, process: Process) {
        let Usher { member, pool, .. } = usher(&process);
        if let Some((member, pool)) = member.get().zip(pool.get()) {
            if !is_ready(member) {
                return self.wait_at(member, process);
            }
            pool.unlink(process);
            pool.as_end().push(self, (Cargo::End, member.to_word()));
            self.notify(pool.as_end());
        }
        // SAFETY: it has been woken, so its member no longer names it, and it is in no list.
        unsafe { self.free(Family::Process, USHER_WORDS, process.0.cast()) };
    }

    /// Frees a pool, and gives its members, the ready ones first.
    pub fn dissolve_pool(&self, pool: Pool) -> Vec<End> {
        let ready = pool.as_end().take_all(self).into_iter();
        // SAFETY: a pool's words are its members.
        let mut members: Vec<End> = ready
            .map(|(_, word)| unsafe { End::from_word(word) })
            .collect();
        while let Some(process) = pool.ushers.get().map(Process) {
            pool.unlink(process);
            members.extend(
                usher(&process)
                    .member
                    .take()
                    .inspect(|it| it.waiter.set(None)),
            );
            // One that has been woken frees itself when its turn comes.
            if process.is_waiting() {
                self.run_usher(process);
            }
        }
        // SAFETY: its process has given it up, and no usher leads to it.
        unsafe { self.free(Family::Channel, POOL_WORDS, pool.0.cast()) };
        members
    }
}
