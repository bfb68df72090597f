//! Writing to a socket, a pipe or a file without ever blocking a worker. Only a file has a buffer.

use super::{Duct, Job, signal_when_ready};
use crate::abi::Progress;
use crate::bridge::Signal;
use crate::os::disk::Draft;
use crate::os::{Owned, threads::lock};
use crate::schedule::{Direction, Worker};
use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex};

/// What goes to another thread at once.
const BUFFER: usize = 256 << 10;

pub struct Writer(Mutex<State>);

struct State {
    target: Target,
    /// After one failure, all later writes have it too.
    failure: Option<(ErrorKind, String)>,
}

enum Target {
    Socket(Arc<dyn Duct>),
    Pipe(Owned),
    File(File),
    Finished,
}

struct File {
    /// A job holds the lock while it writes.
    draft: Arc<Mutex<Option<Draft>>>,
    buffer: Vec<u8>,
    writing: Option<Arc<Job>>,
}

impl Writer {
    fn new(target: Target) -> Arc<Writer> {
        Arc::new(Writer(Mutex::new(State {
            target,
            failure: None,
        })))
    }

    pub fn to_socket(socket: Arc<dyn Duct>) -> Arc<Writer> {
        Writer::new(Target::Socket(socket))
    }

    pub fn to_pipe(pipe: Owned) -> Arc<Writer> {
        Writer::new(Target::Pipe(pipe))
    }

    pub fn to_file(draft: Draft) -> Arc<Writer> {
        let draft = Arc::new(Mutex::new(Some(draft)));
        Writer::new(Target::File(File {
            draft,
            buffer: Vec::new(),
            writing: None,
        }))
    }

    /// How many of the bytes it has taken, or else a [`Progress`].
    pub fn write(&self, bytes: &[u8]) -> i64 {
        let state = &mut *lock(&self.0);
        let result = match &mut state.target {
            _ if state.failure.is_some() => return Progress::Failed as i64,
            Target::Socket(socket) => socket.send(bytes),
            Target::Pipe(pipe) => pipe.fd().write(bytes),
            Target::File(file) => file.write(bytes),
            Target::Finished => Err(ErrorKind::BrokenPipe.into()),
        };
        match result {
            Ok(count) => count as i64,
            Err(error) if error.kind() == ErrorKind::WouldBlock => Progress::MustWait as i64,
            Err(error) => {
                state.failure = Some((error.kind(), error.to_string()));
                Progress::Failed as i64
            }
        }
    }

    pub fn failure(&self) -> Arc<Job> {
        Job::done(lock(&self.0).verdict().map(|()| Vec::new()))
    }

    /// After a write that must wait.
    pub fn signal(&self, worker: &Worker, deadline: i64) -> Signal {
        match &lock(&self.0).target {
            Target::Socket(socket) => {
                signal_when_ready(worker, socket.descriptor(), Direction::Write, deadline)
            }
            Target::Pipe(pipe) => signal_when_ready(worker, pipe, Direction::Write, deadline),
            Target::File(File {
                writing: Some(job), ..
            }) => job.signal(worker),
            _ => unreachable!("nothing else makes a write wait"),
        }
    }

    pub fn with_socket<T>(&self, action: impl FnOnce(&dyn Duct) -> T) -> Option<T> {
        match &lock(&self.0).target {
            Target::Socket(socket) => Some(action(&**socket)),
            _ => None,
        }
    }

    /// No write may be waiting.
    pub fn flush(&self, is_last: bool) -> Arc<Job> {
        let state = &mut *lock(&self.0);
        let verdict = state.verdict();
        let result = match &mut state.target {
            Target::File(file) if verdict.is_ok() => return file.flush(is_last),
            Target::Socket(socket) if is_last => verdict.and(socket.finish_writing()),
            _ => verdict,
        };
        if is_last {
            state.target = Target::Finished;
        }
        Job::done(result.map(|()| Vec::new()))
    }
}

impl State {
    fn verdict(&self) -> io::Result<()> {
        let failure = self.failure.clone();
        failure.map_or(Ok(()), |(kind, text)| Err(io::Error::new(kind, text)))
    }
}

/// The other side must not wait for more, just because this side still reads.
impl Drop for State {
    fn drop(&mut self) {
        if let Target::Socket(socket) = &self.target
            && Arc::strong_count(socket) > 1
        {
            let _ = socket.finish_writing();
        }
    }
}

impl File {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.buffer.len() >= BUFFER {
            self.writing = Some(self.flush(false));
        }
        if let Some(job) = &self.writing {
            let result = job.take_result().ok_or(ErrorKind::WouldBlock)?;
            self.writing = None;
            result?;
        }
        let taken = &bytes[..bytes.len().min(BUFFER)];
        self.buffer.extend_from_slice(taken);
        Ok(taken.len())
    }

    fn flush(&mut self, is_last: bool) -> Arc<Job> {
        let (draft, bytes) = (Arc::clone(&self.draft), std::mem::take(&mut self.buffer));
        Job::start(move || {
            // One that has failed is not put back, so it can never replace a whole file.
            let mut place = lock(&draft);
            let draft = place
                .take()
                .ok_or_else(|| io::Error::other("an earlier write has failed"))?;
            draft.write(&bytes)?;
            match is_last {
                true => draft.finish()?,
                false => *place = Some(draft),
            }
            Ok(Vec::new())
        })
    }
}
