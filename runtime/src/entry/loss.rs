//! The primitives and routines behind `cancel`, `watch` and `lost`.

use crate::abi::{Activity, GUARDED, LOST, Moment, Stake, Watch};
use crate::channel::End;
use crate::failure::{Cause, Place};
use crate::heap::Value;
use crate::schedule::Worker;
use crate::task::Process;

#[unsafe(no_mangle)]
extern "C" fn campl_cancel(worker: &'static Worker, place: Place, end: End) -> i64 {
    worker.give_up(end, &Cause::cancelled(place));
    0
}

#[unsafe(no_mangle)]
extern "C" fn campl_cancel_with(
    worker: &'static Worker,
    end: End,
    place: Value,
    message: Value,
) -> i64 {
    worker.give_up(
        end,
        &Cause::passed_on(worker.text(place), worker.text(message)),
    );
    0
}

#[unsafe(no_mangle)]
extern "C" fn campl_loss_text(worker: &'static Worker, end: End, is_message: i64) -> Value {
    let cause = worker.cause_of_loss(end).expect("the end is lost");
    worker.string(match is_message {
        0 => cause.place(),
        _ => cause.message(),
    })
}

#[unsafe(no_mangle)]
extern "C" fn campl_report_failure(worker: &'static Worker, place: Value, message: Value) -> i64 {
    Cause::passed_on(worker.text(place), worker.text(message)).report();
    0
}

#[unsafe(no_mangle)]
extern "C" fn campl_inherit(_: &Worker, half: End, whole: End) -> i64 {
    half.set(GUARDED, whole.has(GUARDED));
    0
}

#[unsafe(no_mangle)]
extern "C" fn campl_fork_off(worker: &Worker, half: End, whole: End) -> i64 {
    if whole.has(LOST) {
        worker.share_loss(whole, half);
    }
    campl_inherit(worker, half, whole)
}

#[unsafe(no_mangle)]
extern "C" fn campl_watch(worker: &Worker) -> i64 {
    let watch = Watch::EndsProcess;
    worker
        .context
        .activity
        .update(|it| Activity { watch, ..it });
    0
}

/// A value to free, or else zero.
#[unsafe(no_mangle)]
extern "C" fn campl_sink(worker: &Worker, sink: Process) -> u64 {
    worker.run_sink(sink).map_or(0, Value::to_word)
}

/// A process has found one of its ends lost.
#[unsafe(no_mangle)]
extern "C" fn campl_stop_if_doomed(worker: &Worker, end: End, stake: Stake, moment: Moment) {
    if let Some(cause) = worker.doom(end, stake, moment) {
        worker.unwind(cause);
    }
}

#[unsafe(no_mangle)]
extern "C" fn campl_forsake(worker: &Worker, end: End) {
    worker.forsake(end);
}

#[unsafe(no_mangle)]
extern "C" fn campl_perish(worker: &Worker) {
    super::show::abandon(worker);
    worker.perish();
}
