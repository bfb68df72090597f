//! A worker thread's state, and its loop.

use super::queue::{Queue, Task};
use super::stacks::{Computation, Stacks};
use super::trial::Trial;
use super::{Interrupter, Reason, Shared};
use crate::abi::{Context, Interrupt, Mobility};
use crate::bridge::Bridges;
use crate::channel::Congestion;
use crate::process::Process;
use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// Aligned so that no two workers write to one cache line, or to a pair that is fetched together.
#[repr(C, align(128))]
pub struct Worker {
    pub context: Context,
    id: Cell<usize>,
    pub shared: &'static Shared,
    pub queue: Queue,
    pub congestion: Congestion,
    /// The room in all the buffers that its ends have outgrown their inline ones for.
    pub buffered_words: Cell<usize>,
    pub bridges: Bridges,
    pub trial: Trial,
    /// It gives no work away before this.
    pub(super) next_gift: Cell<Instant>,
    /// How long it had nothing to do, the last time.
    pub(super) last_wait: Cell<Duration>,
    pub(super) stacks: Stacks,
    /// The ticks that have found the running process inside a function.
    pub(super) computing_ticks: Cell<u32>,
    /// Only services still run.
    pub(super) stopping: Cell<bool>,
    pub(super) finishes_program: Cell<bool>,
}

impl Worker {
    pub fn new(shared: &'static Shared) -> &'static Worker {
        let context = Context {
            interrupt: Interrupt::default(),
            ready: Cell::default(),
            mobility: Cell::new(Mobility::Pinned),
            stub_arguments: Cell::default(),
            constants: shared.program.constants,
            methods: shared.program.methods,
            shapes: shared.program.shapes,
            free: [const { Cell::new(std::ptr::null_mut()) }; _],
            fresh: Cell::default(),
            vacated: Cell::default(),
        };
        let worker: &Worker = Box::leak(Box::new(Worker {
            context,
            id: Cell::default(),
            shared,
            queue: Queue::default(),
            congestion: Congestion::default(),
            buffered_words: Cell::default(),
            bridges: Bridges::default(),
            trial: Trial::default(),
            next_gift: Cell::new(Instant::now()),
            last_wait: Cell::default(),
            stacks: Stacks::default(),
            computing_ticks: Cell::default(),
            stopping: Cell::default(),
            finishes_program: Cell::default(),
        }));
        worker.id.set(
            shared
                .exchange
                .enrol(Interrupter(&worker.context.interrupt)),
        );
        worker
    }

    pub fn id(&self) -> usize {
        self.id.get()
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

    pub(super) fn interrupter(&'static self) -> Interrupter {
        Interrupter(&self.context.interrupt)
    }

    /// Runs processes until it is the turn of a computation on another stack, or of nothing ever again.
    pub(super) fn schedule(&'static self) -> Option<Computation> {
        self.attend();
        loop {
            if self.interrupter().pending().is_some() {
                self.attend();
            }
            self.computing_ticks.set(0);
            let task = self.pop_ready().map(Task::Process).or_else(|| {
                self.rebalance(false);
                self.pop_ready()
                    .map(Task::Process)
                    .or_else(|| self.queue.pop())
            });
            match task {
                Some(Task::Process(process)) => self.run(process),
                Some(Task::Computation(computation)) if self.stopping.get() => {
                    computation.abandon()
                }
                Some(Task::Computation(computation)) => return Some(computation),
                None if self.wait_for_work() => {}
                None => return None,
            }
        }
    }

    fn run(&'static self, process: Process) {
        if self.stopping.get() {
            if !process.is_service() {
                return;
            }
            // Generated code would go straight on to the processes that this one wakes.
            self.interrupter().request_yield();
        }
        // SAFETY: the frame is in no queue, and we are on a stack whose limit `attend` has set.
        unsafe { (self.shared.program.enter)(&self.context, process.0.as_ptr()) }
    }

    /// Deals with whatever interrupted the worker, and says whether a tick was among it.
    pub(super) fn attend(&'static self) -> bool {
        let reasons = self.interrupter().acknowledge(self.stacks.limit());
        if reasons.has(Reason::Stop) {
            self.stopping.set(true);
        }
        if reasons.has(Reason::Tick) {
            self.sweep();
            let now = Instant::now();
            self.queue_ready_processes(now);
            self.review_backlogs(now, false);
        }
        if reasons.has(Reason::Mail) {
            self.read_mail();
            self.reconsider_staying();
        }
        reasons.has(Reason::Tick)
    }

    /// Empties the ready stack into the queue. Couriers run at once, as other workers wait for them.
    pub(super) fn queue_ready_processes(&self, now: Instant) {
        while let Some(process) = self.pop_ready() {
            if self.is_courier(process) {
                self.run_courier(process);
            } else {
                self.queue.push_task(now, Task::Process(process));
            }
        }
    }

    /// A process has saved itself, because of an interrupt or to let the processes that it has started run.
    pub fn give_way(&'static self, process: Process) {
        match self.interrupter().pending() {
            None => self.queue.push_back(process),
            Some(reasons) if reasons.has(Reason::Tick) || reasons.has(Reason::Yield) => {
                let now = Instant::now();
                self.queue_ready_processes(now);
                self.queue.push_task(now, Task::Process(process));
            }
            Some(_) => self.push_ready(process),
        }
    }
}
