//! Workers: which process runs next, for how long, and on which thread.

mod balance;
mod claims;
mod clock;
mod descriptors;
mod idle;
mod load;
mod long_work;
mod loosen;
#[cfg(test)]
mod model;
mod preempt;
mod seeded;
mod settings;
mod shared;
mod stacks;
mod stop;
#[cfg(test)]
mod tests;
mod trial;
mod unwind;
mod worker;

pub use descriptors::Direction;
pub use settings::Settings;
pub use shared::{Chores, Shared};
pub use worker::{SLOW_PEERS, Worker};
