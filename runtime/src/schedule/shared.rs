//! What all workers of a program have in common.

use super::claims::Claim;
use super::clock::Clock;
use super::stop::Ending;
use super::{Settings, Worker};
use crate::abi::{Program, Resumption};
use crate::bridge::Exchange;
use crate::heap::Pool;
use crate::os::threads::{self, lock};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

/// What the layers above need done from time to time.
pub struct Chores {
    /// About a millisecond has passed with a worker running. Must not block.
    pub tick: fn(),
    /// A worker is about to sleep.
    pub before_wait: fn(),
}

pub struct Shared {
    pub program: &'static Program,
    pub settings: Settings,
    pub exchange: Exchange,
    pub(super) clock: Clock,
    pub(super) ending: OnceLock<Ending>,
    pub(super) chores: Chores,
    pub(super) pool: Mutex<Pool>,
    pub(super) claims: Mutex<Vec<Claim>>,
    /// Workers start when there is work for them, and the cores are counted only then.
    unstarted: OnceLock<AtomicUsize>,
    several_workers: AtomicBool,
    /// No process that holds a pool may move, since its members would get new ends.
    pub pools_stay: AtomicBool,
    /// The workers that are not waiting for work. Only a hint.
    pub(super) working: AtomicUsize,
    /// A worker that has work, but too little.
    pub(super) underused: Mutex<Option<usize>>,
}

// SAFETY: the program's tables are immutable static data, and the other fields are `Sync`.
unsafe impl Sync for Shared {}

impl Shared {
    pub fn new(program: &'static Program, settings: Settings, chores: Chores) -> &'static Shared {
        Box::leak(Box::new(Shared {
            program,
            pool: Mutex::new(Pool::new(settings.workers != Some(1))),
            settings,
            pools_stay: AtomicBool::default(),
            chores,
            claims: Mutex::default(),
            exchange: Exchange::default(),
            clock: Clock::default(),
            ending: OnceLock::new(),

            unstarted: OnceLock::new(),
            several_workers: AtomicBool::new(false),
            working: AtomicUsize::new(0),
            underused: Mutex::default(),
        }))
    }

    pub fn root(&self) -> &'static Resumption {
        // SAFETY: static data that the compiler wrote.
        unsafe { &*self.program.root }
    }

    pub fn courier(&self) -> &'static Resumption {
        // SAFETY: static data that the compiler wrote.
        unsafe { &*self.program.courier }
    }

    pub(super) fn has_several_workers(&self) -> bool {
        self.several_workers.load(Relaxed)
    }

    pub(super) fn may_have_spare_worker(&self) -> bool {
        self.exchange.anyone_hungry()
            || self
                .unstarted
                .get()
                .is_none_or(|count| count.load(Relaxed) > 0)
    }

    /// A worker that has nothing to do, which is started if need be.
    pub(super) fn spare_worker(&'static self) -> Option<usize> {
        self.exchange.claim_hungry().or_else(|| self.start_worker())
    }

    fn start_worker(&'static self) -> Option<usize> {
        let unstarted = self
            .unstarted
            .get_or_init(|| (self.settings.workers.unwrap_or_else(threads::cores) - 1).into());
        unstarted
            .fetch_update(Relaxed, Relaxed, |count| count.checked_sub(1))
            .ok()?;
        // A worker counts as busy once it is made, so its thread must exist first.
        let cradle = Arc::new(Mutex::new(None));
        let (same_cradle, mut newborn) = (Arc::clone(&cradle), lock(&cradle));
        let work = move || {
            if let Some(Newborn(worker)) = lock(&same_cradle).take() {
                worker.work();
            }
        };
        // If the system has no more threads to give, the workers that exist do the work.
        threads::spawn(c"campl-worker", work).ok()?;
        self.several_workers.store(true, Relaxed);
        Some(newborn.insert(Newborn(Worker::new(self))).0.id())
    }
}

struct Newborn(&'static Worker);

// SAFETY: the thread that made the worker keeps no reference to it.
unsafe impl Send for Newborn {}
