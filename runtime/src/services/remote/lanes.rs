//! One sub-channel of a session, as its relay sees it.

use super::link::Link;
use crate::abi::{Progress, Verdict};
use crate::bridge::{Chime, Signal};
use crate::heap::{Heap, Resource, Slice, Text};
use crate::io::{Job, Part};
use crate::schedule::Worker;
use crate::services::outside::jobs::done;
use campl_wire::{Cause, Fault, LaneId, Session, Status, limits};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const MALFORMED: &str = "a message is malformed";

pub struct Lane {
    link: Arc<Link>,
    id: LaneId,
    /// The session no longer has it.
    has_ended: AtomicBool,
    /// When it was last found empty, nothing more could come.
    was_lost: AtomicBool,
    /// The last thing done was a send that left room, so a stream takes the lock once for each message.
    has_room: AtomicBool,
}

impl Lane {
    pub fn new(link: Arc<Link>, id: LaneId) -> Arc<Lane> {
        Arc::new(Lane {
            link,
            id,
            has_ended: false.into(),
            was_lost: false.into(),
            has_room: false.into(),
        })
    }

    fn end(&self, here: Option<&Worker>, end: impl FnOnce(&mut Session<Chime>)) -> i64 {
        self.link.with(here, |session| {
            (!self.has_ended.swap(true, Relaxed)).then(|| end(session))
        });
        0
    }
}

/// Its process has been stopped, or has run out of stack in a deep value.
impl Drop for Lane {
    fn drop(&mut self) {
        self.end(None, |session| {
            session.cancel(
                self.id,
                &self.link.place,
                "the other program could not take the channel any further",
            )
        });
    }
}

fn progress(status: Status<u64>) -> i64 {
    match status {
        Status::Ready(number) => number as i64,
        Status::Wait => Progress::MustWait as i64,
        Status::Lost => Progress::Failed as i64,
    }
}

#[unsafe(no_mangle)]
extern "C" fn campl_remote_link(worker: &Worker, lane: Resource<Lane>) -> Resource<Link> {
    worker.new_resource(Arc::<Link>::clone(&lane.link))
}

#[unsafe(no_mangle)]
extern "C" fn campl_lane_opening(worker: &Worker, lane: Resource<Lane>) -> i64 {
    progress(
        lane.link
            .with(Some(worker), |session| session.opening())
            .map(|()| 0),
    )
}

#[unsafe(no_mangle)]
extern "C" fn campl_lane_wait(worker: &Worker, lane: Resource<Lane>) -> Signal {
    let (signal, chime) = worker.chime();
    lane.link
        .with(Some(worker), |session| match lane.has_ended.load(Relaxed) {
            true => session.woken.push(chime),
            false => session.listen(lane.id, chime),
        });
    signal
}

#[unsafe(no_mangle)]
extern "C" fn campl_lane_room(worker: &Worker, lane: Resource<Lane>) -> i64 {
    if lane.has_room.load(Relaxed) {
        lane.has_room.store(false, Relaxed);
        return 0;
    }
    progress(
        lane.link
            .with(Some(worker), |session| session.room(lane.id))
            .map(|()| 0),
    )
}

#[unsafe(no_mangle)]
extern "C" fn campl_lane_send(worker: &Worker, message: Slice, lane: Resource<Lane>) -> i64 {
    let fits = message.bytes().len() <= limits::MESSAGE_BYTES;
    if fits {
        let has_room = lane.link.with(Some(worker), |session| {
            session.send(lane.id, message.bytes())
        });
        lane.has_room.store(has_room, Relaxed);
    }
    fits.into()
}

#[unsafe(no_mangle)]
extern "C" fn campl_lane_receive(worker: &Worker, front: Slice, lane: Resource<Lane>) -> Slice {
    lane.has_room.store(false, Relaxed);
    lane.link.with(Some(worker), |session| {
        match session.receive(lane.id, |bytes| Heap::append(worker, front, bytes, || ())) {
            Status::Ready(message) => message,
            status => {
                lane.was_lost.store(status == Status::Lost, Relaxed);
                front
            }
        }
    })
}

#[unsafe(no_mangle)]
extern "C" fn campl_lane_was_lost(_: &Worker, lane: Resource<Lane>) -> i64 {
    lane.was_lost.load(Relaxed).into()
}

#[unsafe(no_mangle)]
extern "C" fn campl_lane_fork(worker: &Worker, lane: Resource<Lane>) -> LaneId {
    lane.link
        .with(Some(worker), |session| session.fork(lane.id))
}

#[unsafe(no_mangle)]
extern "C" fn campl_lane_split(worker: &Worker, lane: Resource<Lane>) -> i64 {
    lane.has_room.store(false, Relaxed);
    progress(
        lane.link
            .with(Some(worker), |session| session.split(lane.id)),
    )
}

#[unsafe(no_mangle)]
extern "C" fn campl_lane_beside(
    worker: &Worker,
    id: LaneId,
    lane: Resource<Lane>,
) -> Resource<Lane> {
    worker.new_resource(Lane::new(Arc::clone(&lane.link), id))
}

#[unsafe(no_mangle)]
extern "C" fn campl_lane_finish(worker: &Worker, lane: Resource<Lane>) -> i64 {
    lane.end(Some(worker), |session| session.finish(lane.id))
}

#[unsafe(no_mangle)]
extern "C" fn campl_lane_cancel(
    worker: &Worker,
    place: Text,
    message: Text,
    lane: Resource<Lane>,
) -> i64 {
    lane.end(Some(worker), |session| {
        session.cancel(lane.id, place.as_str(), message.as_str())
    })
}

#[unsafe(no_mangle)]
extern "C" fn campl_lane_condemn(worker: &Worker, lane: Resource<Lane>) -> i64 {
    lane.link
        .with(Some(worker), |session| session.condemn(MALFORMED));
    0
}

#[unsafe(no_mangle)]
extern "C" fn campl_lane_loss(worker: &Worker, lane: Resource<Lane>) -> Resource<Job> {
    let here = || lane.link.place.clone();
    let (verdict, place, message) = match lane
        .link
        .with(Some(worker), |session| session.loss(lane.id).cloned())
    {
        Some(Cause::Cancelled { place, message }) => (Verdict::Reset, place, message),
        Some(Cause::Session(fault, message)) => (verdict_of(fault), here(), message),
        None => (
            Verdict::Invalid,
            here(),
            "a message is longer than 64 MB".to_owned(),
        ),
    };
    done(
        worker,
        Ok(vec![
            Part::Int(verdict as i64),
            Part::Bytes(place.into()),
            Part::Bytes(message.into()),
        ]),
    )
}

fn verdict_of(fault: Fault) -> Verdict {
    match fault {
        Fault::UnknownName => Verdict::NotFound,
        Fault::Mismatch => Verdict::WrongKind,
        Fault::Busy => Verdict::Refused,
        Fault::Violation => Verdict::Invalid,
        Fault::Closed => Verdict::Reset,
        Fault::Silence => Verdict::TimedOut,
    }
}
