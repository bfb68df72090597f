//! The runtime that is linked into every CaMPL executable.
//!
//! Each worker thread owns its processes, channels and values outright, so generated code never
//! synchronises. Workers meet only in [`bridge`], which carries messages and processes between them.
//!
//! The folders are layers, which `docs/architecture.md` draws. Each imports only those below it, and
//! only [`os`] calls the operating system.

/// A worker's state is built in layers too. Each begins with the one below, and can do all that
/// that one can. So the address in generated code's pinned register serves them all.
macro_rules! builds_on {
    ($layer:ty, $field:ident: $below:ty) => {
        const _: () = assert!(std::mem::offset_of!($layer, $field) == 0);

        impl std::ops::Deref for $layer {
            type Target = $below;

            fn deref(&self) -> &$below {
                &self.$field
            }
        }
    };
}

mod bridge;
mod channel;
mod entry;
mod failure;
mod heap;
mod io;
mod os;
mod schedule;
mod services;
mod task;
#[cfg(test)]
mod tests;

use campl_abi as abi;
// What workers share is built on these, so that the tests can check it with loom.
#[cfg(test)]
use loom::sync;
#[cfg(not(test))]
use std::sync;
