//! What tests and arithmetic tell about Ints. They wrap round, so `n + 1` is larger than `n` only if `n` is not the greatest.

use super::values::{Knowledge, Term, Traits};
use crate::typed::Operator;

/// How many tests are chained to find the range of a number.
const DEPTH: usize = 3;
/// Older facts than these are not looked at.
const MAX_FACTS: usize = 24;
const ANY: Range = (i64::MIN as i128, i64::MAX as i128);

type Range = (i128, i128);

#[derive(Clone, Copy)]
pub enum Fact {
    /// The first is less than the second, or equal unless it is strict.
    Below(Term, Term, bool),
    Differ(Term, Term),
}

/// Whether a parameter counts as a bound, though it may itself be moving away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bounds {
    Any,
    Fixed,
}

pub const fn constant(number: i64) -> Term {
    Term(None, number)
}

fn fits((low, high): Range) -> bool {
    ANY.0 <= low && high <= ANY.1
}

fn are_as_far_apart((a, b): (Term, Term), (c, d): (Term, Term)) -> bool {
    (a.0, b.0) == (c.0, d.0) && a.1.wrapping_sub(b.1) == c.1.wrapping_sub(d.1)
}

impl Knowledge<'_> {
    fn recent_facts(&self) -> impl Iterator<Item = Fact> {
        self.facts.iter().rev().take(MAX_FACTS).copied()
    }

    pub fn assume(&mut self, operator: Operator, a: Term, b: Term, holds: bool) {
        use Operator::*;
        match (operator, holds) {
            (Less, true) | (GreaterOrEqual, false) => self.facts.push(Fact::Below(a, b, true)),
            (LessOrEqual, true) | (Greater, false) => self.facts.push(Fact::Below(a, b, false)),
            (Greater, true) | (LessOrEqual, false) => self.facts.push(Fact::Below(b, a, true)),
            (GreaterOrEqual, true) | (Less, false) => self.facts.push(Fact::Below(b, a, false)),
            (NotEqual, true) | (Equal, false) => self.facts.push(Fact::Differ(a, b)),
            _ => self
                .facts
                .extend([Fact::Below(a, b, false), Fact::Below(b, a, false)]),
        }
    }

    fn is_loose(&self, term: Term, bounds: Bounds) -> bool {
        bounds == Bounds::Fixed && term.0.is_some_and(|atom| self.atoms[atom].is_parameter)
    }

    fn range(&self, term: Term) -> Range {
        self.range_within(term, Bounds::Any, DEPTH)
    }

    fn range_within(&self, term @ Term(atom, offset): Term, bounds: Bounds, depth: usize) -> Range {
        let (offset, base) = (i128::from(offset), Term(atom, 0));
        let (mut low, mut high) = match atom {
            None => return (offset, offset),
            Some(_) if offset == 0 => ANY,
            Some(_) => Some(self.range_within(base, bounds, depth))
                .map(|(low, high)| (low + offset, high + offset))
                .filter(|&it| fits(it))
                .unwrap_or(ANY),
        };
        let other = |it: Term| {
            let range = if depth == 0 && it.0.is_some() {
                ANY
            } else {
                self.range_within(it, bounds, depth.saturating_sub(1))
            };
            (range, self.is_loose(it, bounds))
        };
        for fact in self.recent_facts() {
            match fact {
                Fact::Below(a, b, is_strict) if a == term => {
                    let ((_, most), is_loose) = other(b);
                    high = high.min(most - i128::from(is_strict && !(is_loose && most == ANY.1)));
                }
                Fact::Below(a, b, is_strict) if b == term => {
                    let ((least, _), is_loose) = other(a);
                    low = low.max(least + i128::from(is_strict && !(is_loose && least == ANY.0)));
                }
                _ => {}
            }
        }
        while low < high && self.is_tested_against(term, constant(low as i64)) {
            low += 1;
        }
        (low, high)
    }

    fn is_tested_against(&self, a: Term, b: Term) -> bool {
        self.recent_facts().any(|fact| match fact {
            Fact::Differ(c, d) | Fact::Below(c, d, true) => {
                are_as_far_apart((c, d), (a, b)) || are_as_far_apart((d, c), (a, b))
            }
            _ => false,
        })
    }

    pub fn is_tested_below(&self, a: Term, b: Term) -> bool {
        self.recent_facts()
            .any(|fact| matches!(fact, Fact::Below(c, d, true) if are_as_far_apart((c, d), (a, b))))
    }

    pub fn differ(&self, a: Term, b: Term) -> bool {
        let (one, other) = (self.range(a), self.range(b));
        one.1 < other.0 || other.1 < one.0 || self.is_tested_against(a, b)
    }

    /// Whether `a` is less than `b`, if it is known to be no greater.
    pub fn is_less(&self, a: Term, b: Term, bounds: Bounds) -> Option<bool> {
        if a == b {
            return Some(false);
        }
        let is_exact = |Term(atom, offset): Term| {
            let (low, high) = self.range_within(Term(atom, 0), bounds, DEPTH);
            fits((low + i128::from(offset), high + i128::from(offset)))
        };
        if a.0 == b.0 && is_exact(a) && is_exact(b) {
            return (a.1 < b.1).then_some(true);
        }
        let by_facts = self.recent_facts().filter_map(|fact| match fact {
            Fact::Below(c, d, is_strict) if (c, d) == (a, b) => {
                Some(is_strict && !(self.is_loose(a, bounds) && self.is_loose(b, bounds)))
            }
            _ => None,
        });
        let (most, least) = (self.range(a).1, self.range(b).0);
        by_facts
            .chain((most <= least).then_some(most < least))
            .max()
    }

    /// The same for their distances from 0.
    pub fn is_nearer_zero(&self, a: Term, b: Term) -> Option<bool> {
        match a {
            _ if a == b => Some(false),
            Term(Some(atom), 0) => {
                let (_, is_strict) = self.atoms[atom].magnitude.filter(|it| it.0 == b)?;
                Some(is_strict || self.differ(b, constant(0)))
            }
            _ => None,
        }
    }

    pub fn confine(&mut self, term: Term, low: i64, high: i64) {
        self.facts.extend([
            Fact::Below(constant(low), term, false),
            Fact::Below(term, constant(high), false),
        ]);
    }

    pub fn calculate(&mut self, operator: Operator, a: Term, b: Term) -> Term {
        match (operator, a, b) {
            (Operator::Add, Term(atom, m), Term(None, n))
            | (Operator::Add, Term(None, n), Term(atom, m)) => {
                return Term(atom, m.wrapping_add(n));
            }
            (Operator::Subtract, Term(atom, m), Term(None, n)) => {
                return Term(atom, m.wrapping_sub(n));
            }
            _ => {}
        }
        let ((a_low, a_high), (b_low, b_high)) = (self.range(a), self.range(b));
        let magnitude = match operator {
            Operator::Divide if b_low >= 2 || b_high <= -2 => Some((a, false)),
            Operator::Remainder => Some((b, true)),
            _ => None,
        };
        let result = self.new_atom(Traits {
            magnitude,
            ..Traits::default()
        });
        let (zero, gap) = (constant(0), self.is_less(b, a, Bounds::Any));
        let facts = match operator {
            Operator::Add if b_low >= 0 && fits((a_low + b_low, a_high + b_high)) => {
                vec![Fact::Below(a, result, b_low > 0)]
            }
            Operator::Subtract
                if b_low >= 0
                    && let Some(is_strict) = gap =>
            {
                vec![
                    Fact::Below(result, a, b_low > 0),
                    Fact::Below(zero, result, is_strict),
                ]
            }
            Operator::Subtract if b_low >= 0 && fits((a_low - b_high, a_high)) => {
                vec![Fact::Below(result, a, b_low > 0)]
            }
            Operator::Multiply if a_low >= 1 && b_low >= 2 && fits((0, a_high * b_high)) => {
                vec![Fact::Below(a, result, true)]
            }
            Operator::Multiply if b_low >= 1 && a_low >= 2 && fits((0, a_high * b_high)) => {
                vec![Fact::Below(b, result, true)]
            }
            Operator::Divide if a_low >= 0 && b_low >= 2 => vec![
                Fact::Below(result, a, a_low > 0),
                Fact::Below(zero, result, false),
            ],
            Operator::Remainder if a_low >= 0 => vec![Fact::Below(zero, result, false)],
            _ => Vec::new(),
        };
        self.facts.extend(facts);
        result
    }
}
