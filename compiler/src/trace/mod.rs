//! Records a run, and draws it as a page that replays it.
//!
//! `instrument` makes each command of the typed tree log an event, so a program built without it
//! pays nothing. Afterwards `replay` plays the log on a `network` to get a `story` for the `page`.

mod instrument;
mod log;
mod network;
mod page;
mod replay;
mod schedule;
mod site;
mod story;

pub use instrument::instrument;
pub use page::page;
pub use site::Tracing;
