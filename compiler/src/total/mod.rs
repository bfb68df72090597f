//! `camplc check --total`: proves that nothing in a program can spin. `docs/totality.md` has the rule.
//!
//! It is size-change termination. A [`walk`] of each definition finds its recursive calls, and how
//! each of its [`measures`] changes along them. [`closure`] then looks for a cycle of calls along which
//! none is sure to shrink.

mod closure;
mod groups;
mod measures;
mod numbers;
mod outside;
mod positivity;
mod reasons;
mod report;
mod sizes;
mod summaries;
mod values;
mod walk;

use crate::diagnostic::Diagnostic;
use crate::source::Sources;
use crate::typed::free::{self, FreeNames};
use crate::typed::*;
use closure::find_spin;
use groups::Uses;
use rustc_hash::{FxHashMap, FxHashSet};
use summaries::Summaries;

/// What every walk knows.
struct World<'a> {
    program: &'a Program,
    free: FxHashMap<Definition, FreeNames>,
    /// The protocols that only the outside serves.
    outside: FxHashSet<DeclarationId>,
    summaries: Summaries,
}

/// `services` are the types among the channels of `run`.
pub fn check(program: &mut Program, services: &[Type], sources: &Sources) -> Vec<Diagnostic> {
    let uses = Uses::find(program);
    let outside = outside::find(program, services, &uses);
    let world = World {
        program,
        free: free::analyse(program),
        outside,
        summaries: Summaries::default(),
    };
    let mut faults = positivity::check(program);
    for group in uses.recursive_groups(program) {
        let calls = walk::calls_within(&world, &group, |member| {
            reasons::excuses(&world, member, sources)
        });
        let Some(spin) = find_spin(&calls) else {
            continue;
        };
        faults.extend(match uses.ways_into_library(program, &group) {
            None => vec![report::own(program, &calls, &spin)],
            Some(ways) => ways
                .into_iter()
                .map(|way| report::of_library(program, &spin, way))
                .collect(),
        });
    }
    // One use may lead to several loops.
    let mut places = FxHashSet::default();
    faults.retain(|it| places.insert(it.span()));
    faults
}
