//! Has a function without arguments compute its value at its first use, and keep it for all others.
//!
//! The value is then like a literal: it is never freed, and every worker reads it without counting.

use super::Optimiser;
use crate::cps::*;
use rustc_hash::FxHashSet;

/// The functions that are worth remembering, unless they turn out to be literals.
pub fn candidates(program: &Program, mentions: &Mentions) -> FxHashSet<FunctionId> {
    // What is used only once need not stay in memory.
    let mut run_once = FxHashSet::default();
    for id in mentions.groups().into_iter().flatten().rev() {
        let mut callers = mentions.callers(id);
        let is_called_once = callers.next().is_none_or(|it| run_once.contains(&it));
        if is_called_once && callers.next().is_none() && !mentions.methods.contains(&id) {
            run_once.insert(id);
        }
    }
    let is_candidate = |id: &FunctionId| {
        let function = &program.functions[*id];
        !function.is_process() && function.params().is_empty() && !run_once.contains(id)
    };
    mentions.reachable().filter(is_candidate).collect()
}

impl Optimiser<'_> {
    pub(super) fn release_if_literal(&mut self, id: FunctionId) {
        let entry = &self.functions[id].conts[self.functions[id].entry];
        if entry.is_short() && matches!(entry.exit, Exit::Return(_)) {
            self.constants_to_be.remove(&id);
        }
    }

    /// Returns whether it has made the function look for a remembered value first.
    pub(super) fn remember(&mut self, id: FunctionId) -> bool {
        let function = &self.functions[id];
        if !self.constants_to_be.remove(&id) || self.ends_in_itself(id) {
            return false;
        }
        let holder = Layout::new(LayoutKind::Product, function.results().to_vec());
        let holder = self.constants.layouts.intern(holder);
        let compute = self.functions.push(function.clone());
        let first_use = first_use(&self.functions[id], id, compute, holder);
        let first_use = self.functions.push(first_use);
        (self.uses[compute], self.uses[first_use]) = (1, 1);
        self.seldom_called.insert(first_use);
        step(&mut self.functions[id], |function| {
            fired("constant");
            *function = recall(function, id, first_use, holder);
        });
        true
    }

    /// An endless loop that goes through the function must go on using no stack.
    fn ends_in_itself(&self, id: FunctionId) -> bool {
        let (mut pending, mut seen) = (vec![id], FxHashSet::default());
        while let Some(caller) = pending.pop() {
            for cont in self.functions[caller].conts.values() {
                if let Exit::Call(Callee::Direct(callee), _, None) = cont.exit
                    && self.group.contains(&callee)
                    && seen.insert(callee)
                {
                    pending.push(callee);
                }
            }
        }
        seen.contains(&id)
    }
}

/// Ends a function's entry with a test of what an operation finds. Returns that, and the arm for
/// when it is nothing.
fn look_up(function: &mut Function, op: Op, found: impl FnOnce(Atom) -> Exit) -> ContId {
    let holder = function.bind(function.entry, Repr::Pointer, op);
    let is_missing = Op::Compare(Comparison::Equal, holder, NOT_REMEMBERED);
    let on = function.bind(function.entry, Repr::Word, is_missing);
    let arms = [found(holder), Exit::Unreachable].map(|exit| function.new_cont(Vec::new(), exit));
    function.conts[function.entry].exit = Exit::Switch(Switch {
        on,
        domain: Domain::Word,
        cases: (0..).zip(arms).collect(),
        default: None,
    });
    arms[1]
}

/// Small enough to be inlined.
fn recall(
    original: &Function,
    id: FunctionId,
    first_use: FunctionId,
    layout: LayoutId,
) -> Function {
    let mut function = Function::new(original.name.clone(), original.span, original.kind.clone());
    let [holder, nothing] = [Repr::Pointer, Repr::Word].map(|repr| function.vars.push(repr));
    let read = function.new_cont(vec![holder], Exit::Unreachable);
    let value = Op::Field(layout, Atom::Var(holder), 0);
    let value = function.bind(read, original.results()[0], value);
    function.conts[read].exit = Exit::Return(vec![value]);

    let missing = look_up(&mut function, Op::Recall(id), |it| {
        Exit::Jump(read, vec![it])
    });
    let computed = function.new_cont(vec![nothing], Exit::Unreachable);
    function.conts[missing].exit =
        Exit::Call(Callee::Direct(first_use), Vec::new(), Some(computed));
    let holder = function.bind(computed, Repr::Pointer, Op::Recall(id));
    function.conts[computed].exit = Exit::Jump(read, vec![holder]);
    function
}

/// Returns once the value is remembered, whether by this process or by another.
fn first_use(
    original: &Function,
    id: FunctionId,
    compute: FunctionId,
    layout: LayoutId,
) -> Function {
    let results = vec![Repr::Word];
    let mut function = Function::new(
        original.name.clone(),
        original.span,
        FunctionKind::Function { results },
    );
    let done = Exit::Return(vec![Atom::Word(0)]);
    let missing = look_up(&mut function, Op::Claim(id), |_| done.clone());
    let value = function.new_vars(original.results());
    let computed = function.new_cont(value.clone(), done);
    function.conts[missing].exit = Exit::Call(Callee::Direct(compute), Vec::new(), Some(computed));
    let holder = function.bind(
        computed,
        Repr::Pointer,
        Op::Construct(layout, atoms(&value)),
    );
    function.conts[computed]
        .statements
        .push(Statement::Remember(id, holder));
    function
}
