//! The test's own stream of bytes through a broker, written from `docs/wire-format.md`.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use super::peer::{GREETING, connect};

const OWN: &str = "test.inbox";

pub struct Inboxes {
    broker: BufReader<TcpStream>,
    peer: String,
    /// The number of the next message.
    pub number: u64,
    received: u64,
    unread: VecDeque<u8>,
    has_ended: bool,
}

impl Inboxes {
    fn subscribed(address: &str, more: &str) -> Inboxes {
        let mut broker = BufReader::new(connect(address));
        let start = format!("CONNECT {{\"verbose\":false}}\r\nSUB {OWN} 1\r\n{more}PING\r\n");
        broker.get_mut().write_all(start.as_bytes()).unwrap();
        assert!(broker.by_ref().lines().any(|line| line.unwrap() == "PONG"));
        let (peer, unread) = Default::default();
        Inboxes {
            broker,
            peer,
            number: 0,
            received: 0,
            unread,
            has_ended: false,
        }
    }

    pub fn call(address: &str) -> Inboxes {
        let mut inboxes = Inboxes::subscribed(address, "");
        inboxes.publish("campl.desk", GREETING).unwrap();
        inboxes
    }

    pub fn offer(address: &str) -> Inboxes {
        Inboxes::subscribed(address, "SUB campl.desk campl 2\r\n")
    }

    /// Waits for a knock, and answers it with a greeting.
    pub fn answer(&mut self) {
        assert_eq!(self.next_message().unwrap(), GREETING);
        self.write_all(GREETING).unwrap();
    }

    pub fn close(&mut self) {
        self.send(1, &[]).unwrap();
    }

    fn publish(&mut self, subject: &str, payload: &[u8]) -> io::Result<()> {
        let head = format!("PUB {subject} {OWN} {}\r\n", payload.len());
        self.broker
            .get_mut()
            .write_all(&[head.as_bytes(), payload, b"\r\n"].concat())
    }

    fn send(&mut self, is_last: u8, bytes: &[u8]) -> io::Result<()> {
        let [number, had] = [self.number, self.received].map(u64::to_le_bytes);
        self.number += 1;
        self.publish(
            &self.peer.clone(),
            &[&[is_last], &number[..], &had, bytes].concat(),
        )
    }

    fn next_message(&mut self) -> io::Result<Vec<u8>> {
        let line = self.broker.by_ref().lines().next().unwrap()?;
        let ["MSG", _, _, reply, length] = Vec::from_iter(line.split(' '))[..] else {
            return self.next_message();
        };
        let mut payload = vec![0; length.parse().unwrap()];
        self.broker.read_exact(&mut payload)?;
        self.peer = reply.to_owned();
        Ok(payload)
    }
}

impl Read for Inboxes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.unread.is_empty() && !self.has_ended {
            let message = self.next_message()?;
            // A caller may have knocked twice.
            if message != GREETING {
                self.has_ended = message[0] == 1;
                self.unread.extend(&message[17..]);
                self.received += self.unread.len() as u64;
            }
        }
        self.unread.read(buffer)
    }
}

impl Write for Inboxes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.send(0, bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
