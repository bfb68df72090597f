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

mod chime;
mod courier;
mod delay;
mod exchange;
mod hurry;
mod meter;
mod ports;
mod signal;
mod travel;

pub use chime::Chime;
pub use delay::SLICE;
pub use exchange::{Exchange, Rest};
pub use signal::{Signal, Waker};

use crate::abi::Resumption;
use crate::channel::{Channels, End};
use crate::task::Process;
use delay::Delay;
use meter::Meter;
use ports::PortId;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::VecDeque;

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
    /// How many objects a departure visits before it is delayed.
    first_slice: usize,
    delays: RefCell<VecDeque<Delay>>,
}

builds_on!(Bridges, channels: Channels);

impl Bridges {
    pub fn new(
        channels: Channels,
        exchange: &'static Exchange,
        courier: &'static Resumption,
        first_slice: usize,
    ) -> Bridges {
        Bridges {
            channels,
            exchange,
            meter: Meter::default(),
            courier,
            couriers: RefCell::default(),
            ports: RefCell::default(),
            first_slice,
            delays: RefCell::default(),
        }
    }
}
