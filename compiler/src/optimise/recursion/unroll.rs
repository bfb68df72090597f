//! Copies a small recursive function into itself, so that one call does the work of several.

use crate::cps::{Function, FunctionId, fired};
use crate::optimise::toolkit::copy;

/// A function is copied into itself up to this size.
const UNROLLED_SIZE: usize = 80;
/// Each level keeps something across the innermost call, and only four registers survive a call.
const MAX_UNROLLINGS: usize = 3;

pub fn unroll(id: FunctionId, function: &mut Function) {
    let body = function.clone();
    for _ in 0..MAX_UNROLLINGS {
        let calls = function.calls_of(id).count();
        if calls > 0 && function.size() + calls * body.size() <= UNROLLED_SIZE {
            fired("level");
            copy::replace_each_call(function, id, &body);
        }
    }
}
