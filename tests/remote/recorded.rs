//! Sessions of earlier releases, of which the test plays one side and today's program the other.
//!
//! A line is a frame: `>` from the caller or `<` from the offer, its kind, its lane and its bytes in
//! hexadecimal. A recording is never rewritten; one is added for each version of the format.

use std::collections::{HashMap, VecDeque};
use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener};
use std::path::PathBuf;
use std::time::Duration;
use std::{fs, thread};

use super::inboxes::Inboxes;
use super::peer::{CALL, DATA, Frame, GREETING, Peer, connect, patient};
use super::{ANY_PORT, Broker, Server, client, expect_tour, relay};
use crate::support::{files_in, read, root};

/// Each frame, and whether the caller said it.
type Recording = Vec<(bool, Frame)>;

fn parse(path: PathBuf) -> Recording {
    let frame = |line: &str| {
        let words = Vec::from_iter(line.split(' '));
        let byte = |word: &&str| u8::from_str_radix(word, 16).unwrap();
        let (kind, lane) = (words[1].parse().unwrap(), words[2].parse().unwrap());
        (
            words[0] == ">",
            Frame {
                kind,
                lane,
                body: words[3..].iter().map(byte).collect(),
            },
        )
    };
    read(path).lines().map(frame).collect()
}

pub fn first() -> Recording {
    parse(root().join("tests/remote/recorded/1.frames"))
}

fn all() -> impl Iterator<Item = Recording> {
    files_in("tests/remote/recorded", &["frames"])
        .into_iter()
        .map(parse)
}

/// What must stay the same. Data may be cut anywhere, and a type's nodes may be numbered anyhow.
fn essence(frame: &Frame) -> Vec<(u8, Vec<u8>)> {
    match frame.kind {
        DATA => frame.body.iter().map(|&byte| (DATA, vec![byte])).collect(),
        CALL => vec![(CALL, frame.body[..=frame.body[0].into()].to_vec())],
        kind => vec![(kind, frame.body.clone())],
    }
}

/// A fork may overtake data, so each kind of frame on a lane has its own order.
fn play<S: Read + Write>(recording: &Recording, is_caller: bool, peer: &mut Peer<S>) {
    let mut heard = HashMap::<_, VecDeque<_>>::new();
    for (by_caller, frame) in recording {
        if *by_caller == is_caller {
            peer.send(&frame.bytes()).unwrap();
            continue;
        }
        for expected in essence(frame) {
            let key = (frame.kind, frame.lane);
            while heard.entry(key).or_default().is_empty() {
                let next = peer
                    .next()
                    .unwrap_or_else(|| panic!("no {frame:?}, but {heard:?}"));
                heard
                    .entry((next.kind, next.lane))
                    .or_default()
                    .extend(essence(&next));
            }
            assert_eq!(
                heard.get_mut(&key).unwrap().pop_front(),
                Some(expected),
                "in {frame:?}"
            );
        }
    }
    assert!(heard.values().all(VecDeque::is_empty), "{heard:?}");
}

fn play_caller(recording: &Recording, stream: impl Read + Write) {
    let mut peer = Peer::new(stream);
    peer.send(GREETING).unwrap();
    play(recording, true, &mut peer);
    assert_eq!(peer.next(), None);
}

#[test]
fn an_old_caller_is_served() {
    let server = Server::start(ANY_PORT);
    all().for_each(|recording| play_caller(&recording, connect(&server.address)));
    assert_eq!(server.stop(), "");
}

#[test]
fn an_old_offer_can_be_called() {
    for recording in all() {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = format!("tcp://{}", listener.local_addr().unwrap());
        let offer = thread::spawn(move || {
            let mut peer = Peer::new(patient(listener.accept().unwrap().0));
            peer.send(GREETING).unwrap();
            play(&recording, false, &mut peer);
            peer.stream().shutdown(Shutdown::Write).unwrap();
            assert_eq!(peer.next(), None);
        });
        expect_tour(client(&address, "tour"));
        offer.join().unwrap();
    }
}

#[test]
#[ignore = "needs nats-server"]
fn both_can_be_played_through_a_broker() {
    for recording in all() {
        let broker = Broker::start("");
        let (mut inboxes, copy) = (Inboxes::offer(&broker.address()), recording.clone());
        let offer = thread::spawn(move || {
            inboxes.answer();
            let mut peer = Peer::new(inboxes);
            play(&copy, false, &mut peer);
            peer.stream().close();
        });
        expect_tour(client(&broker.address(), "tour"));
        offer.join().unwrap();

        let broker = Broker::start("");
        let server = Server::start(&broker.address());
        play_caller(&recording, Inboxes::call(&broker.address()));
        assert_eq!(server.stop(), "");
    }
}

/// With `BLESS=1`, it records one.
#[test]
fn this_version_has_a_recording() {
    let (server, listener) = (
        Server::start(ANY_PORT),
        TcpListener::bind("127.0.0.1:0").unwrap(),
    );
    let address = format!("tcp://{}", listener.local_addr().unwrap());
    let overheard = relay::start(listener, &server.address, Duration::ZERO);
    expect_tour(client(&address, "tour"));
    let (mut text, mut version) = (String::new(), 0);
    for (by_caller, bytes) in overheard.lock().unwrap().iter() {
        let mut rest = &bytes[..];
        if let Some([number, frames @ ..]) = rest.strip_prefix(b"CaMPL") {
            (version, rest) = (*number, frames);
        }
        while let Some(Frame { kind, lane, body }) = Frame::read(&mut rest) {
            let body = String::from_iter(body.iter().map(|byte| format!(" {byte:02x}")));
            text += &format!(
                "{} {kind} {lane}{body}\n",
                if *by_caller { '>' } else { '<' }
            );
        }
    }
    let path = root().join(format!("tests/remote/recorded/{version}.frames"));
    if !path.exists() && std::env::var_os("BLESS").is_some() {
        fs::write(&path, text).unwrap();
    }
    assert!(path.exists());
}
