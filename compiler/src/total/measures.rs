//! The quantities that may shrink from a call to the next. None of them can do so for ever.

use super::closure::Change;
use super::numbers::{Bounds, constant};
use super::sizes::Size;
use super::values::{Knowledge, Term, Value};

/// The measures grow with the square of this.
const MAX_NUMBERS: usize = 10;
/// The longest step towards a bound that is only tested with `==`.
const MAX_STEP: i64 = 16;

/// The numbers are those of *slots*: the parameters, with their tuples taken apart, and what a local
/// definition captures.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    /// How many fields will be asked for, one of another, of the result.
    Demand,
    Data(Size, usize),
    /// An Int, and its opposite.
    Falling(usize),
    Rising(usize),
    Magnitude(usize),
    /// The second less the first.
    Distance(usize, usize),
    /// How many steps of one take the first to the second less a number, wrapping round if need be. `None` is 0.
    Steps(Option<usize>, Option<usize>, i64),
    /// By its position among the channels.
    Channel(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SlotKind {
    Number,
    Data,
}

/// `tested` are the numbers that anything is compared with by `==` or a pattern.
pub fn measures(slots: &[SlotKind], channels: usize, tested: &[i64]) -> Vec<Measure> {
    let of_kind = |kind| (0..slots.len()).filter(move |&slot| slots[slot] == kind);
    let mut all = vec![Measure::Demand];
    all.extend((0..channels).map(Measure::Channel));
    all.extend(
        of_kind(SlotKind::Data)
            .flat_map(|slot| [Size::Whole, Size::Spine].map(|size| Measure::Data(size, slot))),
    );
    let numbers = || of_kind(SlotKind::Number).take(MAX_NUMBERS);
    for slot in numbers() {
        all.extend([Measure::Falling, Measure::Rising, Measure::Magnitude].map(|it| it(slot)));
        all.extend(
            tested
                .iter()
                .map(|&bound| Measure::Steps(None, Some(slot), bound)),
        );
        // To count up to 0 or 1 is far more often a slip than meant.
        all.extend(
            tested
                .iter()
                .filter(|&&it| it > 1)
                .map(|&bound| Measure::Steps(Some(slot), None, -bound)),
        );
        for other in numbers().filter(|&it| it != slot) {
            all.push(Measure::Distance(slot, other));
            all.extend([0, 1].map(|shift| Measure::Steps(Some(slot), Some(other), shift)));
        }
    }
    all
}

impl Measure {
    pub fn involves(self, slot: usize) -> bool {
        match self {
            Measure::Data(_, it)
            | Measure::Falling(it)
            | Measure::Rising(it)
            | Measure::Magnitude(it) => it == slot,
            _ => false,
        }
    }
}

/// The slots of a caller, and what it passes for those of its callee.
pub struct Passing<'a> {
    knowledge: &'a Knowledge<'a>,
    old: &'a [Value],
    new: &'a [Value],
}

impl<'a> Passing<'a> {
    pub fn new(knowledge: &'a Knowledge<'a>, old: &'a [Value], new: &'a [Value]) -> Self {
        Passing {
            knowledge,
            old,
            new,
        }
    }

    /// What is known of the callee's measure against the caller's.
    pub fn change(&self, before: Measure, after: Measure) -> Option<Change> {
        use Measure::*;
        let known = self.knowledge;
        let (old, new) = (
            |slot: usize| self.old[slot].term(),
            |slot: usize| self.new[slot].term(),
        );
        let less = |a: Term, b: Term, bounds| known.is_less(a, b, bounds);
        let is_strict = match (before, after) {
            (Data(size, a), Data(same, b)) if size == same => {
                known.shrinkage(size, &self.new[b], &self.old[a])? > 0
            }
            (Falling(a), Falling(b)) => less(new(b)?, old(a)?, Bounds::Fixed)?,
            (Rising(a), Rising(b)) => less(old(a)?, new(b)?, Bounds::Fixed)?,
            (Magnitude(a), Magnitude(b)) => known.is_nearer_zero(new(b)?, old(a)?)?,
            (Distance(a, b), Distance(c, d))
                if new(c)?.0 == old(a)?.0 || new(d)?.0 == old(b)?.0 =>
            {
                less(old(a)?, new(c)?, Bounds::Any)? | less(new(d)?, old(b)?, Bounds::Any)?
            }
            (Steps(a, b, shift), Steps(c, d, new_shift)) => {
                let term = |slots: &[Value], slot: Option<usize>| {
                    slot.map_or(Some(constant(0)), |it| slots[it].term())
                };
                let (from, to) = (term(self.old, a)?, term(self.old, b)?);
                let (new_from, new_to) = (term(self.new, c)?, term(self.new, d)?);
                if (from.0, to.0) != (new_from.0, new_to.0) {
                    return None;
                }
                let step = new_from
                    .1
                    .wrapping_sub(new_to.1)
                    .wrapping_add(new_shift)
                    .wrapping_sub(shift);
                let is_not = |left: i64| known.differ(to, Term(from.0, shift.wrapping_add(left)));
                // It would get there by wrapping round, but no one would wait for that.
                let is_past = step > 0
                    && (known.is_tested_below(to, Term(from.0, shift))
                        || less(to, Term(from.0, shift), Bounds::Any) == Some(true));
                ((0..=MAX_STEP).contains(&step) && !is_past && (0..step).all(is_not))
                    .then_some(step > 0)?
            }
            _ => return None,
        };
        Some(Change::of(is_strict))
    }
}
