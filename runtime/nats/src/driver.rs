//! Which thread runs the client.
//!
//! Waking another thread costs as much as a hop through the broker. So a worker that has nothing to do
//! comes as a *guest*, and runs the client in place of sleeping. The client's own thread steps back
//! for as long as that worker keeps coming.

use crate::{duct, lock};
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd, RawFd};
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;
use tokio::io::{Interest, unix::AsyncFd};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::Notify;

/// A guest that stays away for this long has found other work.
const ABSENCE: Duration = Duration::from_millis(1);

pub struct Driver {
    pub runtime: Runtime,
    seat: Mutex<Seat>,
    guest_arrives: Notify,
    guest_leaves: Condvar,
}

#[derive(Default)]
struct Seat {
    /// What the guest waits for. There is none while the client's own thread runs it.
    guest: Option<Arc<AsyncFd<BorrowedFd<'static>>>>,
    is_guest_in: bool,
    /// Arrivals and departures.
    moves: u64,
    is_departure_awaited: bool,
}

impl Driver {
    pub fn start() -> io::Result<Arc<Driver>> {
        let driver = Arc::new(Driver {
            runtime: Builder::new_current_thread().enable_all().build()?,
            seat: Mutex::default(),
            guest_arrives: Notify::new(),
            guest_leaves: Condvar::new(),
        });
        let same = Arc::clone(&driver);
        let thread = std::thread::Builder::new().name("campl-nats".into());
        thread.spawn(move || {
            loop {
                same.runtime.block_on(same.guest_arrives.notified());
                same.outwait_guest();
            }
        })?;
        Ok(driver)
    }

    /// Runs the client until a descriptor becomes readable, or for at most so long.
    /// Does nothing, and says so, if another worker is the guest. Bytes for a session end the wait too:
    /// `wake_reader` is given its descriptor, and says whether its reader was waiting on this worker.
    pub fn host(
        &self,
        descriptor: BorrowedFd<'static>,
        limit: Option<Duration>,
        mut wake_reader: impl FnMut(RawFd) -> bool,
    ) -> bool {
        let Some(awaited) = self.admit(descriptor) else {
            return false;
        };
        let event = async {
            tokio::select! {
                biased;
                () = duct::knock() => {}
                ready = awaited.readable() => ready.into_iter().for_each(|mut it| it.clear_ready()),
            }
        };
        let wait = async {
            match limit {
                Some(limit) => _ = tokio::time::timeout(limit, event).await,
                None => event.await,
            }
        };
        let bells = duct::collect_knocks(|| self.runtime.block_on(wait));
        bells
            .iter()
            .filter(|bell| !wake_reader(bell.number))
            .for_each(|bell| bell.ring());
        drop(awaited);
        let mut seat = lock(&self.seat);
        seat.is_guest_in = false;
        seat.moves += 1;
        if std::mem::take(&mut seat.is_departure_awaited) {
            self.guest_leaves.notify_one();
        }
        true
    }

    /// Does something that may wake a task. If no thread is running the client, then the next one finds
    /// that task without a system call to tell it.
    pub fn quietly<T>(&self, action: impl FnOnce() -> T) -> T {
        self.runtime.block_on(async { action() })
    }

    fn admit(&self, descriptor: BorrowedFd<'static>) -> Option<Arc<AsyncFd<BorrowedFd<'static>>>> {
        let mut seat = lock(&self.seat);
        if seat.guest.is_none() {
            let _context = self.runtime.enter();
            // SAFETY: a descriptor that is borrowed for ever is never closed.
            let awaited =
                unsafe { AsyncFd::register_with_interest(descriptor, Interest::READABLE) }.ok()?;
            seat.guest = Some(Arc::new(awaited));
            self.guest_arrives.notify_one();
        }
        let awaited = seat
            .guest
            .clone()
            .filter(|it| it.as_raw_fd() == descriptor.as_raw_fd())?;
        seat.is_guest_in = true;
        seat.moves += 1;
        Some(awaited)
    }

    fn outwait_guest(&self) {
        loop {
            let moves = lock(&self.seat).moves;
            std::thread::sleep(ABSENCE);
            let mut seat = lock(&self.seat);
            if seat.moves == moves && !seat.is_guest_in {
                seat.guest = None;
                return;
            } else if seat.moves == moves {
                // An idle program must not wake up to look.
                seat.is_departure_awaited = true;
                drop(self.guest_leaves.wait(seat));
            }
        }
    }
}
