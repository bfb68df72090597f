//! The primitives under the library's devices for files, sockets, commands and the system.

mod commands;
mod files;
pub mod jobs;
pub mod network;
mod streams;
pub mod system;
