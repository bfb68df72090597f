//! Carries sessions through a NATS server. To the runtime each is a stream of bytes, so all else is as for TCP.
//!
//! This is a library of its own, behind the calls that `abi::Carried` describes, so that only a program
//! with remote channels links it. One thread at a time runs it, and a call that starts or awaits a session blocks.

mod broker;
mod driver;
mod duct;
mod rendezvous;
mod stream;

use campl_abi::{Callback, Carried, Room, Span, Verdict};
use driver::Driver;
use duct::{Duct, Handle};
use std::collections::BTreeMap;
use std::os::fd::{BorrowedFd, IntoRawFd, RawFd};
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;
use tokio::io::ReadBuf;
use tokio::task::AbortHandle;

struct Failure(Verdict, String);

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Failure(Verdict::Other, error.to_string())
    }
}

struct Offer {
    task: AbortHandle,
    callers: Mutex<mpsc::Receiver<Handle>>,
}

static DRIVER: LazyLock<std::io::Result<Arc<Driver>>> = LazyLock::new(Driver::start);
static OFFERS: Mutex<BTreeMap<i64, Arc<Offer>>> = Mutex::new(BTreeMap::new());
/// By the descriptors that the runtime has for them.
static DUCTS: Mutex<BTreeMap<RawFd, Arc<Duct>>> = Mutex::new(BTreeMap::new());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn run(work: impl Future<Output = Result<i64, Failure>> + Send + 'static) -> Carried {
    let (sender, receiver) = mpsc::channel();
    match &*DRIVER {
        Ok(driver) => drop(driver.runtime.spawn(async move { sender.send(work.await) })),
        Err(error) => return Carried::failure(Verdict::Other, &error.to_string()),
    }
    match receiver.recv().expect("the thread never ends") {
        Ok(number) => Carried::success(number),
        Err(Failure(verdict, cause)) => Carried::failure(verdict, &cause),
    }
}

fn hand_over((duct, descriptor): Handle) -> i64 {
    let number = descriptor.into_raw_fd();
    lock(&DUCTS).insert(number, Arc::new(duct));
    number.into()
}

fn duct(number: RawFd) -> Arc<Duct> {
    Arc::clone(&lock(&DUCTS)[&number])
}

/// Gives the descriptor of a session.
#[unsafe(no_mangle)]
extern "C" fn campl_nats_call(address: Span, name: Span) -> Carried {
    let (address, name) = (address.text(), name.text());
    run(async move { rendezvous::call(&address, &name).await.map(hand_over) })
}

/// Gives the number of an offer.
#[unsafe(no_mangle)]
extern "C" fn campl_nats_offer(address: Span, name: Span) -> Carried {
    static NUMBERS: AtomicI64 = AtomicI64::new(0);
    let (address, name) = (address.text(), name.text());
    run(async move {
        let (sender, callers) = mpsc::sync_channel(rendezvous::BACKLOG);
        let task = rendezvous::offer(&address, &name, sender).await?;
        let (number, callers) = (NUMBERS.fetch_add(1, Relaxed), Mutex::new(callers));
        lock(&OFFERS).insert(number, Arc::new(Offer { task, callers }));
        Ok(number)
    })
}

/// Gives the descriptor of the next session, or fails once the offer is withdrawn.
#[unsafe(no_mangle)]
extern "C" fn campl_nats_accept(number: i64) -> Carried {
    let offer = lock(&OFFERS).get(&number).cloned();
    match offer.and_then(|it| lock(&it.callers).recv().ok()) {
        Some(handle) => Carried::success(hand_over(handle)),
        None => Carried::failure(Verdict::Reset, "the offer has ended"),
    }
}

#[unsafe(no_mangle)]
extern "C" fn campl_nats_withdraw(number: i64) {
    if let Some(offer) = lock(&OFFERS).remove(&number) {
        offer.task.abort();
    }
}

/// Lends the caller's thread to the client. A negative time is no limit. See [`Driver::host`].
#[unsafe(no_mangle)]
extern "C" fn campl_nats_wait(
    descriptor: BorrowedFd<'static>,
    milliseconds: i32,
    mut wake_reader: Callback<RawFd, bool>,
) -> bool {
    let limit = u64::try_from(milliseconds).ok().map(Duration::from_millis);
    let host = |driver: &Arc<Driver>| driver.host(descriptor, limit, |it| wake_reader.call(it));
    DRIVER.as_ref().is_ok_and(host)
}

#[unsafe(no_mangle)]
extern "C" fn campl_nats_read(number: RawFd, room: Room) -> i64 {
    duct(number).read(&mut ReadBuf::uninit(room.into_slice()))
}

#[unsafe(no_mangle)]
extern "C" fn campl_nats_write(number: RawFd, bytes: Span) -> i64 {
    let (duct, driver) = (duct(number), DRIVER.as_ref().expect("it has made the duct"));
    driver.quietly(|| duct.write(bytes.bytes()))
}

#[unsafe(no_mangle)]
extern "C" fn campl_nats_finish(number: RawFd) {
    duct(number).finish_writing();
}

#[unsafe(no_mangle)]
extern "C" fn campl_nats_hang_up(number: RawFd) {
    duct(number).hang_up();
}

/// The runtime is about to close the descriptor.
#[unsafe(no_mangle)]
extern "C" fn campl_nats_forget(number: RawFd) {
    lock(&DUCTS).remove(&number);
}
