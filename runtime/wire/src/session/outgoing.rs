//! What a session sends. Lanes take turns, so none holds up another.

use super::{LaneId, Session};
use crate::frame::Frame;

/// A lane's turn. A system call for this much costs little for each byte.
const TURN_BYTES: usize = 64 << 10;

#[derive(Debug, PartialEq, Eq)]
pub enum Output {
    Some,
    NoneYet,
    /// The sending half of the connection can be closed.
    Ended,
}

impl<W> Session<W> {
    /// `listener` is woken once there may be output.
    pub fn listen_for_output(&mut self, listener: W) {
        self.output_bell.listen(listener, &mut self.woken);
    }

    /// Appends some of the frames that are due to an empty buffer.
    pub fn speak(&mut self, out: &mut Vec<u8>) -> Output {
        out.extend(std::mem::take(&mut self.urgent));
        while out.len() < TURN_BYTES
            && let Some(id) = self.senders.pop_front()
        {
            self.take_turn(id, out);
        }
        if !out.is_empty() {
            return Output::Some;
        }
        self.output_bell.has_rung = false;
        match self.is_over() || self.lanes.is_empty() {
            true => Output::Ended,
            false => Output::NoneYet,
        }
    }

    /// After any change to a lane, gives it a turn if it has a use for one.
    pub(super) fn schedule(&mut self, id: LaneId) {
        let lane = self.lanes.get_mut(&id).expect("it has just been changed");
        lane.note_stall(&mut self.stalled_lanes);
        let is_due = lane.outbox.can_send() || lane.ending.is_some() && lane.outbox.is_empty();
        if is_due && !std::mem::replace(&mut lane.is_queued, true) {
            self.senders.push_back(id);
            self.output_bell.ring(&mut self.woken);
        }
    }

    fn take_turn(&mut self, id: LaneId, out: &mut Vec<u8>) {
        let lane = self
            .lanes
            .get_mut(&id)
            .expect("only its turn removes a lane");
        let was_full = lane.outbox.is_full();
        lane.outbox
            .pop(TURN_BYTES, |bytes| Frame::Data(id, bytes).write(out));
        lane.is_queued = false;
        if was_full && !lane.outbox.is_full() {
            lane.bell.ring(&mut self.woken);
        }
        let Some(ending) = lane.ending.as_ref().filter(|_| lane.outbox.is_empty()) else {
            return self.schedule(id);
        };
        if let (Some((place, message)), None) = (ending, &lane.loss) {
            Frame::Cancel {
                lane: id,
                place: place.as_bytes(),
                message: message.as_bytes(),
            }
            .write(out);
        }
        self.lanes.remove(&id);
    }
}
