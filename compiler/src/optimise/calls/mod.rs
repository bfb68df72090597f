//! Passes that make calls cheaper, or do away with them.
//!
//! Functions are visited callees first, so that what is copied is already as small as it gets. That
//! is done twice. The first time makes direct all the calls of records that their callers know, and so
//! leaves fewer records to meet in the flow analysis. The second time also changes what is returned.

mod flow;
mod fuse;
mod inline;
mod remember;
mod resolve;
mod results;
mod specialise;
mod spread;
mod stream;

use super::recursion::loop_tail_calls;
use super::simplify::{Signatures, simplify};
use super::toolkit::KnownEffects;
use crate::cps::{Constants, Function, FunctionId, Mentions, Program, verify};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use inline::Loops;
use rustc_hash::{FxHashMap, FxHashSet};

const ROUNDS: usize = 4;
/// Copies for known arguments may add up to this many times the program, and a little more.
const GROWTH: usize = 2;
const LEAST_BUDGET: usize = 10_000;

struct Optimiser<'a> {
    functions: &'a mut PrimaryMap<FunctionId, Function>,
    constants: &'a mut Constants,
    /// The places that call or spawn each function. Inlining keeps this roughly right.
    uses: SecondaryMap<FunctionId, usize>,
    /// The mutually recursive functions that are being worked on.
    group: FxHashSet<FunctionId>,
    /// Those of them that each function has taken in. Going round their cycle again would only add code.
    unrolled: FxHashMap<FunctionId, FxHashSet<FunctionId>>,
    methods: FxHashSet<FunctionId>,
    signatures: Signatures,
    copies: specialise::Copies,
    fusions: FxHashMap<fuse::Pair, FunctionId>,
    effects: KnownEffects,
    /// Functions without arguments that may yet be remembered. Neither they nor the next are inlined.
    constants_to_be: &'a mut FxHashSet<FunctionId>,
    seldom_called: FxHashSet<FunctionId>,
    only_looked_into: FxHashMap<FunctionId, bool>,
}

pub fn shorten_all(program: &mut Program) {
    let mentions = Mentions::new(program);
    let mut constants_to_be = remember::candidates(program, &mentions);
    let mut optimiser = Optimiser::new(program, &mentions, &mut constants_to_be);
    for group in mentions.groups() {
        optimiser.begin(&group);
        group
            .iter()
            .for_each(|&id| optimiser.release_if_literal(id));
    }
    verify(program, "specialising");

    resolve::method_calls(program);
    let mentions = Mentions::new(program);
    let only_looked_into = results::only_looked_into(program, &mentions);
    let mut optimiser = Optimiser::new(program, &mentions, &mut constants_to_be);
    optimiser.only_looked_into = only_looked_into;
    for group in mentions.groups() {
        optimiser.begin(&group);
        optimiser.change_results(group);
    }
}

impl<'a> Optimiser<'a> {
    fn new(
        program: &'a mut Program,
        mentions: &Mentions,
        constants_to_be: &'a mut FxHashSet<FunctionId>,
    ) -> Self {
        let (mut uses, mut copies) = (SecondaryMap::new(), specialise::Copies::default());
        copies.budget = LEAST_BUDGET;
        for id in mentions.reachable() {
            uses[id] = mentions.callers(id).count() + usize::from(id == program.root);
            copies.budget += GROWTH * program.functions[id].size();
        }
        let methods = mentions
            .methods
            .iter()
            .map(|&id| (id, &program.functions[id]));
        let signatures = methods
            .filter(|(_, method)| !method.is_missing_method())
            .map(|(id, method)| (id, (method.param_reprs(), method.results().to_vec())))
            .collect();
        Optimiser {
            functions: &mut program.functions,
            constants: &mut program.constants,
            uses,
            group: FxHashSet::default(),
            unrolled: FxHashMap::default(),
            methods: mentions.methods.clone(),
            signatures,
            copies,
            fusions: FxHashMap::default(),
            effects: KnownEffects::default(),
            constants_to_be,
            seldom_called: FxHashSet::default(),
            only_looked_into: FxHashMap::default(),
        }
    }

    fn begin(&mut self, group: &[FunctionId]) {
        self.group = group.iter().copied().collect();
        group.iter().for_each(|&id| self.simplify(id));
        self.shorten_calls(group);
    }

    /// Loops are inlined last, since one that is no longer a call cannot be fused.
    fn shorten_calls(&mut self, functions: &[FunctionId]) {
        for loops in [Loops::Stay, Loops::MayGo] {
            for _ in 0..ROUNDS {
                let changed = functions.iter().filter(|&&id| self.shorten_once(id, loops));
                if changed.count() == 0 {
                    break;
                }
            }
        }
    }

    fn shorten_once(&mut self, id: FunctionId, loops: Loops) -> bool {
        let changed = self.uses[id] > 0
            && (self.specialise_calls(id) | self.fuse_calls(id) | self.inline_calls(id, loops));
        if changed {
            self.simplify(id);
        }
        changed
    }

    fn settle_copy(&mut self, copy: FunctionId) {
        self.simplify(copy);
        self.shorten_calls(&[copy]);
    }

    fn change_results(&mut self, mut group: Vec<FunctionId>) {
        self.unrolled.clear();
        let mut changed = false;
        for member in &mut group {
            if !self.remember(*member)
                && let Some(worker) = self.unbox_result(*member)
            {
                self.simplify(worker);
                *member = worker;
                changed = true;
            }
        }
        // The group's own calls, and no others, have yet to take in the wrappers.
        for id in group.into_iter().filter(|_| changed) {
            if self.inline_calls(id, Loops::MayGo) {
                self.simplify(id);
            }
        }
    }

    fn simplify(&mut self, id: FunctionId) {
        let function = &mut self.functions[id];
        simplify(function, self.constants, &self.signatures);
        let loops = loop_tail_calls(id, function);
        if loops > 0 {
            self.uses[id] = self.uses[id].saturating_sub(loops).max(1);
            simplify(function, self.constants, &self.signatures);
        }
    }

    /// A method's count stands for its record, and a call that folding has made direct adds nothing to it.
    fn forget_calls(&mut self, callee: FunctionId, calls: usize) {
        if !self.methods.contains(&callee) {
            self.uses[callee] = self.uses[callee].saturating_sub(calls);
        }
    }
}
