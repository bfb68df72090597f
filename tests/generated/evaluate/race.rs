//! Races, in which the first arm that can win does, and what becomes of a process that meets a loss.

use std::mem;

use super::library::tuple;
use super::process::{Network, Task};
use crate::generated::tree::{Block, Command, Runner};

/// How a process goes on if the winner of its last race turns out to be lost.
#[derive(Clone)]
pub(super) struct Rescue<'p> {
    covered: Vec<usize>,
    task: Task<'p>,
}

impl Rescue<'_> {
    pub fn cover_halves(&mut self, whole: usize, halves: [usize; 2]) {
        if self.covered.contains(&whole) {
            self.covered.extend(halves);
        }
    }
}

impl<'p> Network<'p> {
    pub(super) fn can_win(&self, task: &Task, runner: &Runner) -> bool {
        match runner {
            Runner::Channel(name) => self.channels.has_mail(task.ends[name]),
            Runner::Member(_, pool) => self.channels.ready_member(task.ends[pool]).is_some(),
            Runner::Empty(pool) => self.channels.members(task.ends[pool]).is_empty(),
            // A loss is mail, so the channel's own arm wins first.
            Runner::Lost(..) => false,
        }
    }

    /// `again` starts with the race itself.
    pub(super) fn race(
        &mut self,
        task: &mut Task<'p>,
        arms: &'p [(Runner, Block)],
        again: &'p [Command],
    ) {
        let (winner, block) = arms.iter().find(|arm| self.can_win(task, &arm.0)).unwrap();
        task.rescue = None;
        let mut repeated = task.clone();
        repeated.commands = again;
        let rest = mem::replace(&mut task.commands, block);
        task.later.extend((!rest.is_empty()).then_some(rest));
        let (name, end, repeated) = match *winner {
            Runner::Channel(name) => (name, task.take(&name), None),
            Runner::Member(name, pool) => {
                let member = self.channels.take_ready_member(task.ends[&pool]);
                (name, member, Some(repeated))
            }
            Runner::Empty(_) | Runner::Lost(..) => return,
        };
        let in_lost_arm = arms.iter().find_map(|(runner, block)| match *runner {
            Runner::Lost(lost, why) if lost == name => {
                let mut task = task.clone();
                task.commands = block;
                if let Some(why) = why {
                    task.scope = task.scope.with(why, tuple([]));
                }
                Some(task)
            }
            _ => None,
        });
        let covered = vec![end];
        task.rescue = (in_lost_arm.or(repeated)).map(|task| Box::new(Rescue { covered, task }));
        task.ends.insert(name, end);
        if self.channels.is_lost(end) {
            self.meet_loss(task, end);
        }
    }

    pub(super) fn meet_loss(&mut self, task: &mut Task<'p>, end: usize) {
        let Some(rescue) = task.rescue.take_if(|it| it.covered.contains(&end)) else {
            return self.stop(task);
        };
        task.ends
            .retain(|name, _| !rescue.task.ends.contains_key(name));
        self.stop(task);
        *task = rescue.task;
    }
}
