//! What happens to a writer that is far ahead of its reader.
//!
//! It is parked until the reader has caught up. Processes form a tree, so the reader cannot be
//! waiting for anything that the writer would do next, and parking cannot deadlock. But the writer
//! may have visible work to do, so if the reader stops reading altogether the queue is doubled and
//! the writer goes on; `patience` says when.

use super::patience::{Circumstances, Elsewhere, Patience};
use super::{Channels, End};
use crate::abi::{CONGESTED, HEAVINESS, INLINE_WORDS, PROXY, WORD};
use crate::task::Process;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::time::Instant;

/// Long enough that a switch costs nothing per message, short enough to stay in the first cache.
const MAX_WORDS_AHEAD: usize = 1024;
/// Values are weighed only now and then, and what they share with others not at all.
const MAX_POINTERS_AHEAD: usize = 128;
/// Fewer may wait if they are so large that they would hold more than this between them.
const MAX_BYTES_AHEAD: usize = 1 << 20;

#[derive(Default)]
pub struct Congestion {
    backlogs: RefCell<FxHashMap<End, Backlog>>,
    /// No backlog needs a look before this.
    next_review: Cell<Option<Instant>>,
    started: Cell<u64>,
}

struct Backlog {
    /// Writers go on in the order in which they were first held, and not in that of their addresses.
    number: u64,
    writer: Option<Process>,
    patience: Patience,
    /// The memory that the writer has taken since it was first let go on, beside the queue's own.
    heap_bytes: usize,
    /// The size of the heap when it was last let go on.
    heap_mark: Option<usize>,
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
        match (self.flags.get() & HEAVINESS) >> HEAVINESS.trailing_zeros() {
            0 if !self.carries_pointers() => MAX_WORDS_AHEAD,
            halvings => MAX_POINTERS_AHEAD >> halvings,
        }
    }

    /// How many more words a writer may put here without asking.
    pub fn room_granted(self) -> usize {
        self.limit.get().saturating_sub(self.write.get()) as usize
    }

    /// A buffer may be larger than heavy messages should fill, so the writer has to ask sooner.
    fn limit_if_heavy(self, at_least: usize) {
        if self.has(HEAVINESS) {
            let most = self.allowance().max(at_least) as u32;
            self.limit.update(|limit| limit.min(most));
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

impl Channels {
    /// Makes room for `count` more words, unless the writer should be parked instead.
    pub fn grow_unless_ahead(&self, end: End, count: usize) {
        let refused_by_far_side = end.has(PROXY) && end.has(CONGESTED);
        self.weigh_messages(end);
        if end.len() + count <= end.allowance().max(count) && !refused_by_far_side {
            end.reserve(self, count);
            end.limit_if_heavy(end.write.get() as usize + count);
        }
    }

    /// Takes the newest value at an end for a sample of them all.
    pub fn weigh_messages(&self, end: End) {
        if end.is_empty() {
            return;
        }
        let heaviest = MAX_BYTES_AHEAD / INLINE_WORDS;
        let bytes = end
            .newest_value()
            .map_or(0, |value| self.weigh(value, heaviest));
        let excess = (bytes.min(heaviest) * MAX_POINTERS_AHEAD).div_ceil(MAX_BYTES_AHEAD);
        let halvings = excess.next_power_of_two().ilog2() as u8;
        end.flags
            .update(|flags| flags & !HEAVINESS | halvings << HEAVINESS.trailing_zeros());
        end.limit_if_heavy(0);
    }

    /// Sets aside a writer until there is room at `end`. It then tries to write again.
    pub fn park(&self, end: End, writer: Process) {
        let (len, now) = (end.len(), crate::os::clock::now());
        end.set(CONGESTED, true);
        writer.set_waiting(false);
        let mut backlogs = self.congestion.backlogs.borrow_mut();
        self.congestion.started.update(|it| it + 1);
        let fresh = || Backlog {
            number: self.congestion.started.get(),
            writer: None,
            patience: Patience::new(len, now),
            heap_bytes: 0,
            heap_mark: None,
        };
        let backlog = backlogs.entry(end).or_insert_with(fresh);
        backlog.writer = Some(writer);
        if let Some(mark) = backlog.heap_mark.take().filter(|_| end.carries_pointers()) {
            backlog.heap_bytes += self.bytes_in_use().saturating_sub(mark);
        }
        self.congestion
            .review_by(backlog.patience.restart(len, now));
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
    pub fn review_backlogs(&self, now: Instant, elsewhere: impl FnOnce() -> Elsewhere) {
        if self.congestion.next_review().is_none_or(|next| now < next) {
            return;
        }
        self.congestion.next_review.set(None);
        let mut backlogs = self.congestion.backlogs.borrow_mut();
        let world = Circumstances {
            now,
            waiting_since: self.queue.waiting_since().unwrap_or(now),
            elsewhere: elsewhere(),
            bytes: backlogs
                .iter()
                .map(|(end, backlog)| end.len() * (WORD + 1) + backlog.heap_bytes)
                .sum(),
        };
        // A proxy is as full as the far side says, and the patience is kept over there.
        let mut near = Vec::from_iter(backlogs.iter_mut().filter(|(end, _)| !end.has(PROXY)));
        near.sort_unstable_by_key(|it| it.1.number);
        for (&end, backlog) in near {
            let Some(writer) = backlog.writer else {
                continue;
            };
            if end.len() > end.allowance() / 2 {
                if let Some(time) = backlog.patience.review(end.len(), &world) {
                    self.congestion.review_by(time);
                    continue;
                }
                end.resize(self, (2 * end.len()).max(end.allowance()), 0);
                backlog.heap_mark = Some(self.bytes_in_use());
            }
            backlog.writer = None;
            self.queue.push_back(writer);
        }
    }
}
