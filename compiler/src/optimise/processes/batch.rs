//! Merges the sends that follow each other on one channel, such as a handle and its message.

use crate::cps::{Function, Op, Statement, fired};

/// Far below what a queue may hold before its writer has to wait.
const MAX_WORDS: usize = 32;

pub fn batch_sends(function: &mut Function) {
    for cont in function.conts.values_mut() {
        let mut held_back: Option<Statement> = None;
        for statement in std::mem::take(&mut cont.statements) {
            match (&mut held_back, statement) {
                (Some(Statement::Send(end, words, _)), Statement::Send(same, more, _))
                    if *end == same && words.len() < MAX_WORDS =>
                {
                    fired("merged_send");
                    words.extend(more);
                }
                (_, send @ Statement::Send(..)) => cont.statements.extend(held_back.replace(send)),
                // A send may wait for what cannot block, fail or take long.
                (_, Statement::Let(var, op))
                    if op.is_pure() && !matches!(op, Op::CompareStrings(..)) =>
                {
                    cont.statements.push(Statement::Let(var, op))
                }
                (_, open @ Statement::Open(..)) => cont.statements.push(open),
                (_, other) => cont
                    .statements
                    .extend(held_back.take().into_iter().chain([other])),
            }
        }
        cont.statements.extend(held_back);
    }
}
