//! The primitives behind `System`.

use super::jobs::done;
use crate::heap::Resource;
use crate::io::{Job, Part};
use crate::os::signals::{SIGINT, SIGTERM, Signal};
use crate::os::{self, threads::lock};
use crate::schedule::Worker;
use crate::services::ending;
use std::ffi::OsString;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex, Weak};
use std::time::SystemTime;

/// The jobs that wait for a signal, unless their processes have been stopped.
static LISTENERS: Mutex<Vec<Weak<Job>>> = Mutex::new(Vec::new());

/// Returns whether any process was waiting for the signal.
pub fn announce(signal: Signal) -> bool {
    if signal != SIGINT && signal != SIGTERM {
        return false;
    }
    let listeners = std::mem::take(&mut *lock(&LISTENERS));
    let listeners = listeners.iter().filter_map(Weak::upgrade);
    listeners
        .map(|job| job.finish(Ok(vec![Part::Int(signal.into())])))
        .count()
        > 0
}

#[unsafe(no_mangle)]
extern "C" fn campl_next_interrupt(worker: &Worker) -> Resource<Job> {
    let (job, mut listeners) = (Arc::new(Job::default()), lock(&LISTENERS));
    listeners.retain(|it| it.strong_count() > 0);
    listeners.push(Arc::downgrade(&job));
    drop(listeners);
    ending::catch_interrupts();
    worker.new_resource(job)
}

fn texts(worker: &Worker, texts: impl Iterator<Item = OsString>) -> Resource<Job> {
    done(
        worker,
        Ok(texts
            .map(|it| Part::Bytes(it.into_encoded_bytes()))
            .collect()),
    )
}

#[unsafe(no_mangle)]
extern "C" fn campl_variables(worker: &Worker) -> Resource<Job> {
    texts(worker, os::variables().flat_map(<[OsString; 2]>::from))
}

#[unsafe(no_mangle)]
extern "C" fn campl_raw_arguments(worker: &Worker) -> Resource<Job> {
    texts(worker, os::arguments().skip(1))
}

#[unsafe(no_mangle)]
extern "C" fn campl_wall_time(_: &Worker) -> i64 {
    match SystemTime::UNIX_EPOCH.elapsed() {
        Ok(time) => time.as_micros() as i64,
        Err(before) => -(before.duration().as_micros() as i64),
    }
}

#[unsafe(no_mangle)]
extern "C" fn campl_monotonic_time(_: &Worker) -> i64 {
    os::monotonic_time().as_micros() as i64
}

/// The standard library keys this from the system's own source.
#[unsafe(no_mangle)]
extern "C" fn campl_random_seed(worker: &Worker) -> u64 {
    worker
        .seeded_number()
        .unwrap_or_else(|| RandomState::new().hash_one(os::monotonic_time()))
}

#[unsafe(no_mangle)]
extern "C" fn campl_timer_time(_: &Worker) -> i64 {
    os::clock::virtual_time()
        .unwrap_or_else(os::monotonic_time)
        .as_micros() as i64
}
