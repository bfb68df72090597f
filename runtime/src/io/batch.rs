//! Text that waits to be written. One batch keeps a file and standard error in order.

use crate::os::{ATOMIC_WRITE, Fd, signals};
use std::borrow::Cow;

/// Enough to make the cost of a system call vanish; it is also what a pipe holds.
pub const BATCH: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Normal,
    Error,
}

pub struct Batch {
    /// What came before the last change of stream, or the last long text, which is never copied.
    earlier: Vec<(Stream, Cow<'static, [u8]>)>,
    earlier_bytes: usize,
    stream: Stream,
    text: Vec<u8>,
}

impl Batch {
    pub const fn new() -> Batch {
        Batch {
            earlier: Vec::new(),
            earlier_bytes: 0,
            stream: Stream::Normal,
            text: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.earlier_bytes + self.text.len()
    }

    /// Whether a file that is ready takes it all without blocking.
    pub fn is_one_small_write(&self) -> bool {
        self.earlier.is_empty() && self.stream == Stream::Normal && self.len() <= ATOMIC_WRITE
    }

    pub fn push(&mut self, stream: Stream, text: Cow<[u8]>, ends_line: bool) {
        if text.len() >= BATCH {
            return self.push_long(stream, text.into_owned().into(), ends_line);
        }
        if stream != self.stream {
            self.start_anew(stream);
        }
        self.text.extend_from_slice(&text);
        if ends_line {
            self.text.push(b'\n');
        }
    }

    #[cold]
    pub fn push_long(&mut self, stream: Stream, text: Cow<'static, [u8]>, ends_line: bool) {
        self.start_anew(stream);
        self.set_aside(text);
        self.text.extend(ends_line.then_some(b'\n'));
    }

    #[cold]
    fn start_anew(&mut self, stream: Stream) {
        if !self.text.is_empty() {
            self.set_aside(self.text.clone().into());
            self.text.clear();
        }
        self.stream = stream;
    }

    fn set_aside(&mut self, text: Cow<'static, [u8]>) {
        self.earlier_bytes += text.len();
        self.earlier.push((self.stream, text));
    }

    /// Empties the batch into `fd` and standard error.
    pub fn write_to(&mut self, fd: Fd) -> Result<(), (Fd, std::io::Error)> {
        // A closed pipe must come back as an error, or terminals would be left behind.
        signals::survive_closed_pipes();
        let write = |stream, text: &[u8]| {
            let fd = if stream == Stream::Error {
                Fd::ERROR
            } else {
                fd
            };
            fd.write_all(text).map_err(|error| (fd, error))
        };
        for (stream, text) in self.earlier.drain(..) {
            write(stream, &text)?;
        }
        write(self.stream, &self.text)?;
        self.text.clear();
        (self.earlier_bytes, self.stream) = (0, Stream::Normal);
        Ok(())
    }
}
