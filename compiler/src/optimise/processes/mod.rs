//! Passes that make a process's sending and waiting cheaper.

mod batch;
mod pack;

pub use batch::batch_sends;
pub use pack::pack_long_lived_values;
