//! The primitives behind `Network`.

use super::jobs::{done, nothing, start};
use crate::bridge::Signal;
use crate::heap::{Resource, Text};
use crate::io::{Duct, Job, Part, Reader, Writer, events, signal_when_ready};
use crate::os::Owned;
use crate::os::sockets::{self, Listener};
use crate::schedule::{Direction, Worker};
use crate::services::ending;
use std::sync::Arc;

pub fn both_ways(socket: impl Duct + 'static) -> Vec<Part> {
    let socket: Arc<dyn Duct> = Arc::new(socket);
    let reader = Reader::new(Arc::clone(&socket));
    vec![
        Part::Resource(reader),
        Part::Resource(Writer::to_socket(socket)),
    ]
}

/// Sockets may use up all descriptors, and waiting needs a few.
pub fn prepare(worker: &Worker) {
    events::prepare();
    worker.poller();
}

#[unsafe(no_mangle)]
extern "C" fn campl_resolve(worker: &Worker, address: Text) -> Resource<Job> {
    let address = address.as_str().to_owned();
    let is_literal = sockets::is_literal(&address);
    let resolve = move || {
        Ok(sockets::resolve(&address)?
            .into_iter()
            .map(|it| Part::Bytes(it.into()))
            .collect())
    };
    match is_literal {
        true => done(worker, resolve()),
        false => start(worker, resolve),
    }
}

#[unsafe(no_mangle)]
extern "C" fn campl_listen(worker: &Worker, address: Text) -> Resource<Job> {
    prepare(worker);
    if address.as_str().starts_with("unix:") {
        ending::catch_interrupts();
    }
    let parts = |listener: Listener| {
        let address = Part::Bytes(listener.address.clone().into());
        vec![Part::Resource(Arc::new(listener)), address]
    };
    done(worker, Listener::new(address.as_str()).map(parts))
}

#[unsafe(no_mangle)]
extern "C" fn campl_accept(worker: &Worker, listener: Resource<Listener>) -> Resource<Job> {
    let parts = |(socket, peer): (Owned, String)| {
        both_ways(socket)
            .into_iter()
            .chain([Part::Bytes(peer.into())])
            .collect()
    };
    done(worker, listener.accept().map(parts))
}

#[unsafe(no_mangle)]
extern "C" fn campl_accept_wait(worker: &Worker, listener: Resource<Listener>) -> Signal {
    signal_when_ready(worker, &listener.socket, Direction::Read, 0)
}

#[unsafe(no_mangle)]
extern "C" fn campl_connect(worker: &Worker, address: Text) -> Resource<Job> {
    prepare(worker);
    done(
        worker,
        sockets::start_connecting(address.as_str()).map(both_ways),
    )
}

#[unsafe(no_mangle)]
extern "C" fn campl_connected(worker: &Worker, writer: Resource<Writer>) -> Resource<Job> {
    let verdict = writer.with_socket(|it| sockets::connection_error(it.descriptor()));
    done(worker, verdict.unwrap_or(Ok(())).map(nothing))
}
