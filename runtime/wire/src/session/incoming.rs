//! What a session makes of the bytes that arrive, and of their absence.

use super::{Cause, Lane, LaneId, ROOT, Session, Stage};
use crate::frame::{Fault, Frame, MAGIC, VERSION, Violation, printable};
use crate::lane::Outbox;
use crate::limits;
use crate::shape::Shape;
use std::time::Duration;

/// Frames that answer others pile up only if the other side sends and never reads.
const MAX_URGENT_BYTES: usize = 16 << 20;

impl<W> Session<W> {
    pub fn hear(&mut self, bytes: &[u8], now: Duration) {
        let mut begun = std::mem::take(&mut self.begun);
        let whole = match begun.is_empty() {
            true => bytes,
            false => {
                begun.extend_from_slice(bytes);
                &begun
            }
        };
        match self.hear_frames(whole) {
            Ok(_) if self.is_over() => {}
            Ok(rest) if rest.len() == begun.len() => self.begun = begun,
            Ok(rest) => self.begun = rest.to_vec(),
            Err(violation) => self.condemn(violation),
        }
        // So opening and aborting have a time limit, whatever trickles in.
        if matches!(self.stage, Stage::Open) {
            self.last_heard = now;
        }
    }

    /// Keeps the heartbeats. Gives the time to look again, unless nothing more will arrive.
    pub fn review(&mut self, now: Duration) -> Option<Duration> {
        if now >= self.last_heard + limits::SILENCE {
            let reason = format!(
                "the other program has been silent for {} seconds",
                limits::SILENCE.as_secs()
            );
            self.disconnect(Fault::Silence, reason);
        }
        if now >= self.last_beat + limits::HEARTBEAT {
            self.last_beat = now;
            if self.urgent.is_empty() && self.has_been_open && !self.lanes.is_empty() {
                self.say(Frame::Ping);
            }
        }
        let next = (self.last_beat + limits::HEARTBEAT).min(self.last_heard + limits::SILENCE);
        self.is_connected.then_some(next)
    }

    /// Gives what is left over.
    fn hear_frames<'a>(&mut self, mut bytes: &'a [u8]) -> Result<&'a [u8], Violation> {
        if !self.is_greeted {
            if !bytes.iter().zip(MAGIC).all(|(one, other)| one == other) {
                return Err("the other side is no CaMPL program");
            }
            let Some((&version, rest)) = bytes.get(MAGIC.len()..).and_then(<[u8]>::split_first)
            else {
                return Ok(bytes);
            };
            // A later version speaks this one when it hears it.
            if version < VERSION {
                return Err("the other program has an unknown version of the wire format");
            }
            (bytes, self.is_greeted) = (rest, true);
        }
        while !self.is_over()
            && let Some((frame, rest)) = Frame::read(bytes)?
        {
            self.hear_frame(frame)?;
            bytes = rest;
        }
        match self.urgent.len() > MAX_URGENT_BYTES {
            true => Err("the other program does not read"),
            false => Ok(bytes),
        }
    }

    fn hear_frame(&mut self, frame: Frame) -> Result<(), Violation> {
        match (&self.stage, frame) {
            (_, Frame::Abort(fault, reason)) => self.disconnect(fault, printable(reason)),
            (Stage::Calling, Frame::Accept) => self.open(),
            (Stage::Called(offer), Frame::Call { name, shape }) => {
                let shape = str::from_utf8(shape)
                    .ok()
                    .and_then(Shape::parse)
                    .ok_or("the description of the type is malformed")?;
                if name != offer.name.as_bytes() {
                    self.abort(
                        Fault::UnknownName,
                        &format!("nothing called `{}` is offered there", printable(name)),
                    );
                } else if let Some(difference) = shape.difference(&offer.shape) {
                    self.abort(Fault::Mismatch, &difference);
                } else {
                    self.say(Frame::Accept);
                    self.open();
                }
            }
            (Stage::Open, Frame::Ping) => {}
            (Stage::Open, Frame::Data(id, bytes)) => self.hear_data(id, bytes)?,
            (Stage::Open, Frame::Credit(id, credit)) => {
                if let Some(lane) = self.known(id)?.filter(|lane| lane.loss.is_none()) {
                    lane.outbox.grant(credit)?;
                    self.schedule(id);
                }
            }
            (
                Stage::Open,
                Frame::Fork {
                    lane,
                    child,
                    wants_receipt,
                },
            ) => self.hear_fork(lane, child, wants_receipt)?,
            (Stage::Open, Frame::Receipt { lane, child }) => {
                self.change(lane, |it| it.lead = 0)?;
                self.change(child, |it| it.lead = 0)?;
            }
            (
                Stage::Open,
                Frame::Cancel {
                    lane,
                    place,
                    message,
                },
            ) => {
                let cause = Cause::Cancelled {
                    place: printable(place),
                    message: printable(message),
                };
                self.change(lane, |it| {
                    (it.loss, it.outbox) = (Some(cause), Outbox::default())
                })?;
            }
            _ => return Err("a frame came at the wrong stage"),
        }
        Ok(())
    }

    fn open(&mut self) {
        (self.stage, self.has_been_open) = (Stage::Open, true);
        if let Some(root) = self.lanes.get_mut(&ROOT) {
            root.bell.ring(&mut self.woken);
        }
    }

    /// Gives nothing for a lane that has ended here, since frames for it may still be on their way.
    fn known(&mut self, id: LaneId) -> Result<Option<&mut Lane<W>>, Violation> {
        let is_theirs = id % 2 == self.next_lanes[1] % 2;
        match id < self.next_lanes[usize::from(is_theirs)] {
            true => Ok(self.lanes.get_mut(&id)),
            false => Err("a frame is for a sub-channel that was never opened"),
        }
    }

    fn change(&mut self, id: LaneId, change: impl FnOnce(&mut Lane<W>)) -> Result<(), Violation> {
        self.known(id)?;
        if let Some(lane) = self.lanes.get_mut(&id) {
            change(lane);
            lane.bell.ring(&mut self.woken);
            self.schedule(id);
        }
        Ok(())
    }

    fn hear_data(&mut self, id: LaneId, bytes: &[u8]) -> Result<(), Violation> {
        self.known(id)?;
        let Some(lane) = self.lanes.get_mut(&id).filter(|lane| lane.ending.is_none()) else {
            return Ok(());
        };
        if lane.loss.is_some() {
            return Err("a message came after its channel was cancelled");
        }
        lane.inbox.push(bytes)?;
        lane.note_stall(&mut self.stalled_lanes);
        lane.bell.ring(&mut self.woken);
        self.unread_bytes += bytes.len();
        if self.unread_bytes > limits::UNREAD_BYTES {
            self.abort(Fault::Busy, "a session can have 256 MB unread at a time");
        }
        Ok(())
    }

    fn hear_fork(
        &mut self,
        id: LaneId,
        child: LaneId,
        wants_receipt: bool,
    ) -> Result<(), Violation> {
        self.known(id)?;
        if child != self.next_lanes[1] {
            return Err("a new sub-channel has the wrong number");
        }
        self.next_lanes[1] += 2;
        match self.lanes.get_mut(&id).filter(|lane| lane.ending.is_none()) {
            Some(lane) => {
                lane.forks.push_back((child, wants_receipt));
                lane.bell.ring(&mut self.woken);
                self.lanes.insert(child, Lane::new(0));
                self.mind_lane_limit();
            }
            None => self.say(Frame::Cancel {
                lane: child,
                place: b"",
                message: b"cancelled",
            }),
        }
        Ok(())
    }
}
