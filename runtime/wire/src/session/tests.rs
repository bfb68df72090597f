//! The rules and limits that a session holds the other side to.

use crate::frame::{Frame, put_number};
use crate::tests::{NOW, SHAPE, answering};
use crate::*;
use std::time::Duration;

type Offered = Session<LaneId>;

fn tell(session: &mut Offered, frame: Frame, now: Duration) {
    let mut bytes = Vec::new();
    frame.write(&mut bytes);
    session.hear(&bytes, now);
}

fn greeted(version: u8) -> Offered {
    let mut session = answering();
    session.hear(&[b"CaMPL", &[version][..]].concat(), NOW);
    let (name, shape) = (&b"desk"[..], SHAPE.as_bytes());
    tell(&mut session, Frame::Call { name, shape }, NOW);
    session
}

fn open() -> Offered {
    let mut session = greeted(1);
    assert_eq!(session.speak(&mut Vec::new()), Output::Some);
    session
}

fn fork(lane: LaneId, child: LaneId) -> Frame<'static> {
    Frame::Fork {
        lane,
        child,
        wants_receipt: false,
    }
}

fn fault(session: &Offered) -> Option<Fault> {
    match session.loss(ROOT) {
        Some(Cause::Session(fault, _)) => Some(*fault),
        _ => None,
    }
}

#[test]
fn a_later_version_is_welcome() {
    assert_eq!(greeted(2).opening(), Status::Ready(()));
    assert_eq!(greeted(0).opening(), Status::Lost);
}

#[test]
fn breaches_abort_the_session() {
    let cancel = Frame::Cancel {
        lane: ROOT,
        place: b"",
        message: b"",
    };
    let window = vec![1; limits::WINDOW];
    for frames in [
        &[Frame::Accept][..],
        &[Frame::Data(1, b"x")],
        &[Frame::Data(2, b"x")],
        &[Frame::Data(ROOT, &window), Frame::Data(ROOT, b"x")],
        &[Frame::Credit(ROOT, 1)],
        &[fork(ROOT, 3)],
        &[fork(ROOT, 1), fork(ROOT, 1)],
        &[Frame::Receipt {
            lane: ROOT,
            child: 2,
        }],
        &[cancel, Frame::Data(ROOT, b"x")],
    ] {
        let mut session = open();
        frames.iter().for_each(|&it| tell(&mut session, it, NOW));
        let mut said = Vec::new();
        session.speak(&mut said);
        let last = Frame::read(&said).unwrap().map(|it| it.0);
        assert!(
            matches!(last, Some(Frame::Abort(Fault::Violation, _))),
            "{:?}",
            frames[0]
        );
    }
}

#[test]
fn a_long_message_is_refused_by_its_length_alone() {
    for (length, status) in [(0, Status::Wait), (1, Status::Lost)] {
        let (mut session, mut start) = (open(), Vec::new());
        put_number(limits::MESSAGE_BYTES as u64 + length, &mut start);
        tell(&mut session, Frame::Data(ROOT, &start), NOW);
        assert_eq!(session.receive(ROOT, |_| ()), status);
    }
}

#[test]
fn lanes_are_limited() {
    let mut session = open();
    for child in (1..).step_by(2).take(limits::LANES) {
        assert_eq!(fault(&session), None);
        tell(&mut session, fork(ROOT, child), NOW);
    }
    assert_eq!(fault(&session), Some(Fault::Busy));
}

#[test]
fn unread_bytes_are_limited() {
    let (mut session, window) = (open(), vec![1; limits::WINDOW]);
    for child in (1..)
        .step_by(2)
        .take(limits::UNREAD_BYTES / limits::WINDOW + 1)
    {
        assert_eq!(fault(&session), None);
        tell(&mut session, fork(ROOT, child), NOW);
        tell(&mut session, Frame::Data(child, &window), NOW);
    }
    assert_eq!(fault(&session), Some(Fault::Busy));
}

#[test]
fn a_writer_stops_a_window_ahead_and_other_lanes_go_on() {
    let mut session = open();
    let (second, mut written) = (session.fork(ROOT), 0);
    while session.room(ROOT) == Status::Ready(()) {
        session.send(ROOT, &[7; 1000]);
        session.speak(&mut Vec::new());
        written += 1000;
    }
    assert!((limits::WINDOW..2 * limits::WINDOW).contains(&written) && session.is_stalled());
    session.send(second, b"hi");
    let mut said = Vec::new();
    session.speak(&mut said);
    assert_eq!(
        Frame::read(&said),
        Ok(Some((Frame::Data(second, b"\x02hi"), &[][..])))
    );
}

#[test]
fn pings_keep_a_session_and_silence_loses_it() {
    let mut session = open();
    for now in (1..20).map(Duration::from_secs) {
        tell(&mut session, Frame::Ping, now);
        assert_eq!(session.review(now), Some(now + limits::HEARTBEAT));
        let mut said = Vec::new();
        session.speak(&mut said);
        assert_eq!(said, [4, 0, 0]);
    }
    assert_eq!(
        session.review(Duration::from_secs(19) + limits::SILENCE),
        None
    );
    assert_eq!(fault(&session), Some(Fault::Silence));
}

#[test]
fn a_trickle_does_not_prolong_the_opening() {
    let mut session = answering();
    for (second, byte) in (1..).zip(b"CaMPL") {
        session.hear(&[*byte], Duration::from_secs(second));
    }
    assert_eq!(session.review(limits::SILENCE), None);
    assert_eq!(session.opening(), Status::Lost);
}

#[test]
fn a_cause_cannot_steer_a_terminal() {
    let mut session = open();
    let (place, message) = (&b"\x1b[2J"[..], &b"\xff\r"[..]);
    tell(
        &mut session,
        Frame::Cancel {
            lane: ROOT,
            place,
            message,
        },
        NOW,
    );
    let (place, message) = ("\u{FFFD}[2J".to_owned(), "\u{FFFD}\u{FFFD}".to_owned());
    assert_eq!(
        session.loss(ROOT),
        Some(&Cause::Cancelled { place, message })
    );
}
