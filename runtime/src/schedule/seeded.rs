//! Running under `CAMPL_SEED`: one worker, whose every choice comes from the seed, on a virtual clock.
//!
//! The interrupt is never lowered. So generated code comes back here at each loop, call and wait,
//! and those steps are what time is counted in. Where they fall depends on what the optimiser has
//! inlined, and so on tracing. Choices are therefore drawn only where the program itself waits or
//! races, and when a turn has grown long.

use super::Worker;
use super::clock::TICK;
use crate::abi::LOST;
use crate::bridge::{Rest, Signal};
use crate::channel::{End, Pool};
use crate::os::clock;
use crate::task::{Computation, Pause, Process, Reason, StackMemory, Task};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// About what they really take, so that a time-out means much the same as without a seed.
const SWITCH: Duration = Duration::from_nanos(100);
const STEP: Duration = Duration::from_nanos(5);
/// The steps of a turn count only in whole batches, so most turns take the same time however they were compiled.
const STEPS_PER_BATCH: u32 = 4_000;
const STEPS_PER_TICK: u32 = 50 * STEPS_PER_BATCH;
/// What the outside does within this much real time takes no virtual time, and so no part in the schedule.
const OUTSIDE_GRACE: Duration = Duration::from_millis(100);
/// One choice in so many is among all tasks alike, so that none starves.
const ANY_EVERY: u64 = 64;
/// A pool serves one of its first so many ready members.
const POOL_WINDOW: usize = 8;
/// Each holds a stack meanwhile.
const MAX_HESITATING: usize = 64;

pub struct Seeded {
    state: Cell<u64>,
    /// The chances in 16 that a task is passed over for an older one, and that one which becomes ready
    /// counts as the oldest. Rare orders need a process that lags far behind, so each seed has its own.
    restlessness: u64,
    sleepiness: u64,
    /// The chances in 16 that a process lets others run before it looks at an end of its race.
    hesitancy: u64,

    /// Of the running task's turn.
    steps: Cell<u32>,
    /// The running process, while its step is counted.
    pub(super) stepping: Cell<Option<Process>>,
    next_tick: Cell<Duration>,
    /// By the time that each is due, and then by age.
    timers: RefCell<BTreeMap<(Duration, u64), End>>,
    timers_started: Cell<u64>,
    /// How many waits for the outside have outlasted their grace.
    lasting_waits: Cell<usize>,
}

impl Seeded {
    pub fn new(seed: u64) -> Seeded {
        clock::make_virtual();
        let seeded = Seeded {
            state: Cell::new(seed),
            restlessness: 0,
            sleepiness: 0,
            hesitancy: 0,
            steps: Cell::default(),
            stepping: Cell::default(),
            next_tick: Cell::new(TICK),
            timers: RefCell::default(),
            timers_started: Cell::default(),
            lasting_waits: Cell::default(),
        };
        Seeded {
            restlessness: seeded.below(4).pow(2),
            sleepiness: 2 + seeded.below(12),
            hesitancy: 2 + seeded.below(12),
            ..seeded
        }
    }

    /// SplitMix64.
    fn random(&self) -> u64 {
        self.state
            .update(|it| it.wrapping_add(0x9E37_79B9_7F4A_7C15));
        let mix = |it: u64, shift: u32, factor: u64| (it ^ it >> shift).wrapping_mul(factor);
        mix(
            mix(
                mix(self.state.get(), 30, 0xBF58_476D_1CE4_E5B9),
                27,
                0x94D0_49BB_1331_11EB,
            ),
            31,
            1,
        )
    }

    fn below(&self, bound: u64) -> u64 {
        self.random() % bound
    }

    /// The position of the next task in a queue of this length, whose newest is the last.
    fn choose(&self, length: usize) -> usize {
        if self.below(ANY_EVERY) == 0 {
            return self.below(length as u64) as usize;
        }
        let passed_over = (0..)
            .take_while(|_| self.below(16) < self.restlessness)
            .count();
        length - 1 - passed_over % length
    }
}

impl Worker {
    /// A signal after so much virtual time, if there is a seed.
    pub fn virtual_timer(&self, delay: Duration) -> Option<Signal> {
        let seeded = self.seeded.as_ref()?;
        let (signal, trigger) = self.open();
        seeded.timers_started.update(|it| it + 1);
        let due = clock::advance(Duration::ZERO) + delay;
        seeded
            .timers
            .borrow_mut()
            .insert((due, seeded.timers_started.get()), trigger);
        Some(signal)
    }

    pub fn seeded_number(&self) -> Option<u64> {
        Some(self.seeded.as_ref()?.random())
    }

    /// Counts a step after the interrupt has been lowered, and says whether the turn has lasted for another tick.
    pub(super) fn count_step(&'static self, seeded: &Seeded) -> bool {
        self.interrupter().raise(Reason::Step);
        seeded.steps.update(|steps| steps.wrapping_add(1));
        if seeded.steps.get().is_multiple_of(STEPS_PER_BATCH) {
            clock::advance(STEP * STEPS_PER_BATCH);
        }
        let has_ticked = seeded.steps.get().is_multiple_of(STEPS_PER_TICK);
        if has_ticked {
            self.ring_timers(seeded, clock::advance(Duration::ZERO));
        }
        has_ticked
    }

    fn ring_timers(&self, seeded: &Seeded, now: Duration) {
        let mut timers = seeded.timers.borrow_mut();
        while let Some(timer) = timers
            .first_entry()
            .filter(|it| it.key().0 <= now || it.get().has(LOST))
        {
            self.pull(timer.remove());
        }
    }

    pub(super) fn schedule_by_seed(&'static self, seeded: &Seeded) -> Option<Computation> {
        loop {
            while let Some(process) = seeded.stepping.take() {
                self.attend(false);
                match seeded.steps.get() < STEPS_PER_TICK {
                    true => self.run(process),
                    false => self.queue.push_front(Task::Process(process)),
                }
            }
            self.let_outside_catch_up(seeded);
            seeded.steps.set(0);
            self.computing_ticks.set(0);
            self.attend(false);
            let now = clock::advance(SWITCH);
            self.ring_timers(seeded, now);
            self.queue_by_seed(seeded);
            if now >= seeded.next_tick.get() {
                seeded.next_tick.set(now + TICK);
                self.tick(false);
            }
            let length = self.queue.len();
            match (length > 0).then(|| self.queue.remove(seeded.choose(length))) {
                Some(Task::Process(process)) => self.run(process),
                Some(Task::Computation(computation)) => return Some(computation),
                None if self.pass_time(seeded) => {}
                None => return None,
            }
        }
    }

    fn queue_by_seed(&self, seeded: &Seeded) {
        while let Some(process) = self.pop_ready() {
            match seeded.below(16) < seeded.sleepiness {
                true => self.queue.push_front(Task::Process(process)),
                false => self.queue.push_back(process),
            }
        }
    }

    /// For each end of a race. Any of several messages that wait could have been the first to arrive.
    pub fn shuffle_runner(&self, end: End) {
        let Some(seeded) = &self.seeded else {
            return;
        };
        if seeded.below(16) < seeded.hesitancy && StackMemory::count() < MAX_HESITATING {
            self.pause_here(Pause::TurnOver);
        }
        end.passed_over.set(seeded.below(128) as u8);
        if let Some(pool) = Pool::of(end).filter(|_| end.len() > 1) {
            self.pass_over_members(pool, seeded.below(end.len().min(POOL_WINDOW) as u64));
        }
    }

    fn let_outside_catch_up(&self, seeded: &Seeded) {
        (self.shared.chores.before_wait)();
        if self.exchange.outside_waits() > seeded.lasting_waits.get() {
            let start = Instant::now();
            while self.exchange.outside_waits() > seeded.lasting_waits.get()
                && start.elapsed() < OUTSIDE_GRACE
            {
                crate::os::threads::sleep(OUTSIDE_GRACE / 2000);
            }
        }
        seeded.lasting_waits.set(self.exchange.outside_waits());
    }

    /// Nothing can run. Returns whether anything may again.
    fn pass_time(&'static self, seeded: &Seeded) -> bool {
        self.review_backlogs(clock::now(), || self.elsewhere(true));
        let is_listening = self.waits_for_descriptors() || self.exchange.outside_waits() > 0;
        if !self.queue.is_empty()
            || self.has_ready()
            || self
                .interrupter()
                .pending()
                .is_some_and(|it| it.has(Reason::Mail))
        {
            return true;
        }
        let now = clock::advance(Duration::ZERO);
        let timer = seeded
            .timers
            .borrow()
            .keys()
            .next()
            .map(|it| it.0.saturating_sub(now));
        let review = self
            .congestion
            .next_review()
            .map(|it| it.saturating_duration_since(clock::now()));
        let next = timer
            .into_iter()
            .chain(review)
            .min()
            .filter(|_| !self.stopping.get());
        if let (Some(wait), false) = (next, is_listening) {
            clock::advance(wait);
            return true;
        }
        // The outside must get its chance against a time-out, so here the clock keeps to real time.
        let start = Instant::now();
        let rest = self.rest_after_chores(next);
        clock::advance(next.map_or(Duration::ZERO, |wait| wait.min(start.elapsed())));
        self.finishes_program.set(rest == Rest::Finished(true));
        rest == Rest::Woken
    }
}
