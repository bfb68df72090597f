//! The wire format of remote channels, which `docs/wire-format.md` describes, and the state of a session.
//!
//! Nothing here reads, writes or looks at a clock, so a test can play the other program and the
//! network. Nothing that arrives is believed.

mod frame;
mod lane;
mod session;
mod shape;
#[cfg(test)]
mod tests;

pub use frame::Fault;
pub use session::{Cause, LaneId, Offer, Output, ROOT, Session, Status};
pub use shape::Shape;

/// The limits, which the manual states.
pub mod limits {
    use std::time::Duration;

    pub const MESSAGE_BYTES: usize = 64 << 20;
    /// How far a sub-channel's writer may be ahead of its reader. It allows 12 MB/s at a round trip of 20 ms.
    pub const WINDOW: usize = 256 << 10;
    /// Of all the sub-channels of a session together.
    pub const UNREAD_BYTES: usize = 256 << 20;
    pub const LANES: usize = 65536;
    /// Of one offer at a time.
    pub const SESSIONS: usize = 10_000;
    /// The most that a frame holds, and so the longest description of a type.
    pub const FRAME_BYTES: usize = 1 << 20;
    /// A buffer that has run dry keeps no more room than this.
    pub const KEPT_BYTES: usize = 16 << 10;
    pub const HEARTBEAT: Duration = Duration::from_secs(1);
    pub const SILENCE: Duration = Duration::from_secs(5);
}
