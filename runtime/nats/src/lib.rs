//! Carries sessions through a NATS server. To the runtime each is a Unix socket, so all else is as for TCP.
//!
//! This is a library of its own, behind the calls that `abi::Carried` describes, so that only a program
//! with remote channels links it. One thread at a time runs it, and each call blocks until it has an answer.

mod broker;
mod driver;
mod rendezvous;
mod stream;

use campl_abi::{Carried, Span, Verdict};
use driver::Driver;
use std::collections::BTreeMap;
use std::os::fd::{BorrowedFd, IntoRawFd};
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;
use tokio::task::AbortHandle;

struct Failure(Verdict, String);

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Failure(Verdict::Other, error.to_string())
    }
}

struct Offer {
    task: AbortHandle,
    callers: Mutex<mpsc::Receiver<UnixStream>>,
}

static DRIVER: LazyLock<std::io::Result<Arc<Driver>>> = LazyLock::new(Driver::start);
static OFFERS: Mutex<BTreeMap<i64, Arc<Offer>>> = Mutex::new(BTreeMap::new());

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

/// Gives the descriptor of a session.
#[unsafe(no_mangle)]
extern "C" fn campl_nats_call(address: Span, name: Span) -> Carried {
    let (address, name) = (address.text().to_owned(), name.text().to_owned());
    run(async move {
        Ok(rendezvous::call(&address, &name)
            .await?
            .into_raw_fd()
            .into())
    })
}

/// Gives the number of an offer.
#[unsafe(no_mangle)]
extern "C" fn campl_nats_offer(address: Span, name: Span) -> Carried {
    static NUMBERS: AtomicI64 = AtomicI64::new(0);
    let (address, name) = (address.text().to_owned(), name.text().to_owned());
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
        Some(socket) => Carried::success(socket.into_raw_fd().into()),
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
extern "C" fn campl_nats_wait(descriptor: BorrowedFd<'static>, milliseconds: i32) -> bool {
    let limit = u64::try_from(milliseconds).ok().map(Duration::from_millis);
    DRIVER
        .as_ref()
        .is_ok_and(|driver| driver.host(descriptor, limit))
}
