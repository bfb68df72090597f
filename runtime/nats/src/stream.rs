//! A stream of bytes over messages that may be dropped. They are numbered, and a gap ends the stream.

use crate::duct::{self, Handle};
use async_nats::{Client, Message, Subject, Subscriber};
use futures_util::StreamExt;
use std::io;

use std::time::Duration;
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};

use tokio::time::timeout;

/// Whether it is the last, its number, and how many bytes its sender has had.
const HEADER_BYTES: usize = 1 + 8 + 8;
const MIN_PIECE_BYTES: usize = 1 << 10;
const MAX_PIECE_BYTES: usize = 64 << 10;
/// The most that the broker ever holds for one direction of a session.
const WINDOW: u64 = 1 << 20;
/// As long as the session itself waits for a sign of life.
const CLOSING: Duration = Duration::from_secs(5);

pub struct Stream {
    client: Client,
    own: Subject,
    peer: Subject,
    sent: Count,
    received: Count,
    /// How many bytes each side knows the other to have had.
    acknowledged: u64,
    reported: u64,
    has_ended: bool,
}

#[derive(Default)]
struct Count {
    messages: u64,
    bytes: u64,
}

impl Stream {
    pub fn new(client: Client, own: Subject, peer: Subject) -> Stream {
        Stream {
            client,
            own,
            peer,
            sent: Count::default(),
            received: Count::default(),
            acknowledged: 0,
            reported: 0,
            has_ended: false,
        }
    }

    /// Gives the program's end of it.
    pub fn start(self, inbox: Subscriber, first: Option<Message>) -> io::Result<Handle> {
        let (near, far) = duct::open()?;
        tokio::spawn(self.run(near, inbox, first));
        Ok(far)
    }

    async fn run(mut self, mut duct: DuplexStream, mut inbox: Subscriber, first: Option<Message>) {
        self.carry(&mut duct, &mut inbox, first).await;
        // The program may end as soon as the duct does, so the last message must have left by then.
        let _ = timeout(CLOSING, async {
            self.end().await;
            self.client.flush().await
        })
        .await;
    }

    /// Returns when the stream is over, for whatever reason.
    async fn carry(
        &mut self,
        duct: &mut DuplexStream,
        inbox: &mut Subscriber,
        first: Option<Message>,
    ) -> Option<()> {
        if let Some(first) = first {
            self.deliver(first, duct).await?;
        }
        let most = self
            .client
            .max_payload()
            .saturating_sub(HEADER_BYTES)
            .clamp(1, MAX_PIECE_BYTES);
        let mut buffer = Vec::with_capacity(MIN_PIECE_BYTES.min(most));
        loop {
            let can_send = !self.has_ended && self.sent.bytes - self.acknowledged < WINDOW;
            tokio::select! {
                message = inbox.next() => self.deliver(message?, duct).await?,
                read = duct.read_buf(&mut buffer), if can_send => {
                    self.collect(read.map(|_| &buffer[..])).await?;
                    // A session that has little to say keeps a small buffer.
                    let size = (2 * buffer.len()).max(MIN_PIECE_BYTES).min(most);
                    buffer.clear();
                    buffer.shrink_to(size);
                    buffer.reserve_exact(size);
                }
                () = async { tokio::time::sleep(CLOSING).await }, if !can_send => return None,
            }
        }
    }

    async fn collect(&mut self, read: io::Result<&[u8]>) -> Option<()> {
        match read {
            Ok(bytes @ [_, ..]) => self.publish(bytes).await,
            _ => self.end().await,
        }
    }

    async fn end(&mut self) -> Option<()> {
        // An offer that has no room for a caller says nothing, so that another of the group can answer.
        let is_unknown = self.sent.messages + self.received.messages == 0;
        match std::mem::replace(&mut self.has_ended, true) || is_unknown {
            true => Some(()),
            false => self.publish(&[]).await,
        }
    }

    async fn publish(&mut self, bytes: &[u8]) -> Option<()> {
        let [number, had] = [self.sent.messages, self.received.bytes].map(u64::to_le_bytes);
        let message = [&[self.has_ended.into()], &number[..], &had, bytes].concat();
        self.sent.add(bytes.len());
        self.reported = self.received.bytes;
        let (to, from) = (self.peer.clone(), self.own.clone());
        self.client
            .publish_with_reply(to, from, message.into())
            .await
            .ok()
    }

    async fn deliver(&mut self, message: Message, duct: &mut DuplexStream) -> Option<()> {
        if message.reply.as_ref() != Some(&self.peer) {
            // The broker says that no one listens any more, or another of the group has answered too.
            return message.status.is_none().then_some(());
        }
        let (&is_last, rest) = message.payload.split_first()?;
        let (&number, rest) = rest.split_first_chunk()?;
        let (&acknowledged, bytes) = rest.split_first_chunk()?;
        self.acknowledged = u64::from_le_bytes(acknowledged).min(self.sent.bytes);
        if is_last != 0 || u64::from_le_bytes(number) != self.received.messages {
            return None;
        }
        self.received.add(bytes.len());
        duct.write_all(bytes).await.ok()?;
        if self.received.bytes - self.reported >= WINDOW / 4 && !self.has_ended {
            self.publish(&[]).await?;
        }
        Some(())
    }
}

impl Count {
    fn add(&mut self, bytes: usize) {
        self.messages += 1;
        self.bytes += bytes as u64;
    }
}
