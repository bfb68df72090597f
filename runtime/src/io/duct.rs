//! What a reader or a writer needs of a socket, so that the NATS carrier can stand in for one.

use crate::os::{Owned, sockets};
use std::io;

/// No call blocks.
pub trait Duct: Send + Sync {
    /// It changes when a call that "would block" may go on.
    fn descriptor(&self) -> &Owned;
    /// Appends at most `limit` bytes.
    fn read(&self, bytes: &mut Vec<u8>, limit: usize) -> io::Result<usize>;
    fn send(&self, bytes: &[u8]) -> io::Result<usize>;
    fn finish_writing(&self) -> io::Result<()>;
    /// Ends both directions, and so any wait for either.
    fn hang_up(&self);
}

/// Any descriptor can be read. The rest is for a socket.
impl Duct for Owned {
    fn descriptor(&self) -> &Owned {
        self
    }

    fn read(&self, bytes: &mut Vec<u8>, limit: usize) -> io::Result<usize> {
        self.fd().read(bytes, limit)
    }

    fn send(&self, bytes: &[u8]) -> io::Result<usize> {
        sockets::send(self, bytes)
    }

    fn finish_writing(&self) -> io::Result<()> {
        sockets::finish_writing(self)
    }

    fn hang_up(&self) {
        sockets::hang_up(self);
    }
}
