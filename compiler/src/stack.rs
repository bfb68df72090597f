//! The stages recurse over trees, so they get a stack that they cannot exhaust.

use std::thread;

/// Enough for any stage to recurse over the deepest tree that the parser lets through. It is only
/// address space until it is used.
const STACK_BYTES: usize = 1 << 30;

pub fn with_deep_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    thread::scope(|scope| {
        // A tight limit on address space gets the most that it allows.
        let spawn = |halvings| {
            thread::Builder::new()
                .stack_size(STACK_BYTES >> halvings)
                .spawn_scoped(scope, &work)
                .ok()
        };
        match (0..8).find_map(spawn) {
            Some(thread) => thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            None => work(),
        }
    })
}
