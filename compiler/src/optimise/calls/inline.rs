//! Inlining, and its special case contification: a function that is only ever tail-called from one
//! other becomes a continuation of it, which turns mutual recursion into a loop.

use super::Optimiser;
use crate::abi::Primitive;
use crate::cps::{
    Callee, ContId, Exit, Function, FunctionId, FunctionKind, Graph, Op, Statement, fired, step,
};
use crate::optimise::toolkit::copy;
use indexmap::IndexMap;

/// About what a call costs, with the saving of registers around it and the counting of its arguments.
const SMALL: usize = 24;
/// A function with one caller leaves no copy behind, but a long chain of them must stay linear.
const ONLY_COPY: usize = 250;
/// Register allocation takes more than linear time beyond this.
const FULL: usize = 1200;

/// Whether functions with loops may be inlined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Loops {
    Stay,
    MayGo,
}

impl Optimiser<'_> {
    /// Inlines one level of calls, and returns whether there were any.
    pub(super) fn inline_calls(&mut self, id: FunctionId, loops: Loops) -> bool {
        // Calls that go on to the same place can share one copy.
        let mut sites = IndexMap::<(FunctionId, Option<ContId>), Vec<ContId>>::new();
        for (cont, code) in &self.functions[id].conts {
            if let Exit::Call(Callee::Direct(callee), _, then) = code.exit {
                sites.entry((callee, then)).or_default().push(cont);
            }
        }
        let mut size = self.functions[id].size();
        let caller = &self.functions[id];
        let largest_loop = match Graph::new(caller).has_loop() || caller.calls(id) {
            false => 0,
            // There it has to be ready to wait at each turn, which costs it registers.
            true if caller.is_process() => SMALL,
            true => ONLY_COPY,
        };
        let unrolled = self.unrolled.get(&id).cloned().unwrap_or_default();
        let mut changed = false;
        for ((callee, then), calls) in sites {
            let is_only_copy = self.uses[callee] == calls.len() && !self.methods.contains(&callee);
            let limit = if is_only_copy { ONLY_COPY } else { SMALL }.min(FULL.saturating_sub(size));
            let body = &self.functions[callee];
            if body.conts.len() > limit
                || body.size() > limit
                || callee == id
                || (!is_only_copy && unrolled.contains(&callee))
                || self.constants_to_be.contains(&callee)
                || self.seldom_called.contains(&callee)
                || body.calls(callee)
                || !self.same_kind(id, callee)
                || (loops == Loops::Stay && Graph::new(body).has_loop())
                || self.keeps_to_itself(callee, largest_loop)
                || self.would_wait_while_showing(id, callee)
            {
                continue;
            }
            let body = body.clone();
            if self.group.contains(&callee) {
                self.unrolled.entry(id).or_default().insert(callee);
            }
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
    /// And recursion that appends can be poured only while it is made of calls.
    fn keeps_to_itself(&self, callee: FunctionId, largest_loop: usize) -> bool {
        let body = &self.functions[callee];
        if !self.group.contains(&callee) {
            return body.size() > largest_loop && Graph::new(body).has_loop();
        }
        let branches = body
            .conts
            .values()
            .any(|it| matches!(it.exit, Exit::Switch(_)));
        branches && !body.is_process() && self.constants.has_append_in(body)
    }

    /// A failure frees the text that its stack is showing. A process that waits in a loop has left the
    /// stack, so another's failure would free its text.
    fn would_wait_while_showing(&self, caller: FunctionId, callee: FunctionId) -> bool {
        let [caller, callee] = [caller, callee].map(|id| &self.functions[id]);
        let shows = |function: &Function| {
            let mut statements = function.conts.values().flat_map(|cont| &cont.statements);
            statements.any(|it| {
                matches!(
                    it,
                    Statement::Let(_, Op::Primitive(Primitive::ShowBegin, ..))
                )
            })
        };
        self.constants.can_lose
            && caller.is_process()
            && Graph::new(callee).has_loop()
            && (shows(caller) || shows(callee))
    }

    /// A service must not turn into one of the program's own processes, nor the other way round.
    fn same_kind(&self, caller: FunctionId, callee: FunctionId) -> bool {
        let callee = &self.functions[callee].kind;
        matches!(callee, FunctionKind::Function { .. }) || *callee == self.functions[caller].kind
    }
}
