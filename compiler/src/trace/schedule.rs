//! Chooses the order in which the events are shown.
//!
//! In the real run a sender may be a thousand messages ahead, which makes an unreadable chart. In a
//! tree of processes, each send can instead be shown together with its receipt, and every process
//! still does the same things in the same order. Among the steps that are possible, the one that
//! really happened first comes first, except that a message is followed on its way downstream.

use super::log::Event;
use super::network::{EndIndex, Network};
use super::replay::Replay;
use super::site::Command;
use super::story::ProcessIndex;
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// A process's next event can be shown.
#[derive(Clone, Copy)]
pub struct Move {
    /// When the last of its events was logged.
    time: i64,
    /// Who is at the other end, for a message that somebody receives.
    pub partner: Option<ProcessIndex>,
    /// The outside world decides when this happens, so it is never brought forward.
    timed: bool,
    closes: bool,
}

/// Processes by the time of their next move, the earliest first.
type Ready = BinaryHeap<Reverse<(i64, ProcessIndex)>>;

/// Plays every event of the log.
pub fn play(replay: &mut Replay, first: ProcessIndex) {
    let mut ready = Ready::from([Reverse((0, first))]);
    loop {
        play_ready(replay, &mut ready);
        // The members of a pool are too many to be looked at after each step of its holder.
        wake(
            replay,
            Vec::from_iter(0..replay.network.processes.len()),
            &mut ready,
        );
        if ready.is_empty() {
            let Some(casualty) = replay.casualty() else {
                return;
            };
            replay.cut_short(casualty);
            wake(replay, Vec::new(), &mut ready);
        }
    }
}

fn play_ready(replay: &mut Replay, ready: &mut Ready) {
    while let Some(Reverse((time, mut process))) = ready.pop() {
        let mut next = next_move(&replay.network, process).filter(|next| next.time == time);
        let (mut involved, mut affected) = (BTreeSet::new(), Vec::new());
        while let Some(chosen) = next {
            let both = [process].into_iter().chain(chosen.partner);
            involved.extend(both.clone());
            // A join parts a process from its neighbours, so they are noted first.
            affected.extend(both.clone().flat_map(|one| replay.network.neighbours(one)));
            let known = replay.network.processes.len();
            process = replay.perform(process, chosen);
            affected.extend(known..replay.network.processes.len());
            for one in both {
                replay.go_round(one);
                // A sender that is done should not linger while its message is followed.
                while one != process
                    && let Some(closing) = next_move(&replay.network, one).filter(|it| it.closes)
                {
                    replay.perform(one, closing);
                    replay.go_round(one);
                }
            }
            next = next_move(&replay.network, process).filter(|next| {
                !next.timed
                    && next
                        .partner
                        .is_none_or(|partner| !involved.contains(&partner))
            });
        }
        affected.extend(involved);
        wake(replay, affected, ready);
    }
}

/// Finds the moves of these processes and of those that have lost a channel, or else stops them.
fn wake(replay: &mut Replay, mut processes: Vec<ProcessIndex>, ready: &mut Ready) {
    while let Some(process) = replay.network.bereft.pop().or_else(|| processes.pop()) {
        if replay.is_doomed(process) {
            replay.cut_short(process);
        }
        let next = next_move(&replay.network, process);
        ready.extend(next.map(|next| Reverse((next.time, process))));
    }
}

/// The end that an event communicates on, and whether it sends.
fn exchange(network: &Network, process: ProcessIndex, event: &Event) -> Option<(EndIndex, bool)> {
    let (channel, sends) = match event.site.command {
        Command::Send(channel, _) | Command::Fork(channel, ..) => (channel, true),
        Command::Receive(channel, _) | Command::Split(channel, _) => (channel, false),
        _ => return None,
    };
    Some((network.processes[process].channels[&channel], sends))
}

pub fn next_move(network: &Network, process: ProcessIndex) -> Option<Move> {
    let event = network.processes[process].events.front()?;
    let mut next = Move {
        time: event.number,
        partner: None,
        timed: matches!(event.site.command, Command::Race(..) | Command::Take(..)),
        closes: matches!(event.site.command, Command::Close(_) | Command::Halt(_)),
    };
    if let Command::Lost(channel) = event.site.command {
        let partner = network.partner(network.processes[process].channels[&channel]);
        return partner
            .is_none_or(|it| network.is_service(it))
            .then_some(next);
    }
    let Some((end, sends)) = exchange(network, process, event) else {
        // A process that is done should not linger in the picture.
        if next.closes {
            next.time = 0;
        }
        return Some(next);
    };
    next.partner = network.partner(end);
    match next.partner {
        Some(service) if network.is_service(service) => next.timed = !sends,
        Some(partner) if let Some(theirs) = network.processes[partner].events.front() => {
            if let Command::Lost(channel) = theirs.site.command
                && network.peer(end) == Some(network.processes[partner].channels[&channel])
            {
                next.partner = None;
                return Some(next);
            }
            let (their_end, _) = exchange(network, partner, theirs)?;
            if network.peer(end) != Some(their_end) {
                return None;
            }
            next.time = next.time.max(theirs.number);
        }
        // The run ended, or the log did, before this was received.
        _ => next.partner = None,
    }
    Some(next)
}
