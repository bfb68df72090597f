//! The two directions of one sub-channel. Each is a stream of messages, with a length before each,
//! and its writer may be one window ahead of its reader.

use crate::frame::{Violation, put_number, take_number};
use crate::limits::{KEPT_BYTES, MESSAGE_BYTES, WINDOW};

/// Bytes that leave at the front.
#[derive(Default)]
struct Bytes {
    all: Vec<u8>,
    start: usize,
}

impl Bytes {
    fn unread(&self) -> &[u8] {
        &self.all[self.start..]
    }

    fn advance(&mut self, count: usize) {
        self.start += count;
        if self.start >= self.all.len() - self.start {
            self.all.drain(..std::mem::take(&mut self.start));
            if self.all.is_empty() && self.all.capacity() > KEPT_BYTES {
                self.all = Vec::new();
            }
        }
    }
}

#[derive(Default)]
pub struct Inbox {
    bytes: Bytes,
    /// How much of the other side's window is used up.
    used: usize,
    /// Of that, what can be given back.
    due: usize,
}

impl Inbox {
    pub fn len(&self) -> usize {
        self.bytes.unread().len()
    }

    /// The reader is well behind.
    pub fn is_backed_up(&self) -> bool {
        self.used - self.due >= WINDOW / 2
    }

    pub fn push(&mut self, bytes: &[u8]) -> Result<(), Violation> {
        if self.used + bytes.len() > WINDOW {
            return Err("more was sent than there was credit for");
        }
        self.used += bytes.len();
        self.bytes.all.extend_from_slice(bytes);
        Ok(())
    }

    /// Lends out the next message if it is whole. If not, its start leaves the window, so that the rest can come.
    pub fn pop<T>(&mut self, take: impl FnOnce(&[u8]) -> T) -> Result<Option<T>, Violation> {
        let message = match take_number(self.bytes.unread())? {
            Some((length, _)) if length > MESSAGE_BYTES as u64 => {
                return Err("a message is longer than 64 MB");
            }
            Some((0, _)) => return Err("a message is empty"),
            Some((length, rest)) => rest.split_at_checked(length as usize),
            None => None,
        };
        let Some((message, rest)) = message else {
            self.due = self.used;
            return Ok(None);
        };
        let (taken, left) = (take(message), rest.len());
        self.bytes.advance(self.len() - left);
        self.due = self.due.max(self.used.saturating_sub(left));
        Ok(Some(taken))
    }

    /// The credit to send, if that is worth a frame.
    pub fn take_credit(&mut self) -> Option<usize> {
        (self.due >= WINDOW / 4).then(|| {
            self.used -= self.due;
            std::mem::take(&mut self.due)
        })
    }
}

#[derive(Default)]
pub struct Outbox {
    bytes: Bytes,
    used: usize,
}

impl Outbox {
    pub fn is_empty(&self) -> bool {
        self.bytes.unread().is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.bytes.unread().len() >= WINDOW / 4
    }

    pub fn can_send(&self) -> bool {
        self.used < WINDOW && !self.is_empty()
    }

    pub fn push(&mut self, message: &[u8]) {
        put_number(message.len() as u64, &mut self.bytes.all);
        self.bytes.all.extend_from_slice(message);
    }

    /// Lends out at most so many bytes, as far as there is credit.
    pub fn pop(&mut self, most: usize, send: impl FnOnce(&[u8])) {
        let count = most.min(WINDOW - self.used).min(self.bytes.unread().len());
        if count > 0 {
            send(&self.bytes.unread()[..count]);
            self.used += count;
            self.bytes.advance(count);
        }
    }

    pub fn grant(&mut self, credit: u64) -> Result<(), Violation> {
        self.used = self
            .used
            .checked_sub(credit as usize)
            .ok_or("there is credit for more than was sent")?;
        Ok(())
    }
}
