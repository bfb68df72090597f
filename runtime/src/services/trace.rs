//! The log of a traced run, from which `camplc` draws the page.
//!
//! An event is a line `process site text`, and a run-time error a line `! message`. Each is written
//! at once, so the log is whole however the program ends.

use super::secrets::without_secrets;
use crate::abi::TRACE_LIMIT;
use crate::channel::End;
use crate::failure::{self, Place};
use crate::heap::Value;
use crate::os::File;
use crate::os::threads::lock;
use crate::schedule::Worker;
use std::sync::Mutex;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

static LOG: Mutex<Option<File>> = Mutex::new(None);
/// Changed only under the lock.
static EVENTS: AtomicI64 = AtomicI64::new(0);

fn record_failure(message: &str) {
    if let Some(log) = &*lock(&LOG) {
        // The page then lacks the message, which also goes to standard error.
        let _ = log.fd().write_all(format!("! {message}\n").as_bytes());
    }
}

#[unsafe(no_mangle)]
extern "C" fn campl_trace_start(worker: &'static Worker, place: Place, path: Value) -> i64 {
    match File::create(worker.text(path).as_ref()) {
        Ok(log) => *lock(&LOG) = Some(log),
        Err(error) => worker.abort(place, format!("cannot write the trace: {error}")),
    }
    failure::WITNESS.get_or_init(|| record_failure);
    0
}

#[unsafe(no_mangle)]
extern "C" fn campl_trace_is_on(_: &Worker) -> i64 {
    (EVENTS.load(Relaxed) < TRACE_LIMIT).into()
}

#[unsafe(no_mangle)]
extern "C" fn campl_trace_address(worker: &Worker, end: End) -> u64 {
    worker.shared.pools_stay.store(true, Relaxed);
    end.to_word()
}

#[unsafe(no_mangle)]
extern "C" fn campl_trace_event(
    worker: &'static Worker,
    place: Place,
    process: i64,
    site: i64,
    text: Value,
) -> i64 {
    let line = format!("{process} {site} {}\n", without_secrets(&worker.text(text)));
    let log = lock(&LOG);
    let number = EVENTS.load(Relaxed);
    if let Some(file) = log.as_ref().filter(|_| number < TRACE_LIMIT) {
        EVENTS.store(number + 1, Relaxed);
        if let Err(error) = file.fd().write_all(line.as_bytes()) {
            drop(log);
            worker.abort(place, format!("cannot write the trace: {error}"));
        }
    }
    number
}
