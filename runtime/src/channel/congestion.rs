//! What happens to a writer that is far ahead of its reader.
//!
//! It is parked until the reader has caught up. Processes form a tree, so the reader cannot be
//! waiting for anything that the writer would do next, and parking cannot deadlock. But the writer
//! may have visible work to do, so if the reader stops reading altogether the queue is doubled and
//! the writer goes on, after a wait that lengthens each time.

use super::End;
use crate::Worker;
use crate::abi::{CONGESTED, PROXY};
use crate::process::Process;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

/// Long enough that a switch costs nothing per message, short enough to stay in the first cache.
const MAX_WORDS_AHEAD: usize = 1024;
/// Each pointer may stand for any amount of memory.
const MAX_POINTERS_AHEAD: usize = 128;

const FIRST_PATIENCE: Duration = Duration::from_millis(20);
const GRACE: Duration = Duration::from_millis(2);
const MAX_PATIENCE: Duration = Duration::from_secs(10);
/// Ten million unread messages take some seconds, and an endless writer is slow to fill memory.
const PATIENCE_PER_DOUBLING: f64 = 1.3;
/// For a reader that seemed to have stopped, but was only slow.
const PATIENCE_AFTER_MISTAKE: f64 = 4.0;

#[derive(Default)]
pub struct Congestion {
    backlogs: RefCell<FxHashMap<End, Backlog>>,
    /// No backlog needs a look before this.
    next_review: Cell<Option<Instant>>,
}

struct Backlog {
    writer: Option<Process>,
    /// The length of the queue, and when the reader was last known to have shortened it.
    len: usize,
    since: Instant,
    patience: Duration,
    overdue_since: Option<Instant>,
    /// The queue was doubled, and the reader has not been seen since.
    gave_way: bool,
}

impl Backlog {
    /// `waiting_since` is when the worker's oldest waiting task was queued.
    fn reader_has_stopped(
        &mut self,
        len: usize,
        excused: bool,
        now: Instant,
        waiting_since: Instant,
    ) -> bool {
        if len < self.len && std::mem::take(&mut self.gave_way) {
            self.lengthen_patience(PATIENCE_AFTER_MISTAKE);
        }
        if len < self.len || excused {
            (self.len, self.since, self.overdue_since) = (len, now, None);
        }
        // The reader may only be waiting for its turn, or the whole thread may not have been running.
        // So everything that can run when the time is up gets one more turn.
        now >= self.since + self.patience
            && *self.overdue_since.get_or_insert(now) + GRACE <= waiting_since
    }

    fn lengthen_patience(&mut self, factor: f64) {
        self.patience = self.patience.mul_f64(factor).min(MAX_PATIENCE);
    }
}

impl End {
    /// Makes the next writer ask for room, if a backlog has got here without any writer waiting.
    pub(super) fn hold_back_if_ahead(self) {
        if self.len() > self.allowance() {
            self.limit.set(self.write.get());
        }
    }

    /// How many unread words a writer may leave here before it waits.
    pub fn allowance(self) -> usize {
        if self.carries_pointers() {
            MAX_POINTERS_AHEAD
        } else {
            MAX_WORDS_AHEAD
        }
    }
}

impl Congestion {
    pub fn next_review(&self) -> Option<Instant> {
        self.next_review.get()
    }

    fn review_by(&self, time: Instant) {
        self.next_review.set(Some(
            self.next_review.get().map_or(time, |next| next.min(time)),
        ));
    }
}

impl Worker {
    /// Makes room for `count` more words, unless the writer should be parked instead.
    pub fn grow_unless_ahead(&self, end: End, count: usize) {
        let refused_by_far_side = end.has(PROXY) && end.has(CONGESTED);
        if end.len() + count <= end.allowance().max(count) && !refused_by_far_side {
            end.reserve(self, count);
        }
    }

    /// Sets aside a writer until there is room at `end`. It then tries to write again.
    pub fn park(&self, end: End, writer: Process) {
        let (len, since) = (end.len(), Instant::now());
        end.set(CONGESTED, true);
        writer.set_waiting(false);
        let mut backlogs = self.congestion.backlogs.borrow_mut();
        let fresh = Backlog {
            writer: None,
            len,
            since,
            patience: FIRST_PATIENCE,
            overdue_since: None,
            gave_way: false,
        };
        let backlog = backlogs.entry(end).or_insert(fresh);
        *backlog = Backlog {
            writer: Some(writer),
            len,
            since,
            overdue_since: None,
            ..*backlog
        };
        self.congestion.review_by(since + backlog.patience);
    }

    /// Lets the writer that is parked at `end` go on, if there is one.
    #[inline]
    pub fn relieve(&self, end: End) {
        if end.has(CONGESTED) {
            self.forget_backlog(end);
        }
    }

    #[cold]
    fn forget_backlog(&self, end: End) {
        end.set(CONGESTED, false);
        let backlog = self.congestion.backlogs.borrow_mut().remove(&end);
        if let Some(writer) = backlog.and_then(|backlog| backlog.writer) {
            // Behind the reader's own readers, so that the batch moves on while it is in the cache.
            self.queue.push_back(writer);
        }
    }

    /// Releases the writers whose readers have caught up without saying so, or have stopped.
    pub fn review_backlogs(&self, now: Instant) {
        if self
            .congestion
            .next_review
            .get()
            .is_none_or(|next| now < next)
        {
            return;
        }
        self.congestion.next_review.set(None);
        let waiting_since = self.queue.waiting_since().unwrap_or(now);
        // Whoever reads the program's output is a slow reader too, however long it takes.
        let output_is_stalled = self.shared.exchange.output_is_stalled();
        // A proxy is as full as the far side says, and the patience is kept over there.
        let mut backlogs = self.congestion.backlogs.borrow_mut();
        for (&end, backlog) in backlogs.iter_mut().filter(|(end, _)| !end.has(PROXY)) {
            let Some(writer) = backlog.writer else {
                continue;
            };
            let stopped =
                backlog.reader_has_stopped(end.len(), output_is_stalled, now, waiting_since);
            if stopped {
                end.resize(self, (2 * end.len()).max(end.allowance()), 0);
                backlog.lengthen_patience(PATIENCE_PER_DOUBLING);
                backlog.gave_way = true;
            }
            if stopped || end.len() <= end.allowance() / 2 {
                backlog.writer = None;
                self.queue.push_back(writer);
            } else {
                self.congestion
                    .review_by((backlog.since + backlog.patience).max(now + GRACE));
            }
        }
    }
}
