//! A session, and the two processes that move its bytes.

use super::lanes::Lane;
use crate::abi::{Progress, Pumping};
use crate::bridge::{Chime, Signal};
use crate::heap::{Resource, Text};
use crate::io::{Reader, Writer};
use crate::os::{self, threads::lock};
use crate::schedule::{SLOW_PEERS, Worker};
use campl_wire::{Fault, Offer, Output, ROOT, Session, Shape, limits};
use std::any::Any;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

pub struct Link {
    /// The address, without its secrets.
    pub place: String,
    session: Mutex<Session<Chime>>,
    /// What the socket has not taken yet.
    unsent: Mutex<Vec<u8>>,
    /// An offer's sessions are counted by these.
    _seat: Option<Arc<()>>,
}

struct Seats {
    offer: Arc<Offer>,
    seat: Arc<()>,
}

impl Link {
    /// `here` is the caller's worker, if it knows that.
    pub fn with<T>(
        &self,
        here: Option<&Worker>,
        action: impl FnOnce(&mut Session<Chime>) -> T,
    ) -> T {
        let mut session = lock(&self.session);
        let was_stalled = session.is_stalled();
        let result = action(&mut session);
        match (was_stalled, session.is_stalled()) {
            (false, true) => _ = SLOW_PEERS.fetch_add(1, Relaxed),
            (true, false) => _ = SLOW_PEERS.fetch_sub(1, Relaxed),
            _ => {}
        }
        while let Some(chime) = session.woken.pop() {
            chime.ring(here.map(|it| &**it));
        }
        result
    }
}

fn root(
    worker: &Worker,
    place: Text,
    session: Session<Chime>,
    seat: Option<Arc<()>>,
) -> Resource<Lane> {
    let (place, session) = (place.as_str().to_owned(), Mutex::new(session));
    let link = Arc::new(Link {
        place,
        session,
        unsent: Mutex::default(),
        _seat: seat,
    });
    worker.new_resource(Lane::new(link, ROOT))
}

#[unsafe(no_mangle)]
extern "C" fn campl_remote_offer(worker: &Worker, name: Text, shape: Text) -> Resource<dyn Any> {
    let shape = Shape::parse(shape.as_str()).expect("the compiler has written it");
    let offer = Arc::new(Offer {
        name: name.as_str().to_owned(),
        shape,
    });
    worker.new_resource(Arc::new(Seats {
        offer,
        seat: Arc::default(),
    }))
}

#[unsafe(no_mangle)]
extern "C" fn campl_remote_answer(
    worker: &Worker,
    place: Text,
    seats: Resource<Seats>,
) -> Resource<Lane> {
    let mut session = Session::answer(Arc::clone(&seats.offer), os::monotonic_time());
    if Arc::strong_count(&seats.seat) > limits::SESSIONS {
        session.abort(Fault::Busy, "an offer can have 10,000 sessions at a time");
    }
    root(worker, place, session, Some(Arc::clone(&seats.seat)))
}

#[unsafe(no_mangle)]
extern "C" fn campl_remote_call(
    worker: &Worker,
    place: Text,
    name: Text,
    shape: Text,
) -> Resource<Lane> {
    root(
        worker,
        place,
        Session::call(name.as_str(), shape.as_str(), os::monotonic_time()),
        None,
    )
}

#[unsafe(no_mangle)]
extern "C" fn campl_remote_hear(
    worker: &Worker,
    link: Resource<Link>,
    reader: Resource<Reader>,
    writer: Resource<Writer>,
) -> i64 {
    let now = os::monotonic_time();
    reader.read(|bytes| {
        if !bytes.is_empty() {
            link.with(Some(worker), |session| session.hear(bytes, now));
        }
    });
    let progress = reader.progress();
    let deadline = link.with(Some(worker), |session| {
        if progress == Progress::Ended as i64 {
            session.disconnect(
                Fault::Closed,
                "the connection to the other program has closed".to_owned(),
            );
        } else if progress == Progress::Failed as i64 {
            session.disconnect(Fault::Closed, reader.failure().error());
        }
        session.review(now)
    });
    match deadline {
        Some(_) if progress > 0 && !reader.is_drained() => Pumping::Again as i64,
        Some(deadline) => deadline.as_micros() as i64 + 1,
        None => {
            // That wakes the other process, if it waits for the socket.
            writer.with_socket(|it| it.hang_up());
            Pumping::Ended as i64
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn campl_remote_speak(
    worker: &Worker,
    link: Resource<Link>,
    writer: Resource<Writer>,
) -> Pumping {
    let mut unsent = lock(&link.unsent);
    if unsent.is_empty() {
        match link.with(Some(worker), |session| session.speak(&mut unsent)) {
            Output::Some => {}
            Output::NoneYet => {
                unsent.shrink_to(limits::KEPT_BYTES);
                return Pumping::Idle;
            }
            Output::Ended => {
                writer.flush(true);
                return Pumping::Ended;
            }
        }
    }
    match writer.write(&unsent) {
        count @ 0.. => drop(unsent.drain(..count as usize)),
        progress if progress == Progress::MustWait as i64 => return Pumping::MustWait,
        // The other process reads what has arrived, and then finds the same.
        _ => return Pumping::Ended,
    }
    Pumping::Again
}

#[unsafe(no_mangle)]
extern "C" fn campl_remote_output_wait(worker: &Worker, link: Resource<Link>) -> Signal {
    let (signal, chime) = worker.chime();
    link.with(Some(worker), |session| session.listen_for_output(chime));
    signal
}
