//! Channels between workers, and the journeys of processes from one worker to another.
//!
//! A channel that crosses is a local channel on each side, to a *proxy* end. A *courier* process
//! moves words in batches between a proxy and its *port* in the exchange:
//!
//! ```text
//! end ⇄ proxy ─ courier ─ port ⇄ port ─ courier ─ proxy ⇄ end
//! ```
//!
//! So generated code treats all channels alike. When both ports come to one worker, or two proxies
//! are joined, the couriers take the detour out again.

mod courier;
mod exchange;
mod ports;
mod signal;
mod travel;

pub use courier::Bridges;
pub use exchange::{Exchange, Rest};
pub use signal::{Signal, Waker};
