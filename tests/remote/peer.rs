//! The test's own side of a session, written from `docs/wire-format.md`.

use std::io::{self, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

pub const GREETING: &[u8] = b"CaMPL\x01";
pub const CALL: u8 = 1;
pub const ACCEPT: u8 = 2;
pub const ABORT: u8 = 3;
pub const PING: u8 = 4;
pub const DATA: u8 = 5;
pub const CREDIT: u8 = 6;
pub const FORK: u8 = 7;

#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub kind: u8,
    pub lane: u64,
    pub body: Vec<u8>,
}

pub fn number(value: u64) -> Vec<u8> {
    match value {
        0..128 => vec![value as u8],
        _ => [vec![value as u8 | 128], number(value >> 7)].concat(),
    }
}

pub fn read_number(source: &mut impl Read) -> Option<u64> {
    let mut byte = [0];
    source.read_exact(&mut byte).ok()?;
    match u64::from(byte[0]) {
        low @ 0..128 => Some(low),
        low => Some(low - 128 + (read_number(source)? << 7)),
    }
}

/// With its length before it.
pub fn counted(bytes: &[u8]) -> Vec<u8> {
    [&number(bytes.len() as u64), bytes].concat()
}

pub fn frame(kind: u8, lane: u64, body: &[u8]) -> Vec<u8> {
    [vec![kind], number(lane), counted(body)].concat()
}

impl Frame {
    /// Passes over pings.
    pub fn read(source: &mut impl Read) -> Option<Frame> {
        let (kind, lane) = (read_number(source)? as u8, read_number(source)?);
        let mut body = vec![0; read_number(source)? as usize];
        source.read_exact(&mut body).ok()?;
        match kind {
            PING => Frame::read(source),
            _ => Some(Frame { kind, lane, body }),
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        frame(self.kind, self.lane, &self.body)
    }
}

pub fn patient(stream: TcpStream) -> TcpStream {
    stream
        .set_read_timeout(Some(Duration::from_secs(60)))
        .unwrap();
    stream.set_nodelay(true).unwrap();
    stream
}

pub fn connect(address: &str) -> TcpStream {
    patient(TcpStream::connect(address.split_once("://").unwrap().1).unwrap())
}

pub struct Peer<S>(BufReader<S>);

impl<S: Read + Write> Peer<S> {
    /// After the other side's greeting.
    pub fn new(stream: S) -> Self {
        let (mut stream, mut greeting) = (BufReader::new(stream), [0; 6]);
        stream.read_exact(&mut greeting).unwrap();
        assert!(greeting.starts_with(b"CaMPL"));
        Peer(stream)
    }

    pub fn stream(&mut self) -> &mut S {
        self.0.get_mut()
    }

    pub fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stream().write_all(bytes)
    }

    pub fn next(&mut self) -> Option<Frame> {
        Frame::read(&mut self.0)
    }

    /// Reads to the end, and gives the number and the text of an `Abort`.
    pub fn abort(&mut self) -> Option<(u8, String)> {
        let abort = std::iter::from_fn(|| self.next()).find(|it| it.kind == ABORT)?;
        Some((
            abort.body[0],
            String::from_utf8(abort.body[1..].into()).unwrap(),
        ))
    }
}
