//! Writes the pieces of a list one after another, where `++` would walk each again.
//!
//! In `f(x) ++ rest`, a copy of `f` *pours* its list into a hole, and returns the hole at the end of it,
//! for `rest` to fill. The copy does the same with its own pieces. So text that is put together by a
//! recursive function is written once, in order, however deep the recursion. No call changes its turn.

use super::holes::add_hole;
use super::pen::{Pen, Pourer, finish};
use super::pieces::{Chain, Pieces};
use super::tail::new_entry;
use crate::cps::*;
use crate::optimise::simplify::tidy;
use crate::optimise::toolkit::Call;
use crate::optimise::toolkit::copy::without_tail_calls;
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// The tail calls of `grounded` functions may become ordinary calls.
pub fn pour_appends(program: &mut Program, grounded: &FxHashSet<FunctionId>) {
    let mut pourer = Pourer {
        functions: &program.functions,
        constants: &program.constants,
        versions: IndexSet::new(),
        worth_copying: FxHashMap::default(),
    };
    let changed: Vec<_> = Mentions::new(program)
        .reachable()
        .filter_map(|id| Some((id, pourer.rewritten(id, grounded.contains(&id))?)))
        .collect();
    let mut new = Vec::new();
    while let Some(&(original, cell)) = pourer.versions.get_index(new.len()) {
        new.push(match original {
            Some(id) => pourer.pouring_copy(id, cell),
            None => pourer.copier(cell),
        });
    }
    program.functions.extend(new);
    for (id, function) in changed {
        program.functions[id] = function;
    }
}

impl Pourer<'_> {
    /// `None` if it has no `++`. A process has no stack to keep a hole on.
    fn rewritten(&mut self, id: FunctionId, is_grounded: bool) -> Option<Function> {
        let original = &self.functions[id];
        let is_append = self.constants.appends.contains_key(&id);
        if original.is_process() || is_append || !self.constants.has_append_in(original) {
            return None;
        }
        let mut function = without_tail_calls(original);
        step(&mut function, |function| {
            if is_grounded && function.results() == [Repr::Pointer] {
                let mut cells = Vec::from_iter(self.constants.appends.values().copied());
                cells.sort();
                cells
                    .into_iter()
                    .any(|cell| self.make_loop(id, function, cell));
            }
            self.pour_in_place(function);
        });
        Some(function)
    }

    /// `front ++ itself(…)` becomes a loop that carries the hole.
    fn make_loop(&mut self, id: FunctionId, function: &mut Function, cell: LayoutId) -> bool {
        let before = function.clone();
        let pieces = Pieces::new(&before, self.constants);
        let chains = pieces.of_results(cell);
        let turns: Vec<_> = chains
            .iter()
            .map(|it| it.last_call_of(id, &pieces))
            .collect();
        let is_gain =
            |(chain, turn): (&Chain, &Option<Call>)| turn.is_some() && !chain.appends.is_empty();
        // Recursion that cannot end should exhaust the stack, not the heap.
        if !chains.iter().zip(&turns).any(is_gain) || turns.iter().all(Option::is_some) {
            return false;
        }
        fired("loop");
        let header = new_entry(function);
        let (first_hole, hole) = add_hole(function, header);
        for (chain, turn) in chains.iter().zip(turns) {
            let end = turn.map_or(chain.end, |call| call.from);
            let (pen, mut exit) = self.write(
                function,
                &pieces.lines,
                chain,
                &chain.front,
                cell,
                Pen { hole, cont: end },
            );
            if turn.is_some() {
                exit.pass_also(pen.hole);
                exit.jump_instead(header);
            } else {
                exit = Exit::Return(vec![finish(function, pen, chain.last, first_hole)]);
            }
            function.conts[pen.cont].exit = exit;
        }
        tidy(function);
        true
    }

    /// Rewrites each outermost `++` that has a call, or another `++`, in front.
    fn pour_in_place(&mut self, function: &mut Function) {
        let before = function.clone();
        let pieces = Pieces::new(&before, self.constants);
        let mut inner = FxHashSet::default();
        for from in Graph::new(&before).order.into_iter().rev() {
            let Exit::Call(Callee::Direct(callee), ref lists, Some(then)) = before.conts[from].exit
            else {
                continue;
            };
            let Some(&cell) = self
                .constants
                .appends
                .get(&callee)
                .filter(|_| !inner.contains(&from))
            else {
                continue;
            };
            let chain = pieces.chain(lists, cell, from);
            inner.extend(chain.appends.iter().map(|it| it.from));
            let is_nested = chain
                .appends
                .iter()
                .any(|it| atoms(&before.conts[it.then].params) == lists[..1]);
            let mut calls = chain.front.iter().filter_map(|it| it.call());
            if is_nested || calls.any(|it| self.is_worth_copying(it.callee, cell)) {
                fired("append");
                let first_hole = function.vars.push(Repr::Word);
                let start = Statement::Let(first_hole, Op::NewHole);
                function.conts[function.entry].statements.insert(0, start);
                let hole = Atom::Var(first_hole);
                let (pen, _) = self.write(
                    function,
                    &pieces.lines,
                    &chain,
                    &chain.front,
                    cell,
                    Pen { hole, cont: from },
                );
                let whole = finish(function, pen, chain.last, hole);
                function.conts[pen.cont].exit = Exit::Jump(then, vec![whole]);
            }
        }
        tidy(function);
    }

    fn pouring_copy(&mut self, id: FunctionId, cell: LayoutId) -> Function {
        let before = without_tail_calls(&self.functions[id]);
        let pieces = Pieces::new(&before, self.constants);
        let mut function = before.clone();
        step(&mut function, |function| {
            fired("copy");
            let hole = function.vars.push(Repr::Word);
            function.conts[function.entry].params.push(hole);
            function.kind = FunctionKind::Function {
                results: vec![Repr::Word],
            };
            for chain in pieces.of_results(cell) {
                let all = [&chain.front[..], &pieces.spelled(chain.last, cell)].concat();
                let (pen, _) = self.write(
                    function,
                    &pieces.lines,
                    &chain,
                    &all,
                    cell,
                    Pen {
                        hole: Atom::Var(hole),
                        cont: chain.end,
                    },
                );
                function.conts[pen.cont].exit = Exit::Return(vec![pen.hole]);
            }
            tidy(function);
            *function = without_tail_calls(function);
            self.pour_in_place(function);
        });
        function
    }
}
