//! Reads and writes descriptors that camplc was handed, whatever mode they were left in.

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::{self as system, Errno};
use std::io::{self, Read, Write};
use std::os::fd::AsFd;

/// Waits where a non-blocking descriptor is not ready. Its mode cannot simply be changed, because
/// that is shared with whoever set it. Nothing is buffered.
pub struct Blocking<Descriptor>(pub Descriptor);

impl<Descriptor: AsFd> Blocking<Descriptor> {
    fn when(
        &self,
        ready: PollFlags,
        mut transfer: impl FnMut() -> system::Result<usize>,
    ) -> io::Result<usize> {
        loop {
            match transfer() {
                Err(Errno::AGAIN) => {
                    system::retry_on_intr(|| poll(&mut [PollFd::new(&self.0, ready)], None))?;
                }
                outcome => return Ok(outcome?),
            }
        }
    }
}

impl<Descriptor: AsFd> Read for Blocking<Descriptor> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.when(PollFlags::IN, || system::read(&self.0, &mut *buffer))
    }
}

impl<Descriptor: AsFd> Write for Blocking<Descriptor> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.when(PollFlags::OUT, || system::write(&self.0, bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// With standard error gone there is nowhere left to complain; the exit status still tells.
pub fn complain(text: &str) {
    let _ = Blocking(io::stderr()).write_all(text.as_bytes());
}
