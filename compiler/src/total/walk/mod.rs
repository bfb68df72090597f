//! Goes through a definition with what is known on each way, and notes the calls within its group.

mod channels;
mod conditions;
mod expressions;
mod patterns;
mod slots;

use super::World;
use super::closure::{Call, Calls, Change};
use super::groups::Group;
use super::measures::{Measure, Passing, measures};
use super::numbers::Fact;
use super::sizes::Size;
use super::summaries::Claim;
use super::values::{Constructor, Knowledge, Term, Value};
use crate::source::Span;
use crate::typed::*;
use channels::{Meeting, Ways};
use rustc_hash::FxHashMap;

/// Of the numbers that a group tests for, as bounds.
const MAX_TESTED: usize = 6;

struct Walk<'a> {
    world: &'a World<'a>,
    program: &'a Program,
    group: &'a [Definition],
    caller: Definition,
    known: Knowledge<'a>,
    locals: FxHashMap<LocalId, Value>,
    /// What each variable of a `let` is bound to, in case it is tested.
    definitions: FxHashMap<LocalId, &'a Expr>,
    parameters: Vec<Value>,
    slots: Vec<Value>,
    /// The numbers that are compared with by `==`: as known from an earlier walk, and as this one finds them.
    tested: &'a [i64],
    found_tested: Vec<i64>,
    /// The functions whose bodies are being gone through in place of a call.
    inlined: Vec<FunctionId>,
    /// Where branches meet, and where jumps go, from the outermost.
    meetings: Vec<Meeting>,
    calls: Calls,
    /// Those that every result so far has kept.
    claims: Vec<Claim>,
}

/// How an expression's value is used.
#[derive(Clone, Copy)]
struct Use {
    /// If it goes into the result, under how many more records than destructors.
    guards: Option<i32>,
    is_result: bool,
}

impl Use {
    const RESULT: Use = Use {
        guards: Some(0),
        is_result: true,
    };
    const ANY: Use = Use {
        guards: None,
        is_result: false,
    };

    fn within(self, more_guards: i32) -> Use {
        Use {
            guards: self.guards.map(|it| it + more_guards),
            is_result: false,
        }
    }
}

/// The calls of those that are excused are left out.
pub fn calls_within(
    world: &World,
    group: &Group,
    is_excused: impl Fn(Definition) -> bool,
) -> Calls {
    let walk_all = |tested: &[i64]| {
        let (mut calls, mut found, mut pending) =
            (Calls::default(), Vec::new(), group.entries.clone());
        let mut next = 0;
        while let Some(&caller) = pending.get(next) {
            let mut walk = Walk::new(world, &group.members, caller, tested);
            walk.calls = calls;
            let before = walk.calls.all.len();
            walk.definition();
            (calls, next) = (walk.calls, next + 1);
            found.extend(walk.found_tested);
            for call in &calls.all[before..] {
                pending.extend((!pending.contains(&call.callee)).then_some(call.callee));
            }
        }
        (calls, found)
    };
    let (mut calls, mut tested) = walk_all(&[]);
    tested.sort_by_key(|it| (it.unsigned_abs(), *it));
    tested.dedup();
    if !tested.is_empty() {
        calls = walk_all(&tested[..tested.len().min(MAX_TESTED)]).0;
    }
    calls.all.retain(|call| !is_excused(call.caller));
    calls.restless_race.take_if(|it| is_excused(it.0));
    calls
}

pub fn kept_claims(world: &World, function: FunctionId, claims: &[Claim]) -> Vec<Claim> {
    let mut walk = Walk::new(world, &[], Definition::Function(function), &[]);
    walk.claims = claims.to_vec();
    walk.definition();
    walk.claims
}

impl<'a> Walk<'a> {
    fn new(
        world: &'a World<'a>,
        group: &'a [Definition],
        caller: Definition,
        tested: &'a [i64],
    ) -> Self {
        Walk {
            world,
            program: world.program,
            group,
            caller,
            known: Knowledge::new(world.program),
            locals: FxHashMap::default(),
            definitions: FxHashMap::default(),
            parameters: Vec::new(),
            slots: Vec::new(),
            tested,
            found_tested: Vec::new(),
            inlined: Vec::new(),
            meetings: Vec::new(),
            calls: Calls::default(),
            claims: Vec::new(),
        }
    }

    fn definition(&mut self) {
        let types = slots::parameter_types(self.program, self.caller);
        self.parameters = types.iter().map(|&ty| self.known.unknown(ty)).collect();
        let parameters = self.parameters.clone();
        self.slots = self.slot_values(self.caller, &parameters);
        for atom in self.slots.iter().filter_map(|it| it.term()?.0) {
            self.known.atoms[atom].is_parameter = true;
        }
        match self.caller {
            Definition::Function(id) => {
                self.rows(
                    &parameters,
                    &self.program.functions[id].phrases,
                    None,
                    |this, body| _ = this.expr(body, Use::RESULT),
                );
            }
            Definition::Process(id) => self.rows(
                &parameters,
                &self.program.processes[id].phrases,
                None,
                |this, body| {
                    this.block(&body.block, Ways::start(&body.channels));
                },
            ),
        }
    }

    fn measures_of(&mut self, definition: Definition) -> Vec<Measure> {
        if !self.calls.measures.contains_key(&definition) {
            let (kinds, names): (Vec<_>, Vec<_>) = self.slots_of(definition).into_iter().unzip();
            let channels = slots::channel_count(self.program, definition);
            self.calls
                .measures
                .insert(definition, measures(&kinds, channels, self.tested));
            self.calls.names.insert(definition, names);
        }
        self.calls.measures[&definition].clone()
    }

    /// Notes a call, once for each of `threads`, which say where its channels come from.
    fn call(
        &mut self,
        callee: Definition,
        arguments: &[Value],
        guards: Option<i32>,
        threads: &[Vec<(usize, usize, Change)>],
        span: Span,
    ) {
        if !self.group.contains(&callee) {
            return;
        }
        let mark = self.known.mark();
        let new = self.slot_values(callee, arguments);
        let (before, after) = (self.measures_of(self.caller), self.measures_of(callee));
        let passing = Passing::new(&self.known, &self.slots, &new);
        let change = |old, new| match (old, new) {
            (Measure::Demand, Measure::Demand) => {
                guards.filter(|&it| it >= 0).map(|it| Change::of(it > 0))
            }
            _ => passing.change(old, new),
        };
        let pairs = (0..before.len()).flat_map(|from| (0..after.len()).map(move |to| (from, to)));
        let arcs: Vec<_> = pairs
            .filter_map(|(from, to)| Some((from, to, change(before[from], after[to])?)))
            .collect();
        let may_wrap = new
            .iter()
            .filter_map(Value::term)
            .any(|it| self.is_stepped_past_test(it));
        let position = |all: &[Measure], channel| {
            all.iter()
                .position(|&it| it == Measure::Channel(channel))
                .expect("each channel is a measure")
        };
        for thread in threads {
            let mut graph = arcs.clone();
            graph.extend(thread.iter().map(|&(from, to, change)| {
                (position(&before, from), position(&after, to), change)
            }));
            graph.sort_unstable();
            self.calls.all.push(Call {
                caller: self.caller,
                callee,
                span,
                graph,
                may_wrap,
            });
        }
        for fact in &self.known.facts {
            if let Fact::Differ(Term(Some(_), 0), Term(None, number))
            | Fact::Differ(Term(None, number), Term(Some(_), 0)) = *fact
            {
                self.found_tested.push(number);
            }
        }
        self.known.forget_since(mark);
    }

    fn is_stepped_past_test(&self, Term(atom, step): Term) -> bool {
        self.known.facts.iter().any(|&fact| match fact {
            Fact::Below(low, high, _) => {
                step > 0 && low == Term(atom, 0) || step < 0 && high == Term(atom, 0)
            }
            Fact::Differ(a, b) => step.unsigned_abs() > 1 && [a, b].contains(&Term(atom, 0)),
        })
    }

    /// Weakens or drops the claims that this result does not keep.
    fn judge_result(&mut self, result: &Value) {
        let mut claims = std::mem::take(&mut self.claims);
        claims.retain_mut(|claim| {
            let part = match (claim.part, self.known.shape(result)) {
                _ if matches!(result, Value::Never) => return true,
                (None, _) => result.clone(),
                (Some(at), Some(cell)) if cell.constructor == Constructor::Tuple => {
                    cell.fields[at].clone()
                }
                _ => return false,
            };
            let by = self
                .known
                .shrinkage(Size::Spine, &part, &self.parameters[claim.parameter]);
            by.inspect(|&by| claim.by = claim.by.min(by)).is_some()
        });
        self.claims = claims;
    }
}
