//! Simplifies CPS across functions, which Cranelift does not do.
//!
//! Functions are visited callees first, so that what is inlined is already as small as it gets.

mod accumulate;
mod batch;
mod copy;
mod flow;
mod fold;
mod guard;
mod holes;
mod inline;
mod objects;
mod pack;
mod prune;
mod recursion;
mod resolve;
mod rotate;
mod thread;
mod tidy;
mod unbox;

use crate::cps::{Constants, Function, FunctionId, Mentions, Program, verify};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use fold::Signatures;
use rustc_hash::FxHashSet;

/// Each round of one pass can give the others more to do, but real code settles within a few.
const SIMPLIFY_ROUNDS: usize = 6;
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
}

pub fn optimise(program: &mut Program) {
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
    let Program {
        functions,
        constants,
        ..
    } = program;
    let mut optimiser = Optimiser {
        functions,
        constants,
        uses,
        group: FxHashSet::default(),
        methods: mentions.methods,
        signatures,
    };
    groups.iter().for_each(|group| optimiser.group(group));
    verify(program, "inlining");

    recursion::shorten_all(program);
    for id in Mentions::new(program).reachable() {
        rotate::loops(&mut program.functions[id]);
        batch::sends(&mut program.functions[id]);
        pack::long_lived_values(&mut program.functions[id], &mut program.constants);
    }
    verify(program, "optimising");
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
            if let Some(worker) = self.unbox_result(id) {
                self.inline_calls(worker);
                self.simplify(worker);
            }
        }
    }

    fn simplify(&mut self, id: FunctionId) {
        let function = &mut self.functions[id];
        simplify(function, self.constants, &self.signatures);
        let loops = recursion::loop_tail_calls(id, function);
        if loops > 0 {
            self.uses[id] = self.uses[id].saturating_sub(loops).max(1);
            simplify(function, self.constants, &self.signatures);
        }
    }
}

fn simplify(function: &mut Function, constants: &mut Constants, methods: &Signatures) {
    tidy::tidy(function);
    for _ in 0..SIMPLIFY_ROUNDS {
        let mut changed = fold::fold(function, constants, methods);
        changed |= tidy::tidy(function);
        if !changed && !thread::thread_jumps(function) && !unbox::params(function, constants) {
            return;
        }
    }
    fold::fold(function, constants, methods);
    tidy::tidy(function);
}
