//! The bytes between a session and its stream. They pass through memory, and a descriptor only tells the
//! runtime when to try again.

use crate::lock;
use campl_abi::Progress;
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Wake, Waker};
use tokio::io::{AsyncRead, AsyncWrite, DuplexStream, ReadBuf};

/// For each direction. A session that has once had so much under way may keep that memory.
const BUFFER_BYTES: usize = 64 << 10;

/// The program's end.
pub struct Duct {
    /// None once it has hung up.
    end: Mutex<Option<DuplexStream>>,
    for_reader: Waker,
    /// It always rings the bell, which wakes the reader too.
    for_writer: Waker,
}

/// A descriptor that changes at each ring.
pub struct Bell {
    own: File,
    /// That of the copy which the runtime has.
    pub number: RawFd,
}

/// A bell for a reader, which need not ring if that reader's own worker is running the client.
struct Knocker(Arc<Bell>);

#[derive(Default)]
struct Knocks {
    bells: Vec<Arc<Bell>>,
    listener: Option<Waker>,
}

thread_local! {
    /// Only while this thread listens.
    static KNOCKS: RefCell<Option<Knocks>> = const { RefCell::new(None) };
}

/// Gives the bells that would have rung for a reader on this thread during `work`, which may await [`knock`].
pub fn collect_knocks(work: impl FnOnce()) -> Vec<Arc<Bell>> {
    KNOCKS.set(Some(Knocks::default()));
    work();
    KNOCKS.take().unwrap_or_default().bells
}

pub async fn knock() {
    let look = |context: &mut Context| {
        KNOCKS.with_borrow_mut(|knocks| match knocks {
            Some(knocks) if knocks.bells.is_empty() => {
                knocks.listener = Some(context.waker().clone());
                Poll::Pending
            }
            _ => Poll::Ready(()),
        })
    };
    std::future::poll_fn(look).await
}

impl Wake for Knocker {
    fn wake(self: Arc<Self>) {
        let note = |knocks: &mut Knocks| {
            knocks.bells.push(Arc::clone(&self.0));
            knocks.listener.take()
        };
        match KNOCKS.with_borrow_mut(|knocks| knocks.as_mut().map(note)) {
            Some(listener) => listener.into_iter().for_each(Waker::wake),
            None => self.0.ring(),
        }
    }
}

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        self.ring();
    }
}

impl Bell {
    pub fn ring(&self) {
        // It cannot fail before its count has reached 2⁶⁴.
        let _ = (&self.own).write(&1_u64.to_ne_bytes());
    }
}

/// A duct, and the descriptor for the runtime.
pub type Handle = (Duct, OwnedFd);

pub fn open() -> io::Result<(DuplexStream, Handle)> {
    // SAFETY: the call takes no pointers.
    let own = match unsafe { libc::eventfd(0, libc::EFD_CLOEXEC | libc::EFD_NONBLOCK) } {
        ..0 => return Err(io::Error::last_os_error()),
        // SAFETY: the descriptor is new, and no one else's.
        number => unsafe { File::from_raw_fd(number) },
    };
    let descriptor = OwnedFd::from(own.try_clone()?);
    let (number, (near, far)) = (descriptor.as_raw_fd(), tokio::io::duplex(BUFFER_BYTES));
    let bell = Arc::new(Bell { own, number });
    let duct = Duct {
        end: Mutex::new(Some(far)),
        for_reader: Arc::new(Knocker(Arc::clone(&bell))).into(),
        for_writer: bell.into(),
    };
    Ok((near, (duct, descriptor)))
}

/// The numbers are those of bytes, or else a [`Progress`].
impl Duct {
    /// It goes on until it would have to wait, since only that makes the bell ring for what comes next.
    pub fn read(&self, room: &mut ReadBuf) -> i64 {
        let (mut end, mut context) = (lock(&self.end), Context::from_waker(&self.for_reader));
        while let Some(end) = &mut *end {
            let before = room.filled().len();
            match Pin::new(end).poll_read(&mut context, room) {
                Poll::Pending if before == 0 => return Progress::MustWait as i64,
                Poll::Pending => return before as i64,
                Poll::Ready(_) if room.filled().len() == before => break,
                Poll::Ready(_) => {}
            }
        }
        // There may be more to read, or else the end.
        self.for_writer.wake_by_ref();
        room.filled().len() as i64
    }

    pub fn write(&self, bytes: &[u8]) -> i64 {
        let mut context = Context::from_waker(&self.for_writer);
        let write = |end: &mut DuplexStream| Pin::new(end).poll_write(&mut context, bytes);
        match lock(&self.end).as_mut().map(write) {
            Some(Poll::Ready(Ok(count))) => count as i64,
            Some(Poll::Pending) => Progress::MustWait as i64,
            _ => Progress::Failed as i64,
        }
    }

    pub fn finish_writing(&self) {
        if let Some(end) = &mut *lock(&self.end) {
            // In memory, this neither waits nor fails.
            let _ = Pin::new(end).poll_shutdown(&mut Context::from_waker(Waker::noop()));
        }
    }

    pub fn hang_up(&self) {
        lock(&self.end).take();
        self.for_writer.wake_by_ref();
    }
}
