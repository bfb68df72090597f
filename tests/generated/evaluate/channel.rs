//! A channel is two ends, each with a queue. A pool is an end that has members instead.

use std::collections::VecDeque;
use std::mem;

use super::Value;
use crate::generated::tree::Name;

pub(super) enum Message<'p> {
    Value(Value<'p>),
    Handle(Name),
    Ends([usize; 2]),
    /// The last message of an end that is given up.
    Loss,
}

#[derive(Default)]
struct End<'p> {
    partner: Option<usize>,
    inbox: VecDeque<Message<'p>>,
    members: Vec<usize>,
    is_given_up: bool,
}

#[derive(Default)]
pub(super) struct Ends<'p>(Vec<End<'p>>);

impl<'p> Ends<'p> {
    pub fn open(&mut self) -> [usize; 2] {
        let pair = [self.0.len(), self.0.len() + 1];
        self.0.extend([pair[1], pair[0]].map(|partner| End {
            partner: Some(partner),
            ..End::default()
        }));
        pair
    }

    pub fn send(&mut self, end: usize, message: Message<'p>) {
        let partner = self.0[end].partner.unwrap();
        match message {
            Message::Ends(halves) if self.0[partner].is_given_up => {
                halves.into_iter().for_each(|half| self.give_up(half));
            }
            _ => self.0[partner].inbox.push_back(message),
        }
    }

    pub fn receive(&mut self, end: usize) -> Message<'p> {
        self.0[end].inbox.pop_front().unwrap()
    }

    pub fn has_mail(&self, end: usize) -> bool {
        !self.0[end].inbox.is_empty()
    }

    /// All that came before the loss has been read.
    pub fn is_lost(&self, end: usize) -> bool {
        matches!(self.0[end].inbox.front(), Some(Message::Loss))
    }

    pub fn join(&mut self, [a, b]: [usize; 2]) {
        for (from, to) in [(a, b), (b, a)] {
            for message in mem::take(&mut self.0[from].inbox) {
                self.send(to, message);
            }
            let outer = self.0[from].partner.unwrap();
            self.0[outer].partner = self.0[to].partner;
        }
    }

    pub fn give_up(&mut self, end: usize) {
        self.0[end].is_given_up = true;
        if self.0[end].partner.is_some() {
            self.send(end, Message::Loss);
        }
        let mut orphans = mem::take(&mut self.0[end].members);
        for message in mem::take(&mut self.0[end].inbox) {
            if let Message::Ends(halves) = message {
                orphans.extend(halves);
            }
        }
        orphans.into_iter().for_each(|orphan| self.give_up(orphan));
    }

    pub fn pool(&mut self) -> usize {
        self.0.push(End::default());
        self.0.len() - 1
    }

    pub fn add(&mut self, member: usize, pool: usize) {
        self.0[pool].members.push(member);
    }

    pub fn members(&self, pool: usize) -> &[usize] {
        &self.0[pool].members
    }

    /// The place of a member that has mail.
    pub fn ready_member(&self, pool: usize) -> Option<usize> {
        self.members(pool).iter().position(|&it| self.has_mail(it))
    }

    pub fn take_ready_member(&mut self, pool: usize) -> usize {
        let place = self.ready_member(pool).unwrap();
        self.0[pool].members.remove(place)
    }
}
