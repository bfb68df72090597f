//! The one lock that workers share: their mail, their sleep, and knowing when all is done.

use super::Chime;
use super::ports::{PortId, Ports, WorkerId};
use crate::os::Bell;
use crate::sync::{Condvar, Mutex, MutexGuard};
use crate::task::{Interrupter, Reason, Task};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, PoisonError};
use std::time::Duration;

#[derive(Default)]
pub struct Exchange {
    state: Mutex<State>,
    /// How many workers would take work. A hint, so that a busy worker need not lock to ask.
    hungry: AtomicUsize,
    /// The nanoseconds that the first worker has spent idle or on couriers.
    pub lost_at_home: AtomicU64,
}

#[derive(Default)]
struct State {
    ports: Ports,
    mailboxes: Vec<Mailbox>,
    /// The workers that are not asleep.
    busy: usize,
    /// Wakers that keep the program alive: until it is stopped, and even after that.
    holds: [usize; 2],
    stopping: bool,
    finished: bool,
}

struct Mailbox {
    mail: Mail,
    interrupter: Interrupter,
    bell: Arc<Condvar>,
    /// Is rung instead, while the worker sleeps on its descriptors.
    other_bell: Option<&'static Bell>,
    asleep: bool,
    hungry: bool,
}

#[derive(Default)]
pub struct Mail {
    pub news: Vec<PortId>,
    pub arrivals: Vec<Task>,
    pub chimes: Vec<Chime>,
}

impl Mail {
    fn is_empty(&self) -> bool {
        self.news.is_empty() && self.arrivals.is_empty() && self.chimes.is_empty()
    }
}

/// How a worker's sleep ended.
#[derive(Debug, PartialEq, Eq)]
pub enum Rest {
    Woken,
    /// Nothing is left to do anywhere. One worker is told `true`, and ends the program.
    Finished(bool),
}

impl State {
    fn ring(&mut self, worker: WorkerId, reason: Reason) {
        let mailbox = &mut self.mailboxes[worker];
        mailbox.interrupter.raise(reason);
        if std::mem::take(&mut mailbox.asleep) {
            self.busy += 1;
            match mailbox.other_bell {
                Some(bell) => bell.ring(),
                None => mailbox.bell.notify_one(),
            }
        }
    }

    fn ring_all(&mut self, reason: Reason) {
        (0..self.mailboxes.len()).for_each(|worker| self.ring(worker, reason));
    }

    fn deliver_news(&mut self) {
        while let Some((worker, port)) = self.ports.news.pop() {
            self.mailboxes[worker].mail.news.push(port);
            self.ring(worker, Reason::Mail);
        }
    }

    fn is_held(&self) -> bool {
        self.holds[1] > 0 || self.holds[0] > 0 && !self.stopping
    }
}

impl Exchange {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a worker, which counts as busy until it first rests.
    pub fn enrol(&self, interrupter: Interrupter) -> WorkerId {
        let mut state = self.lock();
        if state.stopping {
            interrupter.raise(Reason::Stop);
        }
        let (mail, bell) = (Mail::default(), Arc::default());
        state.mailboxes.push(Mailbox {
            mail,
            interrupter,
            bell,
            other_bell: None,
            asleep: false,
            hungry: false,
        });
        state.busy += 1;
        state.mailboxes.len() - 1
    }

    pub fn workers(&self) -> usize {
        self.lock().mailboxes.len()
    }

    pub fn with_ports<T>(&self, action: impl FnOnce(&mut Ports) -> T) -> T {
        let mut state = self.lock();
        let result = action(&mut state.ports);
        state.holds[0] -= std::mem::take(&mut state.ports.wakers_called_off);
        state.deliver_news();
        result
    }

    pub fn take_mail(&self, worker: WorkerId) -> Mail {
        std::mem::take(&mut self.lock().mailboxes[worker].mail)
    }

    pub fn post(&self, worker: WorkerId, tasks: impl IntoIterator<Item = Task>) {
        let mut state = self.lock();
        state.mailboxes[worker].mail.arrivals.extend(tasks);
        state.ring(worker, Reason::Mail);
    }

    pub fn post_chime(&self, worker: WorkerId, chime: Chime) {
        let mut state = self.lock();
        state.mailboxes[worker].mail.chimes.push(chime);
        state.ring(worker, Reason::Mail);
    }

    pub fn anyone_hungry(&self) -> bool {
        self.hungry.load(Relaxed) > 0
    }

    pub fn set_hungry(&self, worker: WorkerId, hungry: bool) {
        let mut state = self.lock();
        state.mailboxes[worker].hungry = hungry;
        self.count_hungry(&state);
    }

    /// A hungry worker, which no one else will now feed.
    pub fn claim_hungry(&self) -> Option<WorkerId> {
        let mut state = self.lock();
        let worker = state
            .mailboxes
            .iter_mut()
            .position(|mailbox| std::mem::take(&mut mailbox.hungry));
        self.count_hungry(&state);
        worker
    }

    fn count_hungry(&self, state: &State) {
        self.hungry.store(
            state
                .mailboxes
                .iter()
                .filter(|mailbox| mailbox.hungry)
                .count(),
            Relaxed,
        );
    }

    /// Interrupts the workers that are awake, and says whether there were any.
    pub fn tick(&self) -> bool {
        let state = self.lock();
        let awake = state.mailboxes.iter().filter(|mailbox| !mailbox.asleep);
        awake
            .map(|mailbox| mailbox.interrupter.raise(Reason::Tick))
            .count()
            > 0
    }

    /// Keeps the program alive until [`Exchange::let_go`].
    pub fn hold(&self, past_stop: bool) {
        self.lock().holds[usize::from(past_stop)] += 1;
    }

    /// Ends a hold, unless `last_word` finds that it has ended already. Otherwise that must give
    /// some worker a reason to wake.
    pub fn let_go(&self, past_stop: bool, last_word: impl FnOnce(&mut Ports) -> bool) {
        let mut state = self.lock();
        state.holds[usize::from(past_stop)] -= usize::from(last_word(&mut state.ports));
        state.deliver_news();
    }

    /// Whether the worker that asks is the only one awake.
    pub fn others_sleep(&self) -> bool {
        self.lock().busy == 1
    }

    /// How many processes wait for another thread.
    pub fn outside_waits(&self) -> usize {
        self.lock().holds.iter().sum()
    }

    /// Whether a service waits for its output to be taken.
    pub fn output_is_stalled(&self) -> bool {
        self.lock().holds[1] > 0
    }

    pub fn stop(&self) {
        let mut state = self.lock();
        state.stopping = true;
        state.ring_all(Reason::Stop);
    }

    /// Sleeps until there is mail, or for `timeout` at most.
    pub fn rest(&self, worker: WorkerId, timeout: Option<Duration>) -> Rest {
        self.rest_by(worker, None, |state| {
            let bell = Arc::clone(&state.mailboxes[worker].bell);
            match timeout {
                Some(timeout) => {
                    bell.wait_timeout(state, timeout)
                        .unwrap_or_else(PoisonError::into_inner)
                        .0
                }
                None => bell.wait(state).unwrap_or_else(PoisonError::into_inner),
            }
        })
    }

    /// The same for a worker that waits for the outside world, and so keeps the program alive.
    /// `sleep` must end when the bell rings.
    pub fn rest_listening(
        &self,
        worker: WorkerId,
        bell: &'static Bell,
        sleep: impl FnOnce(),
    ) -> Rest {
        self.rest_by(worker, Some(bell), |mut state| {
            state.holds[0] += 1;
            drop(state);
            sleep();
            state = self.lock();
            state.holds[0] -= 1;
            state
        })
    }

    fn rest_by<'a>(
        &'a self,
        worker: WorkerId,
        other_bell: Option<&'static Bell>,
        sleep: impl FnOnce(MutexGuard<'a, State>) -> MutexGuard<'a, State>,
    ) -> Rest {
        let mut state = self.lock();
        if !state.mailboxes[worker].mail.is_empty() {
            return Rest::Woken;
        }
        state.busy -= 1;
        if state.busy == 0 && !state.is_held() && (other_bell.is_none() || state.stopping) {
            state.finished = true;
            state.ring_all(Reason::Stop);
            return Rest::Finished(true);
        }
        (
            state.mailboxes[worker].asleep,
            state.mailboxes[worker].other_bell,
        ) = (true, other_bell);
        state = sleep(state);
        if state.finished {
            return Rest::Finished(false);
        }
        if std::mem::take(&mut state.mailboxes[worker].asleep) {
            state.busy += 1;
        }
        Rest::Woken
    }
}
