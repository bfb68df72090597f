//! What all workers of a program have in common.

use super::Worker;
use super::clock::Clock;
use super::stop::Ending;
use crate::abi::{Program, Resumption};
use crate::bridge::Exchange;
use crate::heap::Pool;
use crate::settings::Settings;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use std::thread;

/// A worker's own stack only switches between the stacks that programs run on.
const THREAD_STACK_BYTES: usize = 256 << 10;

pub struct Shared {
    pub program: &'static Program,
    pub settings: Settings,
    pub exchange: Exchange,
    pub(super) clock: Clock,
    pub(super) ending: OnceLock<Ending>,
    pool: Mutex<Pool>,
    /// Workers start when there is work for them, and the cores are counted only then.
    unstarted: OnceLock<AtomicUsize>,
    several_workers: AtomicBool,
    /// The workers that are not waiting for work. Only a hint.
    pub(super) working: AtomicUsize,
    /// The nanoseconds that the first worker has spent idle or on couriers.
    pub(super) lost_at_home: AtomicU64,
}

// SAFETY: the program's tables are immutable static data, and the other fields are `Sync`.
unsafe impl Sync for Shared {}

impl Shared {
    pub fn new(program: &'static Program, settings: Settings) -> &'static Shared {
        Box::leak(Box::new(Shared {
            program,
            settings,
            exchange: Exchange::default(),
            clock: Clock::default(),
            ending: OnceLock::new(),
            pool: Mutex::new(Pool::new()),
            unstarted: OnceLock::new(),
            several_workers: AtomicBool::new(false),
            working: AtomicUsize::new(0),
            lost_at_home: AtomicU64::new(0),
        }))
    }

    pub fn pool(&self) -> MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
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
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        let unstarted = self
            .unstarted
            .get_or_init(|| (self.settings.workers.unwrap_or_else(cores) - 1).into());
        unstarted
            .fetch_update(Relaxed, Relaxed, |count| count.checked_sub(1))
            .ok()?;
        let (sender, receiver) = mpsc::channel::<Newborn>();
        let builder = thread::Builder::new()
            .name("campl-worker".into())
            .stack_size(THREAD_STACK_BYTES);
        // If the system has no more threads to give, the workers that exist do the work.
        builder
            .spawn(move || receiver.recv().map(|newborn| newborn.0.work()))
            .ok()?;
        self.several_workers.store(true, Relaxed);
        let worker = Worker::new(self);
        let id = worker.id();
        sender.send(Newborn(worker)).ok().map(|()| id)
    }
}

struct Newborn(&'static Worker);

// SAFETY: the thread that made the worker keeps no reference to it.
unsafe impl Send for Newborn {}
