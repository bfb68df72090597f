//! A worker thread's state, and its loop.

use super::balance::Balance;
use super::queue::{Queue, Task};
use super::stacks::{Computation, Pause, Stacks};
use super::{Interrupter, Reason, Shared};
use crate::abi::{Context, Interrupt};
use crate::bridge::{Bridges, Rest};
use crate::channel::Congestion;
use crate::process::Process;
use crate::{Place, services};
use std::cell::Cell;
use std::time::{Duration, Instant};

/// A process gives way at every tick. A function gets longer, because once it has given way it
/// holds a stack.
const TICKS_PER_COMPUTATION: u32 = 10;

/// About what a sleep and a wake-up cost, so that waiting for a prompt answer avoids both.
const SPIN: Duration = Duration::from_micros(50);

#[repr(C)]
pub struct Worker {
    pub context: Context,
    id: Cell<usize>,
    pub shared: &'static Shared,
    pub queue: Queue,
    pub congestion: Congestion,
    pub bridges: Bridges,
    pub balance: Balance,
    pub(super) stacks: Stacks,
    /// The ticks that have found the running process inside a function.
    computing_ticks: Cell<u32>,
    /// Only services still run.
    pub(super) stopping: Cell<bool>,
    finishes_program: Cell<bool>,
}

impl Worker {
    pub fn new(shared: &'static Shared) -> &'static Worker {
        let context = Context {
            interrupt: Interrupt::default(),
            ready: Cell::default(),
            stub_arguments: Cell::default(),
            constants: shared.program.constants,
            methods: shared.program.methods,
            shapes: shared.program.shapes,
            free: [const { Cell::new(std::ptr::null_mut()) }; _],
        };
        let worker: &Worker = Box::leak(Box::new(Worker {
            context,
            id: Cell::default(),
            shared,
            queue: Queue::default(),
            congestion: Congestion::default(),
            bridges: Bridges::default(),
            balance: Balance::new(),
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
        self.shared.clock.wind(self.shared);
        self.switch_stacks();
        if self.finishes_program.get() {
            self.shared.finish();
        }
    }

    fn interrupter(&'static self) -> Interrupter {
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
    fn attend(&'static self) -> bool {
        let reasons = self.interrupter().acknowledge(self.stacks.limit());
        if reasons.has(Reason::Stop) {
            self.stopping.set(true);
        }
        if reasons.has(Reason::Tick) {
            self.sweep();
            let now = Instant::now();
            self.queue_ready_processes(now);
            self.review_backlogs(now);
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

    /// A function has found the stack pointer below the limit: the stack is full, or that was an interrupt.
    pub fn poll(&'static self, place: Place) {
        if (&raw const place).addr() < self.stacks.limit() {
            self.fail(
                place,
                "the stack is exhausted: this recursion goes too deep, or never ends",
            );
        }
        let mut ticks = self.computing_ticks.get();
        loop {
            let next = self.context.ready.get();
            let ticked = self.attend();
            ticks += u32::from(ticked);
            let woke_someone = self.has_ready() && (ticked || self.context.ready.get() != next);
            if ticked {
                self.rebalance(true);
            }
            let allowed = if self.shared.settings.stress {
                1
            } else {
                TICKS_PER_COMPUTATION
            };
            if self.stopping.get() {
                self.stacks.pause(Pause::ForEver);
            } else if ticks >= allowed && !self.queue.is_empty() {
                self.stacks.pause(Pause::TurnOver);
                ticks = 0;
            } else if woke_someone {
                self.stacks.pause(Pause::Briefly);
            } else {
                break;
            }
        }
        self.computing_ticks.set(ticks);
        if ticks > 0 {
            self.interrupter().request_yield();
        }
    }

    /// Returns whether there may be work now; if not, there never will be.
    fn wait_for_work(&'static self) -> bool {
        let start = Instant::now();
        self.review_backlogs(start);
        if !self.queue.is_empty() {
            return true;
        }
        let exchange = &self.shared.exchange;
        let appetite_returns = self.balance.homesick_until(start);
        exchange.set_hungry(self.id(), appetite_returns.is_none());
        let rest = if self.spin(start) {
            Rest::Woken
        } else {
            self.sleep(appetite_returns)
        };
        exchange.set_hungry(self.id(), false);
        self.balance.count_idle(start.elapsed());
        self.finishes_program.set(rest == Rest::Finished(true));
        rest == Rest::Woken
    }

    /// Waits a moment for mail from another worker.
    fn spin(&'static self, start: Instant) -> bool {
        while self.shared.has_several_workers() && start.elapsed() < SPIN {
            if self.interrupter().pending().is_some() {
                return true;
            }
            std::hint::spin_loop();
        }
        false
    }

    fn sleep(&self, appetite_returns: Option<Instant>) -> Rest {
        services::before_wait();
        if self.shared.settings.check_leaks {
            self.sweep();
        }
        let review = self
            .congestion
            .next_review()
            .filter(|_| !self.stopping.get());
        let alarm = review.into_iter().chain(appetite_returns).min();
        let timeout = alarm.map(|alarm| alarm.saturating_duration_since(Instant::now()));
        let rest = self.shared.exchange.rest(self.id(), timeout);
        self.shared.clock.wind(self.shared);
        rest
    }
}
