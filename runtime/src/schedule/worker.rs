//! A worker thread's state, and its loop.

use super::Shared;
use super::descriptors::Descriptors;
use super::load::Load;
use super::seeded::Seeded;
use super::stacks::Stacks;
use super::trial::Trial;
use crate::bridge::{Bridges, SLICE};
use crate::channel::{Channels, Elsewhere};
use crate::heap::Heap;
use crate::os::clock;
use crate::task::{Computation, Process, Reason, Task, Tasks};
use std::cell::Cell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// The sessions in which a reader holds up a writer. That must not fill the memory of either program.
pub static SLOW_PEERS: AtomicUsize = AtomicUsize::new(0);

/// Under stress, most values that cross are delayed as long ones are.
const STRESS_SLICE: usize = 2;

/// Aligned so that no two workers write to one cache line, or to a pair that is fetched together.
#[repr(C, align(128))]
pub struct Worker {
    bridges: Bridges,
    pub shared: &'static Shared,
    pub(super) trial: Trial,
    pub(super) load: Load,
    pub(super) seeded: Option<Box<Seeded>>,
    pub(super) descriptors: Descriptors,
    /// It gives no work away before this.
    pub(super) next_gift: Cell<Instant>,
    /// Nor does it loosen any values before this.
    pub(super) next_loosening: Cell<Instant>,
    /// How long it had nothing to do, the last time.
    pub(super) last_wait: Cell<Duration>,
    pub(super) stacks: Stacks,
    pub(super) ticks: Cell<u32>,
    pub(super) cancellations: Cell<u32>,
    /// The ticks that have found the running process inside a function.
    pub(super) computing_ticks: Cell<u32>,
    /// The processes that now run began their turn between two ticks, so the next does not end it. A request
    /// that is served within a tick thus never waits twice behind all others.
    began_late: Cell<bool>,
    /// Only services still run.
    pub(super) stopping: Cell<bool>,
    pub(super) finishes_program: Cell<bool>,
}

builds_on!(Worker, bridges: Bridges);

impl Worker {
    pub fn new(shared: &'static Shared) -> &'static Worker {
        let heap = Heap::new(shared.program, &shared.pool, shared.settings.check_leaks);
        let channels = Channels::new(Tasks::new(heap), shared.program);
        let first_slice = if shared.settings.stress {
            STRESS_SLICE
        } else {
            SLICE
        };
        let worker: &Worker = Box::leak(Box::new(Worker {
            bridges: Bridges::new(channels, &shared.exchange, shared.courier(), first_slice),
            shared,
            trial: Trial::default(),
            load: Load::new(),
            seeded: shared.settings.seed.map(|it| Box::new(Seeded::new(it))),
            descriptors: Descriptors::default(),
            next_gift: Cell::new(Instant::now()),
            next_loosening: Cell::new(Instant::now()),
            last_wait: Cell::default(),
            stacks: Stacks::default(),
            cancellations: Cell::default(),
            ticks: Cell::default(),
            computing_ticks: Cell::default(),
            began_late: Cell::default(),
            stopping: Cell::default(),
            finishes_program: Cell::default(),
        }));
        worker.id.set(shared.exchange.enrol(worker.interrupter()));
        shared
            .exchange
            .with_ports(|ports| ports.announces_closing = worker.can_lose());
        worker
    }

    /// Works until nothing is left to do anywhere.
    pub fn work(&'static self) {
        self.shared.working.fetch_add(1, Relaxed);
        self.shared.clock.wind(self.shared);
        self.switch_stacks();
        if self.finishes_program.get() {
            self.shared.finish();
        }
    }

    /// Runs processes until it is the turn of a computation on another stack, or of nothing ever again.
    pub(super) fn schedule(&'static self) -> Option<Computation> {
        if let Some(seeded) = &self.seeded {
            return self.schedule_by_seed(seeded);
        }
        self.attend(false);
        loop {
            let is_interrupted = self.interrupter().pending().is_some();
            if is_interrupted {
                self.attend(false);
            }
            self.computing_ticks.set(0);
            let task = self.pop_ready().map(Task::Process).or_else(|| {
                self.rebalance(false);
                self.pop_ready().map(Task::Process).or_else(|| {
                    let task = self.queue.pop();
                    self.began_late
                        .set(!is_interrupted && matches!(task, Some(Task::Process(_))));
                    task
                })
            });
            match task {
                Some(Task::Process(process)) => self.run(process),
                Some(Task::Computation(computation)) => return Some(computation),
                None if self.has_delays() => self.shorten_delay(),
                None if self.wait_for_work() => {}
                None => return None,
            }
        }
    }

    pub(super) fn run(&'static self, process: Process) {
        if self.stopping.get() {
            if !process.is_service() {
                return;
            }
            // Generated code would go straight on to the processes that this one wakes.
            self.interrupter().request_yield();
        }
        // SAFETY: the frame is in no queue, and we are on a stack whose limit `attend` has set.
        unsafe { (self.shared.program.enter)((&raw const self.context).cast(), process.0.as_ptr()) }
    }

    /// Deals with whatever interrupted the worker, and says whether a tick has ended a turn.
    /// `computing` says that it is inside a function.
    pub(super) fn attend(&'static self, computing: bool) -> bool {
        let reasons = self.interrupter().acknowledge(self.stacks.limit());
        if reasons.has(Reason::Stop) {
            self.stopping.set(true);
        }
        let has_ticked = match &self.seeded {
            Some(seeded) => self.count_step(seeded),
            None => reasons.has(Reason::Tick),
        };
        let is_spared = has_ticked && self.began_late.take();
        if is_spared {
            self.tick_aside(computing);
        } else if has_ticked {
            self.tick(computing);
        }
        if reasons.has(Reason::Post) {
            self.run_hurried_couriers();
        }
        if reasons.has(Reason::Mail) {
            self.read_mail();
            self.reconsider_staying();
        }
        has_ticked && !is_spared
    }

    /// The chores of each millisecond.
    pub(super) fn tick(&'static self, computing: bool) {
        self.ticks.update(|ticks| ticks.wrapping_add(1));
        self.sweep_if_due();
        self.shorten_delays_at_tick();
        let now = clock::now();
        self.queue_ready_processes(now);
        self.poll_descriptors();
        self.queue_ready_processes(now);
        self.review_backlogs(now, || self.elsewhere(false));
        self.even_out(now, computing);
    }

    /// The same, but the processes that are ready stay so.
    fn tick_aside(&'static self, computing: bool) {
        self.run_hurried_couriers();
        let ready = Vec::from_iter(std::iter::from_fn(|| self.pop_ready()));
        self.tick(computing);
        ready.into_iter().rev().for_each(|it| self.push_ready(it));
    }

    pub(super) fn elsewhere(&self, is_idle: bool) -> Elsewhere {
        Elsewhere {
            all_idle: is_idle && self.exchange.others_sleep(),
            output_is_stalled: self.exchange.output_is_stalled(),
            peer_is_stalled: super::descriptors::any_write_waits() || SLOW_PEERS.load(Relaxed) > 0,
        }
    }

    /// Empties the ready stack into the queue. Couriers run at once, as other workers wait for them.
    pub(super) fn queue_ready_processes(&self, now: Instant) {
        while let Some(process) = self.pop_ready() {
            if self.is_helper(process) {
                self.run_helper(process);
            } else {
                self.queue.push_task(now, Task::Process(process));
            }
        }
    }

    /// A process has saved itself, because of an interrupt or to let the processes that it has started run.
    pub fn give_way(&'static self, process: Process) {
        match self.interrupter().pending() {
            _ if let Some(seeded) = &self.seeded => seeded.stepping.set(Some(process)),
            None => self.queue.push_back(process),
            Some(reasons)
                if reasons.has(Reason::Tick) && !self.began_late.get()
                    || reasons.has(Reason::Yield) =>
            {
                let now = clock::now();
                self.queue_ready_processes(now);
                self.queue.push_task(now, Task::Process(process));
            }
            Some(_) => self.push_ready(process),
        }
    }
}
