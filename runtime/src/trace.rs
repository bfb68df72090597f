//! The log of a traced run, from which `camplc` draws the page.
//!
//! An event is a line `process site text`, and a run-time error a line `! message`. Each is written
//! at once, so the log is whole however the program ends.

use crate::abi::TRACE_LIMIT;
use crate::{Place, Value, Worker};
use std::fs::File;
use std::io::Write;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

static LOG: Mutex<Option<File>> = Mutex::new(None);
/// Changed only under the lock.
static EVENTS: AtomicI64 = AtomicI64::new(0);

/// A panic aborts the program, so the lock is never left poisoned.
fn log_file() -> MutexGuard<'static, Option<File>> {
    LOG.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Records why the program failed, if it is traced.
pub fn failure(message: &str) {
    if let Some(log) = &mut *log_file() {
        // The page then lacks the message, which also goes to standard error.
        let _ = log.write_all(format!("! {message}\n").as_bytes());
    }
}

#[unsafe(no_mangle)]
extern "C" fn campl_trace_start(worker: &Worker, place: Place, path: Value) -> i64 {
    match File::create(path.chars().collect::<String>()) {
        Ok(log) => *log_file() = Some(log),
        Err(error) => worker.fail(place, format!("cannot write the trace: {error}")),
    }
    0
}

#[unsafe(no_mangle)]
extern "C" fn campl_trace_is_on(_: &Worker) -> i64 {
    (EVENTS.load(Relaxed) < TRACE_LIMIT).into()
}

#[unsafe(no_mangle)]
extern "C" fn campl_trace_event(
    worker: &Worker,
    place: Place,
    process: i64,
    site: i64,
    text: Value,
) -> i64 {
    let line = format!("{process} {site} {}\n", text.chars().collect::<String>());
    let mut log = log_file();
    let number = EVENTS.load(Relaxed);
    if let Some(file) = log.as_mut().filter(|_| number < TRACE_LIMIT) {
        EVENTS.store(number + 1, Relaxed);
        if let Err(error) = file.write_all(line.as_bytes()) {
            drop(log);
            worker.fail(place, format!("cannot write the trace: {error}"));
        }
    }
    number
}
