//! The primitives behind `Remote`. `campl-wire` has the rules of a session, and this joins one to its
//! socket and to the processes of `devices/Relays.campl`, which may be on any worker.

mod broker;
mod lanes;
mod link;
