//! Inlining, and its special case contification: a function that is only ever tail-called from one
//! other becomes a continuation of it, which turns mutual recursion into a loop.

use super::Optimiser;
use crate::cps::{Callee, ContId, Exit, FunctionId, FunctionKind, Graph, fired, step};
use crate::optimise::toolkit::copy;
use indexmap::IndexMap;

/// About what a call costs, with the saving of registers around it and the counting of its arguments.
const SMALL: usize = 24;
/// A function with one caller leaves no copy behind, but a long chain of them must stay linear.
const ONLY_COPY: usize = 250;
/// Register allocation takes more than linear time beyond this.
const FULL: usize = 1200;

impl Optimiser<'_> {
    /// Inlines one level of calls, and returns whether there were any.
    pub(super) fn inline_calls(&mut self, id: FunctionId) -> bool {
        // Calls that go on to the same place can share one copy.
        let mut sites = IndexMap::<(FunctionId, Option<ContId>), Vec<ContId>>::new();
        for (cont, code) in &self.functions[id].conts {
            if let Exit::Call(Callee::Direct(callee), _, then) = code.exit {
                sites.entry((callee, then)).or_default().push(cont);
            }
        }
        let mut size = self.functions[id].size();
        let repeats = Graph::new(&self.functions[id]).has_loop() || self.functions[id].calls(id);
        let mut changed = false;
        for ((callee, then), calls) in sites {
            let is_only_copy = self.uses[callee] == calls.len() && !self.methods.contains(&callee);
            let limit = if is_only_copy { ONLY_COPY } else { SMALL }.min(FULL.saturating_sub(size));
            let body = &self.functions[callee];
            if body.conts.len() > limit
                || body.size() > limit
                || callee == id
                || self.constants_to_be.contains(&callee)
                || self.seldom_called.contains(&callee)
                || body.calls(callee)
                || !self.same_kind(id, callee)
                || self.keeps_to_itself(callee, repeats)
            {
                continue;
            }
            let body = body.clone();
            size += body.size();
            if !is_only_copy {
                body.for_each_callee(|mentioned| self.uses[mentioned] += 1);
            }
            self.forget_calls(callee, calls.len());
            step(&mut self.functions[id], |caller| {
                match (calls.len(), then) {
                    (2.., _) => fired("shared_copy"),
                    (_, None) => fired("tail_call"),
                    (_, Some(_)) => fired("call"),
                }
                copy::replace_calls(caller, &calls, &body, then);
            });
            changed = true;
        }
        changed
    }

    /// A loop that is entered seldom gains nothing from inlining, and would lose its name in profiles.
    fn keeps_to_itself(&self, callee: FunctionId, caller_repeats: bool) -> bool {
        let body = &self.functions[callee];
        !self.group.contains(&callee)
            && (body.is_process() || !caller_repeats)
            && Graph::new(body).has_loop()
    }

    /// A service must not turn into one of the program's own processes, nor the other way round.
    fn same_kind(&self, caller: FunctionId, callee: FunctionId) -> bool {
        let callee = &self.functions[callee].kind;
        matches!(callee, FunctionKind::Function { .. }) || *callee == self.functions[caller].kind
    }
}
