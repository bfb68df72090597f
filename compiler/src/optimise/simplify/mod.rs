//! Passes that shrink one function, whatever the others are.

mod compare;
mod evaluate;
mod fold;
mod prune;
mod thread;
mod tidy;
mod unbox;

pub use fold::Signatures;
pub use tidy::tidy;
pub use unbox::fields_of;

use crate::cps::{Constants, Function, step};

/// Each round of one pass can give the others more to do, but real code settles within a few.
const ROUNDS: usize = 6;

pub fn simplify(function: &mut Function, constants: &mut Constants, methods: &Signatures) {
    let mut is_settled = !tidy(function);
    for round in 0..=ROUNDS {
        let folded = step(function, |it| fold::fold(it, constants, methods));
        let tidied = (folded || !is_settled) && tidy(function);
        let goes_on = round < ROUNDS
            && (folded
                || tidied
                || step(function, thread::thread_jumps)
                || step(function, |it| unbox::params(it, constants))
                || step(function, compare::merge_tests));
        if !goes_on {
            return;
        }
        is_settled = false;
    }
}

/// For code that has been copied. The other passes would each copy it further. The second round sees
/// across the joins that the first has done away with.
pub fn only_fold(function: &mut Function, constants: &mut Constants) {
    tidy(function);
    for _ in 0..2 {
        if step(function, |it| {
            fold::fold(it, constants, &Signatures::default())
        }) {
            tidy(function);
        }
    }
}
