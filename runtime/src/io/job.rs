//! A call that may block, and what comes of it.

use crate::abi::Verdict;
use crate::bridge::{Signal, Waker};
use crate::heap::AnyResource;
use crate::os::{self, threads::lock};
use crate::schedule::Worker;
use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex};

#[derive(Default)]
pub enum Part {
    Int(i64),
    Bytes(Vec<u8>),
    Resource(AnyResource),
    #[default]
    Taken,
}

pub type Parts = io::Result<Vec<Part>>;

#[derive(Default)]
pub struct Job(Mutex<State>);

#[derive(Default)]
struct State {
    result: Option<Parts>,
    waker: Option<Waker>,
}

impl Job {
    pub fn done(result: Parts) -> Arc<Job> {
        let job = Arc::new(Job::default());
        job.finish(result);
        job
    }

    /// Makes the call on another thread.
    pub fn start(call: impl FnOnce() -> Parts + Send + 'static) -> Arc<Job> {
        let job = Arc::new(Job::default());
        let same = Arc::clone(&job);
        match super::threads::run(move || same.finish(call())) {
            Ok(()) => job,
            Err(error) => Job::done(Err(error)),
        }
    }

    pub fn finish(&self, result: Parts) {
        let mut state = lock(&self.0);
        state.result = Some(result);
        let waker = state.waker.take();
        drop(state);
        waker.into_iter().for_each(Waker::wake);
    }

    /// A signal that comes when it is finished.
    pub fn signal(&self, worker: &Worker) -> Signal {
        let mut state = lock(&self.0);
        if state.result.is_some() {
            let (signal, trigger) = worker.local_signal();
            worker.pull(trigger);
            return signal;
        }
        let (signal, waker) = worker.signal();
        state.waker = Some(waker);
        signal
    }

    pub fn verdict(&self) -> Verdict {
        use ErrorKind::*;
        let error = match &lock(&self.0).result {
            None => return Verdict::MustWait,
            Some(Ok(_)) => return Verdict::Done,
            Some(Err(error)) if os::is_out_of_descriptors(error) => return Verdict::TooManyFiles,
            Some(Err(error)) => error.kind(),
        };
        match error {
            WouldBlock => Verdict::MustWait,
            NotFound => Verdict::NotFound,
            PermissionDenied | ReadOnlyFilesystem => Verdict::Denied,
            AlreadyExists | DirectoryNotEmpty => Verdict::Exists,
            IsADirectory | NotADirectory => Verdict::WrongKind,
            StorageFull | QuotaExceeded | FileTooLarge => Verdict::NoSpace,
            ConnectionRefused | HostUnreachable | NetworkUnreachable => Verdict::Refused,
            ConnectionReset | ConnectionAborted | BrokenPipe | NotConnected => Verdict::Reset,
            AddrInUse => Verdict::InUse,
            TimedOut => Verdict::TimedOut,
            InvalidInput | InvalidFilename | AddrNotAvailable => Verdict::Invalid,
            _ => Verdict::Other,
        }
    }

    pub fn error(&self) -> String {
        match &lock(&self.0).result {
            Some(Err(error)) => os::describe(error),
            _ => String::new(),
        }
    }

    pub fn with_parts<T>(&self, action: impl FnOnce(&mut [Part]) -> T) -> T {
        match &mut lock(&self.0).result {
            Some(Ok(parts)) => action(parts),
            _ => action(&mut []),
        }
    }

    /// None if it is not finished.
    pub(super) fn take_result(&self) -> Option<Parts> {
        lock(&self.0).result.take()
    }
}
