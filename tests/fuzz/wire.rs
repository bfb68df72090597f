//! Fuzzes a session with whatever a peer may send. The same bytes choose what its own processes do meanwhile.

#![no_main]

use campl_wire::{Offer, Output, ROOT, Session, Shape, Status, limits};
use std::sync::Arc;
use std::time::Duration;

const SHAPE: &str = "hput Echo:1 Leave:2\tS\nput :3 :0\tP\nclose\tTopBot\nint\tInt\n";
const NOW: Duration = Duration::ZERO;

fn answering() -> Session<()> {
    let (name, shape) = ("desk".to_owned(), Shape::parse(SHAPE).unwrap());
    Session::answer(Arc::new(Offer { name, shape }), NOW)
}

fn drive(mut session: Session<()>, bytes: &[u8]) {
    let mut lanes = vec![ROOT];
    let size = bytes.last().map_or(1, |&it| usize::from(it % 32) + 1);
    for (piece, &choice) in bytes.chunks(size).zip(bytes.iter().rev()) {
        session.hear(piece, NOW);
        if lanes.is_empty() || session.opening() != Status::Ready(()) {
            continue;
        }
        let index = usize::from(choice / 16) % lanes.len();
        let lane = lanes[index];
        match choice % 16 {
            0..6 => _ = session.receive(lane, <[u8]>::len),
            6..9 => _ = session.split(lane).map(|second| lanes.push(second)),
            9 | 10 => _ = session.room(lane).map(|()| session.send(lane, piece)),
            11 => _ = session.room(lane).map(|()| lanes.push(session.fork(lane))),
            12 => session.finish(lanes.remove(index)),
            13 => session.cancel(lanes.remove(index), "here", "cancelled"),
            14 => session.listen(lane, ()),
            _ => _ = session.speak(&mut Vec::new()),
        }
    }
    assert_eq!(session.review(limits::SILENCE), None);
    for lane in lanes {
        assert!(session.loss(lane).is_some());
        session.cancel(lane, "here", "lost");
    }
    assert_eq!(session.speak(&mut Vec::new()), Output::Ended);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    drive(answering(), bytes);
    drive(Session::call("desk", SHAPE, NOW), bytes);

    // Chance seldom gets past the opening.
    let (mut session, mut opening) = (answering(), Vec::new());
    Session::<()>::call("desk", SHAPE, NOW).speak(&mut opening);
    session.hear(&opening, NOW);
    drive(session, bytes);
});
