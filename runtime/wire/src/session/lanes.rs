//! What the process that serves a lane can do. It holds the lane until it ends it.

use super::{Cause, Lane, LaneId, Session, Stage, Status};
use crate::frame::Fault;
use crate::frame::{Frame, Violation};
use crate::lane::Inbox;
use crate::limits;

/// Forks take no credit, so after this many in a row a writer waits until its reader has caught up.
const MAX_LEAD: u32 = 128;

const OUT_OF_TURN: Violation = "a message came out of turn";
const HELD: &str = "a lane stays until its process ends it";

impl<W> Lane<W> {
    pub(super) fn must_wait(&self) -> bool {
        self.outbox.is_full() || self.lead >= MAX_LEAD
    }

    fn has_unread(&self) -> bool {
        self.inbox.len() > 0 || !self.forks.is_empty()
    }
}

impl<W> Session<W> {
    /// `listener` is woken once anything may have changed since the last one was.
    pub fn listen(&mut self, id: LaneId, listener: W) {
        self.lanes
            .get_mut(&id)
            .expect(HELD)
            .bell
            .listen(listener, &mut self.woken);
    }

    pub fn loss(&self, id: LaneId) -> Option<&Cause> {
        match (&self.lanes[&id].loss, &self.stage) {
            (Some(cause), _) | (None, Stage::Over(cause)) => Some(cause),
            _ => None,
        }
    }

    fn nothing_yet<T>(&self, id: LaneId) -> Status<T> {
        self.loss(id).map_or(Status::Wait, |_| Status::Lost)
    }

    /// For a lane on which it is our turn: whether it can take a message or a fork.
    pub fn room(&mut self, id: LaneId) -> Status {
        let lane = &self.lanes[&id];
        if lane.has_unread() {
            self.condemn(OUT_OF_TURN);
        } else if !lane.must_wait() && lane.loss.is_none() && !self.is_over() {
            return Status::Ready(());
        }
        self.nothing_yet(id)
    }

    /// The message must be within the limit. Gives whether there is room for another.
    pub fn send(&mut self, id: LaneId, message: &[u8]) -> bool {
        let is_over = self.is_over();
        let lane = self.lanes.get_mut(&id).expect(HELD);
        if lane.loss.is_some() || is_over {
            return false;
        }
        lane.outbox.push(message);
        let has_room = !lane.must_wait() && !lane.has_unread();
        if !(has_room && lane.is_queued) {
            self.schedule(id);
        }
        has_room
    }

    /// Gives the lane of the second half.
    pub fn fork(&mut self, id: LaneId) -> LaneId {
        let child = self.next_lanes[0];
        self.next_lanes[0] += 2;
        let lane = self.lanes.get_mut(&id).expect(HELD);
        lane.lead += 1;
        lane.note_stall(&mut self.stalled_lanes);
        let mut second = Lane::new(lane.lead);
        second.note_stall(&mut self.stalled_lanes);
        let wants_receipt = lane.lead >= MAX_LEAD;
        self.lanes.insert(child, second);
        self.say(Frame::Fork {
            lane: id,
            child,
            wants_receipt,
        });
        self.mind_lane_limit();
        child
    }

    pub(super) fn mind_lane_limit(&mut self) {
        if self.lanes.len() > limits::LANES {
            self.abort(
                Fault::Busy,
                "a session can have 65,536 sub-channels at a time",
            );
        }
    }

    /// Lends the next message to `take`.
    pub fn receive<T>(&mut self, id: LaneId, take: impl FnOnce(&[u8]) -> T) -> Status<T> {
        let lane = self.lanes.get_mut(&id).expect(HELD);
        let before = lane.inbox.len();
        let message = lane.inbox.pop(take);
        self.unread_bytes -= before - lane.inbox.len();
        lane.note_stall(&mut self.stalled_lanes);
        if let Some(credit) = lane.inbox.take_credit() {
            self.say(Frame::Credit(id, credit as u64));
        }
        match message {
            Ok(Some(message)) => return Status::Ready(message),
            Ok(None) => {}
            Err(violation) => self.condemn(violation),
        }
        self.nothing_yet(id)
    }

    /// Takes the other side's next fork, and gives the lane of the second half.
    pub fn split(&mut self, id: LaneId) -> Status<LaneId> {
        let lane = self.lanes.get_mut(&id).expect(HELD);
        match lane.forks.pop_front() {
            Some((child, wants_receipt)) => {
                if wants_receipt {
                    self.say(Frame::Receipt { lane: id, child });
                }
                return Status::Ready(child);
            }
            // A fork is never behind the data that follows it.
            None if lane.inbox.len() > 0 => self.condemn(OUT_OF_TURN),
            None => {}
        }
        self.nothing_yet(id)
    }

    /// The conversation on a lane is over.
    pub fn finish(&mut self, id: LaneId) {
        if self.lanes[&id].has_unread() {
            self.condemn(OUT_OF_TURN);
        }
        self.end(id, None);
    }

    /// Gives up a lane. The other side learns that after all that was sent on it.
    pub fn cancel(&mut self, id: LaneId, place: &str, message: &str) {
        if !self.has_been_open {
            self.abort(Fault::Closed, "the other program has given up");
        }
        // With it go the forks that were on their way, and theirs.
        let mut doomed = vec![id];
        while let Some(id) = doomed.pop() {
            let lane = self.lanes.get_mut(&id).expect(HELD);
            doomed.extend(lane.forks.drain(..).map(|(child, _)| child));
            self.end(id, Some((place.to_owned(), message.to_owned())));
        }
    }

    fn end(&mut self, id: LaneId, cause: Option<(String, String)>) {
        let is_over = self.is_over();
        let lane = self.lanes.get_mut(&id).expect(HELD);
        self.unread_bytes -= lane.inbox.len();
        (lane.inbox, lane.ending) = (Inbox::default(), Some(cause));
        lane.bell.ring(&mut self.woken);
        lane.note_stall(&mut self.stalled_lanes);
        match is_over {
            true => _ = self.lanes.remove(&id),
            false => self.schedule(id),
        }
    }
}
