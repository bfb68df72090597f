//! Passes that make calls cheaper, or do away with them.
//!
//! Functions are visited callees first, so that what is inlined is already as small as it gets.

mod flow;
mod inline;
mod remember;
mod resolve;
mod results;

use super::recursion::loop_tail_calls;
use super::simplify::{Signatures, simplify};
use crate::cps::{Constants, Function, FunctionId, Mentions, Program};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashSet;

const INLINE_ROUNDS: usize = 3;

struct Optimiser<'a> {
    functions: &'a mut PrimaryMap<FunctionId, Function>,
    constants: &'a mut Constants,
    /// The places that call or spawn each function. Inlining keeps this roughly right.
    uses: SecondaryMap<FunctionId, usize>,
    /// The mutually recursive functions that are being worked on.
    group: FxHashSet<FunctionId>,
    methods: FxHashSet<FunctionId>,
    signatures: Signatures,
    /// Functions without arguments that may yet be remembered. Neither they nor the next are inlined.
    constants_to_be: FxHashSet<FunctionId>,
    seldom_called: FxHashSet<FunctionId>,
}

pub fn shorten_all(program: &mut Program) {
    resolve::method_calls(program);
    let mentions = Mentions::new(program);
    let mut uses = SecondaryMap::new();
    for id in mentions.reachable() {
        uses[id] = mentions.callers(id).count() + usize::from(id == program.root);
    }
    let methods = mentions
        .methods
        .iter()
        .map(|&id| (id, &program.functions[id]));
    let signatures = methods
        .filter(|(_, method)| !method.is_missing_method())
        .map(|(id, method)| (id, (method.param_reprs(), method.results().to_vec())))
        .collect();
    let groups = mentions.groups();
    let mut optimiser = Optimiser {
        constants_to_be: remember::candidates(program, &mentions),
        seldom_called: FxHashSet::default(),
        functions: &mut program.functions,
        constants: &mut program.constants,
        uses,
        group: FxHashSet::default(),
        methods: mentions.methods,
        signatures,
    };
    groups.iter().for_each(|group| optimiser.group(group));
}

impl Optimiser<'_> {
    fn group(&mut self, group: &[FunctionId]) {
        self.group = group.iter().copied().collect();
        group.iter().for_each(|&id| self.simplify(id));
        for _ in 0..INLINE_ROUNDS {
            for &id in group {
                if self.uses[id] > 0 && self.inline_calls(id) {
                    self.simplify(id);
                }
            }
        }
        for &id in group {
            if !self.remember(id)
                && let Some(worker) = self.unbox_result(id)
            {
                self.inline_calls(worker);
                self.simplify(worker);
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
}
