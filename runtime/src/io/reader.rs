//! Reading a socket, a pipe or a file without ever blocking a worker.

use super::{Duct, Job, Part, signal_when_ready};
use crate::abi::Progress;
use crate::bridge::Signal;
use crate::os::{Owned, threads::lock};
use crate::schedule::{Direction, Worker};
use std::cell::RefCell;
use std::io::{self, ErrorKind};
use std::mem::MaybeUninit;
use std::sync::{Arc, Mutex};

/// Enough that a call costs little for each byte, and it stays in the second cache.
const CHUNK: usize = 64 << 10;
/// Passed on to a socket, this fills two of the largest packets, and leaves no scrap for a third.
const PIECE_OF_FILE: u64 = 124 << 10;
/// A read that has to go to another thread takes more, since that costs more.
const CHUNK_FROM_DISK: usize = 256 << 10;

thread_local! {
    /// So that a connection which waits needs no buffer.
    static SCRATCH: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

#[derive(Default)]
pub struct Reader {
    /// None for one that has ended from the start.
    duct: Option<Arc<dyn Duct>>,
    is_on_disk: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The last read took all there was, so the next would only be told to wait.
    is_drained: bool,
    from_disk: Option<Arc<Job>>,
    /// What is left of a file, going by its size when it was opened.
    expected: u64,
    progress: i64,
    failure: Option<io::Error>,
}

impl Reader {
    pub fn new(duct: Arc<dyn Duct>) -> Arc<Reader> {
        let duct = Some(duct);
        Arc::new(Reader {
            duct,
            ..Reader::default()
        })
    }

    pub fn of_plain_file(file: Owned, size: u64) -> Arc<Reader> {
        Arc::new(Reader {
            duct: Some(Arc::new(file)),
            is_on_disk: true,
            state: Mutex::new(State {
                expected: size,
                ..State::default()
            }),
        })
    }

    /// Lends `take` what there is, which may be nothing.
    pub fn read<T>(&self, take: impl FnOnce(&[u8]) -> T) -> T {
        let mut state = lock(&self.state);
        SCRATCH.with_borrow_mut(|bytes| {
            bytes.clear();
            let result = match &self.duct {
                None => Ok(0),
                Some(file) if self.is_on_disk => state.read_file(file, bytes),
                Some(_) if state.is_drained => Err(ErrorKind::WouldBlock.into()),
                Some(duct) => duct
                    .read(bytes, CHUNK)
                    .inspect(|&count| state.is_drained = (1..CHUNK).contains(&count)),
            };
            state.progress = match result {
                Ok(count) => {
                    state.expected = state.expected.saturating_sub(count as u64);
                    count as i64
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => Progress::MustWait as i64,
                Err(error) => {
                    state.failure = Some(error);
                    Progress::Failed as i64
                }
            };
            take(bytes)
        })
    }

    /// The room that [`Reader::read_file_into`] should be given, unless there is too little left to gain by it.
    pub fn large_piece(&self) -> Option<usize> {
        let state = lock(&self.state);

        (state.expected >= CHUNK as u64 && state.from_disk.is_none())
            .then(|| state.expected.min(PIECE_OF_FILE) as usize)
    }

    /// Spares a file's bytes a copy, if some are in the system's cache. Returns how many there were.
    pub fn read_file_into(&self, room: &mut [MaybeUninit<u8>]) -> usize {
        let file = self.duct.as_ref().map(|it| it.descriptor().fd());
        let count = file
            .and_then(|it| it.read_cached_into(room).ok())
            .unwrap_or(0);
        let mut state = lock(&self.state);
        state.expected = state.expected.saturating_sub(count as u64);
        state.progress = count as i64;
        count
    }

    /// How many bytes the last read gave, or else a [`Progress`].
    pub fn progress(&self) -> i64 {
        lock(&self.state).progress
    }

    /// Whether the last read took all that there was.
    pub fn is_drained(&self) -> bool {
        lock(&self.state).is_drained
    }

    pub fn failure(&self) -> Arc<Job> {
        Job::done(lock(&self.state).failure.take().map_or(Ok(Vec::new()), Err))
    }

    /// After a read that must wait.
    pub fn signal(&self, worker: &Worker, deadline: i64) -> Signal {
        let mut state = lock(&self.state);
        state.is_drained = false;
        match (&state.from_disk, &self.duct) {
            (Some(job), _) => job.signal(worker),
            (None, Some(duct)) => {
                signal_when_ready(worker, duct.descriptor(), Direction::Read, deadline)
            }
            (None, None) => unreachable!("a reader that has ended never waits"),
        }
    }
}

impl State {
    fn read_file(&mut self, file: &Arc<dyn Duct>, bytes: &mut Vec<u8>) -> io::Result<usize> {
        let job = match self.from_disk.take() {
            Some(job) => job,
            None if let Ok(count) = file.descriptor().fd().read_cached(bytes, CHUNK) => {
                return Ok(count);
            }
            None => {
                let file = Arc::clone(file);
                Job::start(move || {
                    let mut bytes = Vec::new();
                    file.read(&mut bytes, CHUNK_FROM_DISK)?;
                    Ok(vec![Part::Bytes(bytes)])
                })
            }
        };
        let Some(result) = job.take_result() else {
            self.from_disk = Some(job);
            return Err(ErrorKind::WouldBlock.into());
        };
        if let Some(Part::Bytes(read)) = result?.pop() {
            *bytes = read;
        }
        Ok(bytes.len())
    }
}
