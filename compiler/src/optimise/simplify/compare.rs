//! Makes one test of two on the same pair of words, where both can lead to the same place. That is
//! what becomes of `compare(a, b) == GT`, which first asks whether they are equal.

use crate::cps::*;

/// Each comparison, with whether it holds for less, equal and greater.
const OUTCOMES: [(Comparison, u8); 6] = [
    (Comparison::Less, 0b100),
    (Comparison::Equal, 0b010),
    (Comparison::Greater, 0b001),
    (Comparison::LessOrEqual, 0b110),
    (Comparison::NotEqual, 0b101),
    (Comparison::GreaterOrEqual, 0b011),
];
const ALL: u8 = 0b111;

/// A comparison that ends a continuation.
struct Test {
    operands: [Atom; 2],
    outcomes: u8,
    /// For when it fails, and when it holds.
    arms: [ContId; 2],
}

impl Test {
    fn ending(function: &Function, id: ContId) -> Option<Test> {
        let Cont {
            statements,
            exit: Exit::Switch(switch),
            ..
        } = &function.conts[id]
        else {
            return None;
        };
        let &Statement::Let(verdict, Op::Compare(comparison, a, b)) = statements.last()? else {
            return None;
        };
        let (_, outcomes) = OUTCOMES.into_iter().find(|&(it, _)| it == comparison)?;
        let arms = [switch.target(0)?, switch.target(1)?];
        let operands = [a, b];
        (switch.on == Atom::Var(verdict) && function.repr(a) == Repr::Word && arms[0] != arms[1])
            .then_some(Test {
                operands,
                outcomes,
                arms,
            })
    }

    fn leading_to(&self, side: usize) -> u8 {
        [ALL ^ self.outcomes, self.outcomes][side]
    }
}

pub fn merge_tests(function: &mut Function) -> bool {
    let conts = function.conts.keys();
    conts
        .filter(|&id| (0..2).any(|side| merge(function, id, side).is_some()))
        .count()
        > 0
}

/// The second test takes over the outcomes with which the first left by this side.
fn merge(function: &mut Function, id: ContId, side: usize) -> Option<()> {
    let first = Test::ending(function, id)?;
    let next = first.arms[1 - side];
    let second = Test::ending(function, next)
        .filter(|it| it.operands == first.operands && function.conts[next].statements.len() == 1)?;
    let jump = |arm: ContId| match &function.conts[arm] {
        Cont {
            statements,
            exit: Exit::Jump(target, arguments),
            ..
        } if statements.is_empty() => Some((target, arguments)),
        _ => None,
    };
    let wanted = jump(first.arms[side])?;
    let outcomes = match second
        .arms
        .iter()
        .position(|&arm| jump(arm) == Some(wanted))?
    {
        0 => second.outcomes & !first.leading_to(side),
        _ => second.outcomes | first.leading_to(side),
    };
    let (merged, _) = OUTCOMES.into_iter().find(|&(_, it)| it == outcomes)?;
    fired("two_tests");
    if let Statement::Let(_, Op::Compare(comparison, ..)) = &mut function.conts[next].statements[0]
    {
        *comparison = merged;
    }
    function.conts[id].exit = Exit::Jump(next, Vec::new());
    Some(())
}
