//! Two sessions play a random conversation, over a network that cuts their bytes anywhere. A process
//! runs only when it has been woken, so a lost wake-up shows as a conversation that never ends.

use crate::*;
use fastrand::Rng;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

pub const NOW: Duration = Duration::ZERO;
pub const SHAPE: &str = "close\tTopBot\n";
/// Stands for the process that sends the session's bytes.
const SPEAKER: LaneId = LaneId::MAX;

pub fn answering() -> Session<LaneId> {
    let (name, shape) = ("desk".to_owned(), Shape::parse(SHAPE).unwrap());
    Session::answer(Arc::new(Offer { name, shape }), NOW)
}

/// The number is that of the side which acts.
enum Script {
    End,
    Send(usize, Vec<u8>, Rc<Script>),
    Fork(usize, [Rc<Script>; 2]),
    /// The other side goes on with the rest until it notices.
    Cancel(usize, Rc<Script>),
}

fn script(rng: &mut Rng, depth: usize, longest: usize) -> Rc<Script> {
    let mut rest = Rc::new(Script::End);
    let (mut side, is_stream) = (rng.usize(..2), rng.u8(..4) == 0);
    let is_long = depth == 2 && longest > limits::WINDOW && rng.bool();
    for _ in 0..rng.usize(..if is_long { 600 } else { 8 }) {
        side ^= usize::from(!is_stream && !is_long && rng.bool());
        rest = Rc::new(match rng.u16(..if is_long { 1000 } else { 30 }) {
            0 => Script::Cancel(rng.usize(..2), rest),
            1..8 | 400.. if depth > 0 => {
                let mut halves = [rest, script(rng, (depth - 1) * usize::from(!is_long), 99)];
                rng.shuffle(&mut halves);
                Script::Fork(side, halves)
            }
            choice => {
                let size = rng.usize(1..=if choice < 14 { longest } else { 200 });
                let mut message = vec![0; size];
                rng.fill(&mut message[size.saturating_sub(200)..]);
                Script::Send(side, message, rest)
            }
        });
    }
    rest
}

struct Process {
    lane: LaneId,
    script: Rc<Script>,
    /// The other side has given up this lane, or one that it was forked from.
    is_doomed: bool,
}

struct Program {
    side: usize,
    session: Session<LaneId>,
    ready: Vec<Process>,
    waiting: Vec<Process>,
    can_speak: bool,
    has_ended: bool,
    in_flight: VecDeque<u8>,
}

impl Program {
    fn new(side: usize, session: Session<LaneId>, script: &Rc<Script>) -> Program {
        let (lane, script, is_doomed) = (ROOT, Rc::clone(script), false);
        Program {
            side,
            session,
            ready: vec![Process {
                lane,
                script,
                is_doomed,
            }],
            waiting: Vec::new(),
            can_speak: true,
            has_ended: false,
            in_flight: VecDeque::new(),
        }
    }

    fn step(&mut self, mut process: Process) {
        let (session, lane, script) = (&mut self.session, process.lane, Rc::clone(&process.script));
        let mut fork = |[first, second]: &[Rc<Script>; 2], lane| {
            let (script, is_doomed) = (Rc::clone(second), process.is_doomed);
            self.ready.push(Process {
                lane,
                script,
                is_doomed,
            });
            Rc::clone(first)
        };
        let next = match &*script {
            _ if session.opening() == Status::Wait => Status::Wait,
            Script::End => return session.finish(lane),
            Script::Cancel(side, _) if *side == self.side => {
                return session.cancel(lane, "here", "enough");
            }
            Script::Cancel(_, rest) => {
                process.is_doomed = true;
                Status::Ready(Rc::clone(rest))
            }
            Script::Send(side, message, rest) if *side == self.side => {
                session.room(lane).map(|()| {
                    session.send(lane, message);
                    Rc::clone(rest)
                })
            }
            Script::Fork(side, halves) if *side == self.side => session
                .room(lane)
                .map(|()| fork(halves, session.fork(lane))),
            Script::Send(_, message, rest) => session.receive(lane, |bytes| {
                assert!(bytes == message && !process.is_doomed);
                Rc::clone(rest)
            }),
            Script::Fork(_, halves) => session.split(lane).map(|second| fork(halves, second)),
        };
        match next {
            Status::Ready(script) => self.ready.push(Process { script, ..process }),
            Status::Wait => {
                session.listen(lane, lane);
                self.waiting.push(process);
            }
            Status::Lost => {
                let cause = session.loss(lane);
                assert!(
                    !matches!(cause, Some(Cause::Session(Fault::Violation, _))),
                    "{cause:?}"
                );
                assert!(process.is_doomed, "{cause:?}");
                session.cancel(lane, "here", "lost");
            }
        }
    }

    fn speak(&mut self, record: &mut Vec<u8>) {
        let mut bytes = Vec::new();
        let output = self.session.speak(&mut bytes);
        (self.can_speak, self.has_ended) = (output == Output::Some, output == Output::Ended);
        if output == Output::NoneYet {
            self.session.listen_for_output(SPEAKER);
        }
        self.in_flight.extend(&bytes);
        record.extend(bytes);
    }

    fn wake(&mut self) {
        for lane in std::mem::take(&mut self.session.woken) {
            self.can_speak |= lane == SPEAKER;
            self.ready
                .extend(self.waiting.extract_if(.., |it| it.lane == lane));
        }
    }

    fn is_idle(&self) -> bool {
        self.ready.is_empty() && !self.can_speak && self.in_flight.is_empty()
    }
}

/// Gives what the caller has said.
fn converse(seed: u64, longest: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(seed);
    let script = script(&mut rng, 2, longest);
    let mut programs = [
        Program::new(0, Session::call("desk", SHAPE, NOW), &script),
        Program::new(1, answering(), &script),
    ];
    let mut records = [Vec::new(), Vec::new()];
    // Each side may be much faster than the other, and than the network.
    let paces = [(); 2].map(|()| 1 << rng.u8(..9));
    while !programs.iter().all(Program::is_idle) {
        let side = rng.usize(..2);
        let [program, other] = programs.get_disjoint_mut([side, 1 - side]).unwrap();
        for _ in 0..rng.usize(..=paces[side]) {
            if let Some(index) = rng.choice(0..program.ready.len()) {
                let process = program.ready.swap_remove(index);
                program.step(process);
            }
        }
        if program.can_speak && rng.bool() {
            program.speak(&mut records[side]);
        }
        let most = 1 << rng.u8(..18);
        let count = rng
            .usize(..=most)
            .min(program.in_flight.as_slices().0.len());
        other
            .session
            .hear(&program.in_flight.as_slices().0[..count], NOW);
        program.in_flight.drain(..count);
        if program.has_ended && program.in_flight.is_empty() {
            other.session.disconnect(Fault::Closed, "closed".to_owned());
        }
        programs.iter_mut().for_each(Program::wake);
    }
    for program in &programs {
        assert!(
            program.waiting.is_empty() && program.has_ended,
            "seed {seed} hangs"
        );
        assert!(!program.session.is_stalled());
    }
    std::mem::take(&mut records[0])
}

#[test]
fn conversations_arrive_whole_and_end() {
    (0..2000).for_each(|seed| _ = converse(seed, 300));
}

#[test]
fn so_do_those_that_need_credit_and_receipts() {
    (0..300).for_each(|seed| _ = converse(seed, 3 * limits::WINDOW));
}

/// Whatever has arrived, each lane can be read, and then ends with the session.
#[test]
fn damaged_conversations_end_too() {
    let mut violations = 0;
    for seed in 0..400 {
        let (mut rng, honest) = (Rng::with_seed(seed), converse(seed, 20));
        for _ in 0..20 {
            let (mut bytes, mut session) = (honest.clone(), answering());
            for _ in 0..rng.usize(1..4) {
                let place = rng.usize(..bytes.len());
                let end = bytes.len().min(place + rng.usize(..3));
                let noise = Vec::from_iter((0..rng.usize(1..4)).map(|_| rng.u8(..) >> rng.u8(..8)));
                bytes.splice(place..end, noise);
            }
            bytes
                .chunks(rng.usize(1..99))
                .for_each(|it| session.hear(it, NOW));
            assert_eq!(session.review(limits::SILENCE), None);
            let mut lanes = vec![ROOT];
            while let Some(lane) = lanes.pop() {
                while session.receive(lane, |_| ()) == Status::Ready(()) {}
                while let Status::Ready(second) = session.split(lane) {
                    lanes.push(second);
                }
                let cause = session.loss(lane).unwrap();
                violations += usize::from(matches!(cause, Cause::Session(Fault::Violation, _)));
                session.cancel(lane, "", "");
            }
            assert_eq!(session.speak(&mut Vec::new()), Output::Ended);
        }
    }
    assert!(violations > 2000, "only {violations} were noticed");
}
