//! A peer that breaks the rules loses its own session, and nothing else happens.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::net::UnixStream;
use std::sync::LazyLock;
use std::thread;
use std::time::{Duration, Instant};

use fastrand::Rng;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tempfile::TempDir;

use super::inboxes::Inboxes;
use super::peer::*;
use super::{ANY_PORT, Broker, Server, client, expect_tour, recorded, refusal};
use crate::support::long_mode;

const BUSY: u8 = 2;
const BREACH: u8 = 3;

/// The ranks of `Desk`'s handles.
const BOTH: u8 = 0;
const ECHO: u8 = 1;
const LATER: u8 = 2;
const LEAVE: u8 = 3;

static OPENING: LazyLock<Vec<u8>> =
    LazyLock::new(|| [GREETING, &recorded::first()[0].1.bytes()].concat());

fn opened<S: Read + Write>(stream: S) -> Peer<S> {
    let mut peer = Peer::new(stream);
    peer.send(&OPENING).unwrap();
    assert_eq!(peer.next().unwrap().kind, ACCEPT);
    peer
}

fn messages(all: &[&[u8]]) -> Vec<u8> {
    frame(
        DATA,
        0,
        &Vec::from_iter(all.iter().flat_map(|it| counted(it))),
    )
}

fn echo(value: &[u8]) -> Vec<u8> {
    messages(&[&[ECHO], value])
}

/// It still serves, and has kept nothing of those that it has lost.
fn expect_health(server: Server) {
    expect_tour(client(&server.address, "tour"));
    server.stop();
}

#[test]
fn each_breach_is_named() {
    let server = Server::start(ANY_PORT);
    let malformed = "a message is malformed";
    let unread = [
        messages(&[&[LATER]]),
        frame(FORK, 0, &[1]),
        frame(DATA, 0, &[1; 300_000]),
    ];
    // The first byte of a value is the rank of its constructor.
    for (bytes, reason) in [
        (messages(&[&[5]]), malformed),
        (messages(&[&[LEAVE, 0]]), malformed),
        (echo(&[14]), malformed),
        (echo(&[0, 2]), malformed),
        (echo(&[0, 1, 0]), malformed),
        (echo(&[vec![2], number(0xD800)].concat()), malformed),
        (echo(&[vec![2], number(0x11_0000)].concat()), malformed),
        (echo(&[vec![3], vec![255; 10]].concat()), malformed),
        (echo(&[vec![4], number(u64::MAX)].concat()), malformed),
        (echo(&[vec![6], number(1 << 40)].concat()), malformed),
        (echo(&[7, 0, 0, 0]), malformed),
        (echo(&[12, 2, 0xC0, 0x80]), malformed),
        (messages(&[&[]]), "a message is empty"),
        (
            frame(DATA, 0, &number(1 << 40)),
            "a message is longer than 64 MB",
        ),
        (
            messages(&[&[ECHO], &[0, 1], &[LEAVE]]),
            "a message came out of turn",
        ),
        (
            messages(&[&[LEAVE], &[LEAVE]]),
            "a message came out of turn",
        ),
        (messages(&[&[BOTH], &[LEAVE]]), "a message came out of turn"),
        (unread.concat(), "more was sent than there was credit for"),
        (
            frame(CREDIT, 0, &[1]),
            "there is credit for more than was sent",
        ),
        (
            frame(DATA, 9, &[1]),
            "a frame is for a sub-channel that was never opened",
        ),
        (frame(11, 0, &[]), "a frame is of no known kind"),
        (
            [vec![DATA, 0], number(1 << 21)].concat(),
            "a frame is too long",
        ),
        (
            OPENING[GREETING.len()..].to_vec(),
            "a frame came at the wrong stage",
        ),
    ] {
        let mut peer = opened(connect(&server.address));
        peer.send(&bytes).unwrap();
        assert_eq!(
            peer.abort(),
            Some((BREACH, reason.into())),
            "{:?}",
            bytes.first_chunk::<3>()
        );
    }
    for (bytes, reason) in [
        (
            b"GET / HTTP/1.1\r\n\r\n".to_vec(),
            "the other side is no CaMPL program",
        ),
        (
            [GREETING, &frame(CALL, 0, b"\x04deskput :7\t")].concat(),
            "the description of the type is malformed",
        ),
    ] {
        let mut peer = Peer::new(connect(&server.address));
        peer.send(&bytes).unwrap();
        assert_eq!(peer.abort(), Some((BREACH, reason.into())));
    }
    expect_health(server);
}

#[test]
fn damaged_values_are_echoed_or_refused() {
    let server = Server::start(ANY_PORT);
    let answers = recorded::first().into_iter();
    let answers = answers.filter(|(by_caller, it)| !by_caller && it.kind == DATA);
    let values = Vec::from_iter(answers.map(|(_, it)| it.body[1..].to_vec()));
    let (mut rng, mut counts) = (Rng::with_seed(1), [0, 0]);
    for _ in 0..if long_mode() { 20_000 } else { 1500 } {
        let mut value = rng.choice(&values).unwrap().clone();
        let (place, noise) = (rng.usize(..value.len()), [rng.u8(..) >> rng.u8(..8)]);
        let other = rng.choice(&values).unwrap();
        let graft = rng.choice([&noise, &noise, &other[..]]);
        value.splice(
            place..place + rng.usize(..2),
            graft.unwrap().iter().copied(),
        );
        let mut peer = opened(connect(&server.address));
        peer.send(&echo(&value)).unwrap();
        let answer = peer.next().unwrap();
        assert!(
            answer.kind == DATA || answer.body.ends_with(b"malformed"),
            "{value:?}: {answer:?}"
        );
        counts[usize::from(answer.kind == DATA)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
    expect_health(server);
}

/// It takes the server's whole stack, a gigabyte.
#[test]
#[ignore = "needs 2 GB of memory"]
fn a_value_too_deep_for_the_stack_loses_its_channel() {
    const WRAP: u8 = 13;
    let server = Server::start(ANY_PORT);
    let mut peer = opened(connect(&server.address));
    let stream = [counted(&[ECHO]), counted(&vec![WRAP; 64 << 20])].concat();
    let mut credit = 262_144;
    for piece in stream.chunks(65536) {
        while credit < piece.len() as u64 {
            credit += read_number(&mut &peer.next().unwrap().body[..]).unwrap();
        }
        peer.send(&frame(DATA, 0, piece)).unwrap();
        credit -= piece.len() as u64;
    }
    let mut pings = peer.stream().try_clone().unwrap();
    thread::spawn(move || trickle(&mut pings, &frame(PING, 0, &[]).repeat(100)));
    let last = std::iter::from_fn(|| peer.next()).find(|it| it.kind != CREDIT);
    assert!(
        last.unwrap()
            .body
            .ends_with(b"could not take the channel any further")
    );
    peer.stream().shutdown(std::net::Shutdown::Both).unwrap();
    expect_health(server);
}

/// Gives whether the other side has taken it all.
fn trickle(stream: &mut TcpStream, bytes: &[u8]) -> bool {
    bytes.chunks(1).all(|byte| {
        thread::sleep(Duration::from_millis(200));
        stream.write_all(byte).is_ok()
    })
}

#[test]
fn slow_and_silent_callers_are_dropped() {
    let server = Server::start(ANY_PORT);
    let (mut slow, mut silent) = (connect(&server.address), opened(connect(&server.address)));
    expect_tour(client(&server.address, "tour"));
    assert!(!trickle(&mut slow, &OPENING[..200]));
    assert_eq!(silent.next(), None);
    assert_eq!(server.stop(), "");
}

#[test]
fn sub_channels_are_limited() {
    let server = Server::start(ANY_PORT);
    let mut peer = opened(connect(&server.address));
    let forks = (0..65536).flat_map(|index| frame(FORK, 0, &number(2 * index + 1)));
    peer.send(&Vec::from_iter(forks)).unwrap();
    assert_eq!(
        peer.abort(),
        Some((
            BUSY,
            "a session can have 65,536 sub-channels at a time".into()
        ))
    );
    drop(peer);
    expect_health(server);
}

#[test]
#[ignore = "needs 11,000 descriptors"]
fn sessions_are_limited() {
    let maximum = getrlimit(Resource::Nofile).maximum;
    setrlimit(
        Resource::Nofile,
        Rlimit {
            current: maximum,
            maximum,
        },
    )
    .unwrap();
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("socket");
    let server = Server::start(&format!("unix:{}", path.display()));
    let (mut peers, mut last_ping) = (Vec::new(), Instant::now());
    while peers.len() < 10_000 {
        peers.push(opened(UnixStream::connect(&path).unwrap()));
        if last_ping.elapsed() > Duration::from_secs(1) || peers.len() == 10_000 {
            last_ping = Instant::now();
            peers
                .iter_mut()
                .for_each(|it| it.send(&frame(PING, 0, &[])).unwrap());
        }
    }
    let refusal = Peer::new(UnixStream::connect(&path).unwrap()).abort();
    assert_eq!(
        refusal,
        Some((BUSY, "an offer can have 10,000 sessions at a time".into()))
    );
    for mut peer in peers {
        // It may have fallen silent by now.
        let _ = peer.send(&messages(&[&[LEAVE]]));
    }
    crate::support::eventually("room", || {
        client(&server.address, "tour").finish().with_status(0).ok()
    });
    server.stop();
}

#[test]
fn a_caller_does_not_believe_the_offer_either() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("tcp://{}", listener.local_addr().unwrap());
    let offer = thread::spawn(move || {
        let mut peer = Peer::new(patient(listener.accept().unwrap().0));
        peer.send(&[GREETING, &frame(ACCEPT, 0, &[])].concat())
            .unwrap();
        let mut heard = 0;
        while heard < echo(&[11, 0]).len() - 3 {
            heard += peer
                .next()
                .filter(|it| it.kind == DATA)
                .map_or(0, |it| it.body.len());
        }
        peer.send(&messages(&[&[99]])).unwrap();
        peer.abort()
    });
    let said = refusal(client(&address, "tour"));
    assert_eq!(
        said,
        format!("{address}: run-time error: a message is malformed\n")
    );
    offer.join().unwrap();
}

#[test]
#[ignore = "needs nats-server"]
fn a_gap_or_a_repeat_at_the_broker_loses_the_session() {
    let broker = Broker::start("");
    let server = Server::start(&broker.address());
    for number in [0, 2] {
        let mut peer = opened(Inboxes::call(&broker.address()));
        peer.stream().number = number;
        peer.send(&echo(&[0, 1])).unwrap();
        assert_eq!(peer.next(), None);
    }
    expect_health(server);
}
