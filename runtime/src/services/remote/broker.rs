//! The calls of the NATS carrier, which is linked only with a program that can reach these.

use crate::abi::{Callback, Carried, Progress, Room, Span, Verdict};
use crate::heap::{Resource, Text};
use crate::io::{Duct, Job, Part, Parts};
use crate::os::{LastingFd, Owned, Poller};
use crate::schedule::Worker;
use crate::services::outside::jobs::start;
use crate::services::outside::network::{both_ways, prepare};
use std::io::{self, ErrorKind};

use std::sync::Arc;

// SAFETY: these are the signatures that `campl-nats` has, and it asks nothing of its caller.
unsafe extern "C" {
    safe fn campl_nats_call(address: Span, name: Span) -> Carried;
    safe fn campl_nats_offer(address: Span, name: Span) -> Carried;
    safe fn campl_nats_accept(offer: i64) -> Carried;
    safe fn campl_nats_withdraw(offer: i64);
    safe fn campl_nats_wait(
        descriptor: LastingFd,
        milliseconds: i32,
        wake_reader: Callback<i32, bool>,
    ) -> bool;
    safe fn campl_nats_read(session: i32, room: Room) -> i64;
    safe fn campl_nats_write(session: i32, bytes: Span) -> i64;
    safe fn campl_nats_finish(session: i32);
    safe fn campl_nats_hang_up(session: i32);
    safe fn campl_nats_forget(session: i32);
}

struct Subscription(i64);

impl Drop for Subscription {
    fn drop(&mut self) {
        campl_nats_withdraw(self.0);
    }
}

/// The bytes of a session, by the descriptor that the carrier has given for them.
struct Carriage(Owned, i32);

fn count(progress: i64) -> io::Result<usize> {
    progress
        .try_into()
        .map_err(|_| match progress == Progress::MustWait as i64 {
            true => ErrorKind::WouldBlock.into(),
            false => ErrorKind::BrokenPipe.into(),
        })
}

impl Duct for Carriage {
    fn descriptor(&self) -> &Owned {
        &self.0
    }

    fn read(&self, bytes: &mut Vec<u8>, limit: usize) -> io::Result<usize> {
        bytes.reserve(limit);
        let count = count(campl_nats_read(
            self.1,
            Room::new(&mut bytes.spare_capacity_mut()[..limit]),
        ))?;
        // SAFETY: the carrier has just initialised these bytes.
        unsafe { bytes.set_len(bytes.len() + count) };
        Ok(count)
    }

    fn send(&self, bytes: &[u8]) -> io::Result<usize> {
        count(campl_nats_write(self.1, Span::new(bytes)))
    }

    fn finish_writing(&self) -> io::Result<()> {
        campl_nats_finish(self.1);
        Ok(())
    }

    fn hang_up(&self) {
        campl_nats_hang_up(self.1);
    }
}

impl Drop for Carriage {
    fn drop(&mut self) {
        campl_nats_forget(self.1);
    }
}

fn number(carried: Carried) -> io::Result<i64> {
    carried.result().map_err(|(verdict, cause)| {
        let kind = match verdict {
            Verdict::NotFound => ErrorKind::NotFound,
            Verdict::Denied => ErrorKind::PermissionDenied,
            Verdict::Refused => ErrorKind::ConnectionRefused,
            Verdict::Reset => ErrorKind::ConnectionReset,
            Verdict::TimedOut => ErrorKind::TimedOut,
            Verdict::Invalid => ErrorKind::InvalidInput,
            _ => ErrorKind::Other,
        };
        io::Error::new(kind, cause)
    })
}

fn session(carried: Carried) -> Parts {
    let number = number(carried)? as i32;
    // SAFETY: the carrier has given up this descriptor.
    Ok(both_ways(Carriage(unsafe { Owned::adopt(number) }, number)))
}

fn ask(worker: &Worker, address: Text, name: Text, call: fn(Span, Span) -> Parts) -> Resource<Job> {
    prepare(worker);
    Poller::sleep_in(campl_nats_wait);
    let (address, name) = (address.as_str().to_owned(), name.as_str().to_owned());
    start(worker, move || call(Span::new(&address), Span::new(&name)))
}

#[unsafe(no_mangle)]
extern "C" fn campl_broker_call(worker: &Worker, address: Text, name: Text) -> Resource<Job> {
    ask(worker, address, name, |address, name| {
        session(campl_nats_call(address, name))
    })
}

#[unsafe(no_mangle)]
extern "C" fn campl_broker_offer(worker: &Worker, address: Text, name: Text) -> Resource<Job> {
    ask(worker, address, name, |address, name| {
        let subscription = Subscription(number(campl_nats_offer(address, name))?);
        Ok(vec![Part::Resource(Arc::new(subscription))])
    })
}

#[unsafe(no_mangle)]
extern "C" fn campl_broker_accept(
    worker: &Worker,
    subscription: Resource<Subscription>,
) -> Resource<Job> {
    let offer = subscription.0;
    start(worker, move || session(campl_nats_accept(offer)))
}
