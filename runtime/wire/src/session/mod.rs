//! One conversation between two programs, and the *lanes* that carry its sub-channels.
//!
//! A lane is served by one process on each side, which knows from the type whose turn it is. At a
//! fork the first half stays on the lane, and the second gets a new one. `W` wakes a process.

mod incoming;
mod lanes;
mod outgoing;
#[cfg(test)]
mod tests;

pub use outgoing::Output;

use crate::frame::{Fault, Frame, MAGIC, VERSION, Violation};
use crate::lane::{Inbox, Outbox};
use crate::shape::Shape;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

/// The caller's forks get odd numbers, and the offer's even ones.
pub type LaneId = u64;
pub const ROOT: LaneId = 0;

pub struct Offer {
    pub name: String,
    pub shape: Shape,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The other side has given up the lane.
    Cancelled {
        place: String,
        message: String,
    },
    Session(Fault, String),
}

#[derive(Debug, PartialEq, Eq)]
pub enum Status<T = ()> {
    Ready(T),
    Wait,
    Lost,
}

impl<T> Status<T> {
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Status<U> {
        match self {
            Status::Ready(it) => Status::Ready(change(it)),
            Status::Wait => Status::Wait,
            Status::Lost => Status::Lost,
        }
    }
}

enum Stage {
    Calling,
    Called(Arc<Offer>),
    Open,
    Over(Cause),
}

struct Lane<W> {
    inbox: Inbox,
    outbox: Outbox,
    /// The other side's forks that no process has taken yet, and whether each wants a receipt.
    forks: VecDeque<(LaneId, bool)>,
    /// How many of our forks lead here since the last receipt.
    lead: u32,
    /// Its process is done, so it goes once all is sent. The cause is that of a cancellation.
    ending: Option<Option<(String, String)>>,
    loss: Option<Cause>,
    is_queued: bool,
    is_stalled: bool,
    bell: Bell<W>,
}

/// Rings once for all that has changed since it was last listened for.
struct Bell<W> {
    listener: Option<W>,
    has_rung: bool,
}

pub struct Session<W> {
    stage: Stage,
    has_been_open: bool,
    lanes: FxHashMap<LaneId, Lane<W>>,
    /// The next numbers of our forks and of theirs.
    next_lanes: [LaneId; 2],
    /// The start of a frame, or of the greeting.
    begun: Vec<u8>,
    is_greeted: bool,
    /// Whether anything more can arrive.
    is_connected: bool,
    unread_bytes: usize,
    stalled_lanes: usize,
    /// Frames that go before any data.
    urgent: Vec<u8>,
    /// The lanes that have something to send, in their turns.
    senders: VecDeque<LaneId>,
    output_bell: Bell<W>,
    last_heard: Duration,
    last_beat: Duration,
    /// For the session's user to wake.
    pub woken: Vec<W>,
}

impl<W> Bell<W> {
    fn new() -> Self {
        Bell {
            listener: None,
            has_rung: false,
        }
    }

    fn ring(&mut self, woken: &mut Vec<W>) {
        self.has_rung = self.listener.is_none();
        woken.extend(self.listener.take());
    }

    fn listen(&mut self, listener: W, woken: &mut Vec<W>) {
        self.listener = Some(listener);
        if self.has_rung {
            self.ring(woken);
        }
    }
}

impl<W> Lane<W> {
    fn new(lead: u32) -> Self {
        Lane {
            inbox: Inbox::default(),
            outbox: Outbox::default(),
            forks: VecDeque::new(),
            lead,
            ending: None,
            loss: None,
            is_queued: false,
            is_stalled: false,
            bell: Bell::new(),
        }
    }

    /// Brings the session's count up to date.
    fn note_stall(&mut self, stalled_lanes: &mut usize) {
        let is_live = self.loss.is_none() && self.ending.is_none();
        let is_stalled = is_live && (self.inbox.is_backed_up() || self.must_wait());
        *stalled_lanes += usize::from(is_stalled);
        *stalled_lanes -= usize::from(std::mem::replace(&mut self.is_stalled, is_stalled));
    }
}

impl<W> Session<W> {
    fn new(stage: Stage, next_lanes: [LaneId; 2], now: Duration) -> Self {
        Session {
            stage,
            has_been_open: false,
            lanes: FxHashMap::from_iter([(ROOT, Lane::new(0))]),
            next_lanes,
            begun: Vec::new(),
            is_greeted: false,
            is_connected: true,
            unread_bytes: 0,
            stalled_lanes: 0,
            urgent: [MAGIC, &[VERSION]].concat(),
            senders: VecDeque::new(),
            output_bell: Bell::new(),
            last_heard: now,
            last_beat: now,
            woken: Vec::new(),
        }
    }

    /// `now`, here and elsewhere, is by any clock that never goes back.
    pub fn call(name: &str, shape: &str, now: Duration) -> Self {
        let mut session = Session::new(Stage::Calling, [1, 2], now);
        session.say(Frame::Call {
            name: name.as_bytes(),
            shape: shape.as_bytes(),
        });
        session
    }

    pub fn answer(offer: Arc<Offer>, now: Duration) -> Self {
        Session::new(Stage::Called(offer), [2, 1], now)
    }

    /// Whether the two sides have agreed. The root lane's bell rings when that is decided.
    pub fn opening(&self) -> Status {
        match self.stage {
            _ if self.has_been_open => Status::Ready(()),
            Stage::Over(_) => Status::Lost,
            _ => Status::Wait,
        }
    }

    /// Whether a reader on either side holds up a writer on the other.
    pub fn is_stalled(&self) -> bool {
        self.stalled_lanes > 0 && !self.is_over()
    }

    fn is_over(&self) -> bool {
        matches!(self.stage, Stage::Over(_))
    }

    fn say(&mut self, frame: Frame) {
        if !self.is_over() {
            frame.write(&mut self.urgent);
            self.output_bell.ring(&mut self.woken);
        }
    }

    /// Loses every lane, and tells the other side why.
    pub fn abort(&mut self, fault: Fault, reason: &str) {
        self.say(Frame::Abort(fault, reason.as_bytes()));
        self.conclude(fault, reason.to_owned());
    }

    /// The other side has broken the rules.
    pub fn condemn(&mut self, violation: Violation) {
        self.abort(Fault::Violation, violation);
    }

    /// Nothing more will arrive, nor can be sent. What has arrived can still be read.
    pub fn disconnect(&mut self, fault: Fault, reason: String) {
        self.conclude(fault, reason);
        (self.is_connected, self.urgent) = (false, Vec::new());
    }

    fn conclude(&mut self, fault: Fault, reason: String) {
        if self.is_over() {
            return;
        }
        self.stage = Stage::Over(Cause::Session(fault, reason));
        self.senders.clear();
        self.output_bell.ring(&mut self.woken);
        for lane in self.lanes.values_mut() {
            lane.outbox = Outbox::default();
            lane.bell.ring(&mut self.woken);
        }
    }
}
