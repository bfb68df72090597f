//! Channels within one worker: two ends, each with a queue of what waits to be read there.
//!
//! Generated code sends and receives by itself. This is the rest: opening, closing, joining, and
//! what happens when a queue is full.

mod congestion;
mod end;
mod patience;
mod queue;

pub use congestion::Congestion;
pub use end::End;
pub use queue::Item;
