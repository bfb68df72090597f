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
mod meter;
mod ports;
mod signal;
mod travel;

pub use exchange::{Exchange, Rest};
pub use signal::{Signal, Waker};

use crate::abi::Resumption;
use crate::channel::{Channels, End};
use crate::task::Process;
use meter::Meter;
use ports::PortId;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// The first worker, on which the program starts.
pub const HOME: usize = 0;

/// A worker's memory, tasks and channels, and its ties to other threads.
#[repr(C)]
pub struct Bridges {
    channels: Channels,
    pub exchange: &'static Exchange,
    pub meter: Meter,
    /// Where every courier starts.
    courier: &'static Resumption,
    couriers: RefCell<FxHashMap<PortId, Process>>,
    ports: RefCell<FxHashMap<End, PortId>>,
}

builds_on!(Bridges, channels: Channels);

impl Bridges {
    pub fn new(
        channels: Channels,
        exchange: &'static Exchange,
        courier: &'static Resumption,
    ) -> Bridges {
        Bridges {
            channels,
            exchange,
            meter: Meter::default(),
            courier,
            couriers: RefCell::default(),
            ports: RefCell::default(),
        }
    }
}
