//! Frames: a kind, the number of a lane, a length and so many bytes.

use crate::limits;

/// Each side starts with these bytes and its version.
pub const MAGIC: &[u8] = b"CaMPL";
pub const VERSION: u8 = 1;

/// Of a text that comes from the other side.
const MAX_TEXT_BYTES: usize = 2000;

pub type Violation = &'static str;

/// Why a session has been refused or lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    UnknownName,
    Mismatch,
    Busy,
    Violation,
    Closed,
    Silence,
}

const FAULTS: [Fault; 6] = [
    Fault::UnknownName,
    Fault::Mismatch,
    Fault::Busy,
    Fault::Violation,
    Fault::Closed,
    Fault::Silence,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Frame<'a> {
    Call {
        name: &'a [u8],
        shape: &'a [u8],
    },
    Accept,
    Abort(Fault, &'a [u8]),
    Ping,
    Data(u64, &'a [u8]),
    Credit(u64, u64),
    Fork {
        lane: u64,
        child: u64,
        wants_receipt: bool,
    },
    Receipt {
        lane: u64,
        child: u64,
    },
    Cancel {
        lane: u64,
        place: &'a [u8],
        message: &'a [u8],
    },
}

pub fn put_number(mut number: u64, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// A number and what follows it, or `None` if it is not whole yet.
pub fn take_number(bytes: &[u8]) -> Result<Option<(u64, &[u8])>, Violation> {
    let mut number = 0;
    for (index, &byte) in bytes.iter().enumerate() {
        if index == 9 && byte > 1 {
            return Err("a number is too long");
        }
        number |= u64::from(byte & 0x7F) << (7 * index);
        if byte < 0x80 {
            return Ok(Some((number, &bytes[index + 1..])));
        }
    }
    Ok(None)
}

/// Fit to be printed: not too long, and with nothing that would steer a terminal.
pub fn printable(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_TEXT_BYTES)]);
    text.replace(
        |it: char| it.is_control() && !matches!(it, '\n' | '\t'),
        "\u{FFFD}",
    )
}

impl<'a> Frame<'a> {
    pub fn write(self, out: &mut Vec<u8>) {
        let short = |text: &'a [u8]| &text[..text.len().min(MAX_TEXT_BYTES)];
        let (kind, lane, number, parts): (u8, _, _, [&[u8]; 2]) = match self {
            Frame::Call { name, shape } => (1, 0, Some(name.len() as u64), [name, shape]),
            Frame::Accept => (2, 0, None, [&[], &[]]),
            Frame::Abort(fault, reason) => (3, 0, Some(fault as u64), [short(reason), &[]]),
            Frame::Ping => (4, 0, None, [&[], &[]]),
            Frame::Data(lane, bytes) => (5, lane, None, [bytes, &[]]),
            Frame::Credit(lane, bytes) => (6, lane, Some(bytes), [&[], &[]]),
            Frame::Fork {
                lane,
                child,
                wants_receipt,
            } => (7 + u8::from(wants_receipt), lane, Some(child), [&[], &[]]),
            Frame::Receipt { lane, child } => (9, lane, Some(child), [&[], &[]]),
            Frame::Cancel {
                lane,
                place,
                message,
            } => (
                10,
                lane,
                Some(short(place).len() as u64),
                [short(place), short(message)],
            ),
        };
        let digits = number.map_or(0, |it| (it | 1).ilog2() as usize / 7 + 1);
        out.push(kind);
        put_number(lane, out);
        put_number((digits + parts[0].len() + parts[1].len()) as u64, out);
        number.into_iter().for_each(|it| put_number(it, out));
        parts.into_iter().for_each(|it| out.extend_from_slice(it));
    }

    /// A frame and what follows it, or `None` if it is not whole yet.
    pub fn read(bytes: &'a [u8]) -> Result<Option<(Self, &'a [u8])>, Violation> {
        const MALFORMED: Violation = "a frame is malformed";
        let Some((&kind, rest)) = bytes.split_first() else {
            return Ok(None);
        };
        if !(1..=10).contains(&kind) {
            return Err("a frame is of no known kind");
        }
        let Some((lane, rest)) = take_number(rest)? else {
            return Ok(None);
        };
        let Some((length, rest)) = take_number(rest)? else {
            return Ok(None);
        };
        if length > limits::FRAME_BYTES as u64 {
            return Err("a frame is too long");
        }
        let Some((body, rest)) = rest.split_at_checked(length as usize) else {
            return Ok(None);
        };
        let numbered = || take_number(body)?.ok_or(MALFORMED);
        let number = || {
            numbered().and_then(|(number, more)| more.is_empty().then_some(number).ok_or(MALFORMED))
        };
        let two_texts = || {
            numbered()
                .and_then(|(size, both)| both.split_at_checked(size as usize).ok_or(MALFORMED))
        };
        let frame = match kind {
            1 => two_texts().map(|(name, shape)| Frame::Call { name, shape })?,
            2 if body.is_empty() => Frame::Accept,
            3 => numbered().map(|(fault, reason)| {
                Frame::Abort(
                    *FAULTS.get(fault as usize).unwrap_or(&Fault::Violation),
                    reason,
                )
            })?,
            4 if body.is_empty() => Frame::Ping,
            5 => Frame::Data(lane, body),
            6 => Frame::Credit(lane, number()?),
            7 | 8 => Frame::Fork {
                lane,
                child: number()?,
                wants_receipt: kind == 8,
            },
            9 => Frame::Receipt {
                lane,
                child: number()?,
            },
            10 => two_texts().map(|(place, message)| Frame::Cancel {
                lane,
                place,
                message,
            })?,
            _ => return Err(MALFORMED),
        };
        Ok(Some((frame, rest)))
    }
}
