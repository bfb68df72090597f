//! Workers: which process runs next, for how long, and on which thread.

mod balance;
mod clock;
mod idle;
mod interrupt;
#[cfg(test)]
mod model;
mod preempt;
mod queue;
mod shared;
mod stack_memory;
mod stacks;
mod stop;
mod trial;
mod worker;

pub use interrupt::{Interrupter, Reason};
pub use queue::Task;
pub use shared::Shared;
pub use stop::{die, out_of_memory};
pub use worker::Worker;
