//! The primitives and the routine behind pools.

use crate::channel::{End, Pool};
use crate::schedule::Worker;
use crate::task::Process;

#[unsafe(no_mangle)]
extern "C" fn campl_new_pool(worker: &Worker) -> Pool {
    worker.new_pool()
}

#[unsafe(no_mangle)]
extern "C" fn campl_add_to_pool(worker: &Worker, member: End, pool: Pool) -> i64 {
    worker.add_to_pool(member, pool);
    0
}

#[unsafe(no_mangle)]
extern "C" fn campl_close_pool(worker: &Worker, pool: Pool) -> i64 {
    worker.dissolve_pool(pool);
    0
}

#[unsafe(no_mangle)]
extern "C" fn campl_usher(worker: &Worker, usher: Process) {
    worker.run_usher(usher);
}
