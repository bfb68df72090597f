//! Writes the pieces of a list one after another, where `++` would walk each again.
//!
//! In `f(x) ++ rest`, a copy of `f` *pours* its list into a hole, and returns the hole at the end of it,
//! for `rest` to fill. The copy does the same with its own pieces. So text that is put together by a
//! recursive function is written once, in order, however deep the recursion. No call changes its turn.

use super::holes::add_hole;
use super::pieces::{Chain, Piece, Pieces};
use super::tail::new_entry;
use crate::abi::{CONS_TAG, NIL_TAG};
use crate::cps::*;
use crate::optimise::simplify::{fields_of, tidy};
use crate::optimise::toolkit::{Call, Lines, copy};
use cranelift_entity::{EntityRef, PrimaryMap};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

const MAX_COPIED_SIZE: usize = 600;

/// A function to pour the result of, or none for one that pours its argument; and the layout of the cells.
type Version = (Option<FunctionId>, LayoutId);

struct Pourer<'a> {
    functions: &'a PrimaryMap<FunctionId, Function>,
    constants: &'a Constants,
    /// They are numbered after the functions that there are.
    versions: IndexSet<Version>,
    worth_copying: FxHashMap<(FunctionId, LayoutId), bool>,
}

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

/// With a continuation after each call, so that every result is returned.
fn without_tail_calls(function: &Function) -> Function {
    let mut function = function.clone();
    let results = function.results().to_vec();
    for ending in copy::endings(&function).collect::<Vec<_>>() {
        if let Exit::Call(callee, arguments, None) = function.conts[ending].exit.clone() {
            let values = function.new_vars(&results);
            let exit = Exit::Return(atoms(&values));
            let then = function.new_cont(values, exit);
            function.conts[ending].exit = Exit::Call(callee, arguments, Some(then));
        }
    }
    function
}

impl Chain {
    /// The call of a function that it ends with, if nothing but the chain comes after that.
    fn last_call_of(&self, id: FunctionId, pieces: &Pieces) -> Option<Call> {
        let call = self.last.call().filter(|it| it.callee == id)?;
        let later = std::iter::successors(Some(self.end), |&it| pieces.lines.caller_of(it));
        let later = later.take_while(|&it| it != call.from);
        let is_idle = |cont: ContId| {
            pieces.function.conts[cont].is_pure()
                && (cont == self.end || self.appends.iter().any(|it| it.from == cont))
        };
        let is_ready = |piece: &Piece| piece.is_ready_for(call, &pieces.lines);
        ({ later }.all(is_idle) && self.front.iter().all(is_ready)).then_some(call)
    }
}

impl Piece {
    fn is_ready_for(self, call: Call, lines: &Lines) -> bool {
        let home = lines.home_near(self.atom(), call.from);
        home.is_none_or(|home| lines.position(home) <= lines.position(call.from))
    }
}

/// The end of a list that is being written, and the continuation that does it.
#[derive(Clone, Copy)]
struct Pen {
    hole: Atom,
    cont: ContId,
}

impl Pourer<'_> {
    fn version(&mut self, version: Version) -> FunctionId {
        FunctionId::new(self.functions.len() + self.versions.insert_full(version).0)
    }

    /// Whether a function builds some of its result itself, and can stop.
    fn is_worth_copying(&mut self, id: FunctionId, cell: LayoutId) -> bool {
        if let Some(&verdict) = self.worth_copying.get(&(id, cell)) {
            return verdict;
        }
        self.worth_copying.insert((id, cell), false);
        if self.functions[id].size() > MAX_COPIED_SIZE {
            return false;
        }
        let function = without_tail_calls(&self.functions[id]);
        let chains = Pieces::new(&function, self.constants).of_results(cell);
        let next = |chain: &Chain| chain.last.call().map(|it| it.callee);
        let verdict = chains.iter().any(|chain| next(chain) != Some(id))
            && chains.iter().any(|chain| {
                !chain.front.is_empty()
                    || next(chain).is_some_and(|it| self.is_worth_copying(it, cell))
            });
        self.worth_copying.insert((id, cell), verdict);
        verdict
    }

    /// `None` if it has no `++`. A process has no stack to keep a hole on.
    fn rewritten(&mut self, id: FunctionId, is_grounded: bool) -> Option<Function> {
        let original = &self.functions[id];
        let mut cell = None;
        original.for_each_callee(|it| cell = cell.or(self.constants.appends.get(&it).copied()));
        cell.filter(|_| !original.is_process() && !self.constants.appends.contains_key(&id))?;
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

    /// Writes each piece as late as it can, and all by the end of `end`. Returns that one's exit too.
    fn write(
        &mut self,
        function: &mut Function,
        lines: &Lines,
        chain: &Chain,
        pieces: &[Piece],
        cell: LayoutId,
        Pen {
            mut hole,
            cont: end,
        }: Pen,
    ) -> (Pen, Exit) {
        let exit = std::mem::take(&mut function.conts[end].exit);
        chain
            .appends
            .iter()
            .for_each(|append| append.skip(function));
        // A call can pour only if all the pieces before it are there by then.
        let (mut written, mut ready_at) = (0, 0);
        for (index, piece) in pieces.iter().enumerate() {
            let is_in_turn = |call: &Call| ready_at <= lines.position(call.from);
            if let Some(call) = piece.call().filter(is_in_turn)
                && self.is_worth_copying(call.callee, cell)
            {
                let mut arguments = function.conts[call.from].exit.arguments().to_vec();
                let pen = self.put(
                    function,
                    &pieces[written..index],
                    cell,
                    Pen {
                        hole,
                        cont: call.from,
                    },
                );
                arguments.push(pen.hole);
                let copy = Callee::Direct(self.version((Some(call.callee), cell)));
                function.conts[pen.cont].exit = Exit::Call(copy, arguments, Some(call.then));
                function.conts[call.then].params = function.new_vars(&[Repr::Word]);
                (hole, written) = (Atom::Var(function.conts[call.then].params[0]), index + 1);
            }
            let home = lines.home_near(piece.atom(), end);
            ready_at = ready_at.max(home.map_or(0, |home| lines.position(home)));
        }
        (
            self.put(function, &pieces[written..], cell, Pen { hole, cont: end }),
            exit,
        )
    }

    /// Writes pieces that are there already.
    fn put(
        &mut self,
        function: &mut Function,
        pieces: &[Piece],
        cell: LayoutId,
        mut pen: Pen,
    ) -> Pen {
        for &piece in pieces {
            pen = match piece {
                Piece::Item(item) => put_item(function, item, cell, pen),
                Piece::List(list, _) => {
                    let hole = function.vars.push(Repr::Word);
                    let then = function.new_cont(vec![hole], Exit::Unreachable);
                    let copier = Callee::Direct(self.version((None, cell)));
                    function.conts[pen.cont].exit =
                        Exit::Call(copier, vec![list, pen.hole], Some(then));
                    Pen {
                        hole: Atom::Var(hole),
                        cont: then,
                    }
                }
            };
        }
        pen
    }

    /// The function that pours a list which exists.
    fn copier(&mut self, cell: LayoutId) -> Function {
        let mut appends = self.constants.appends.iter();
        let (&append, _) = appends
            .find(|&(_, &it)| it == cell)
            .expect("pouring starts at a `++`");
        let Function { name, span, .. } = &self.functions[append];
        let kind = FunctionKind::Function {
            results: vec![Repr::Word],
        };
        let mut function = Function::new(name.clone(), *span, kind);
        let params = function.new_vars(&[Repr::Pointer, Repr::Word]);
        let (list, hole) = (Atom::Var(params[0]), Atom::Var(params[1]));
        let empty = function.new_cont(Vec::new(), Exit::Return(vec![hole]));
        let cont = function.new_cont(Vec::new(), Exit::Unreachable);
        function.conts[function.entry].params = params;
        function.conts[function.entry].exit = Exit::Switch(Switch {
            on: list,
            domain: Domain::Tag([false, true].into()),
            cases: vec![(NIL_TAG.into(), empty), (CONS_TAG.into(), cont)],
            default: None,
        });
        let fields = fields_of(&mut function, cont, list, cell, self.constants);
        let pen = put_item(&mut function, fields[0], cell, Pen { hole, cont });
        let itself = Callee::Direct(self.version((None, cell)));
        function.conts[cont].exit = Exit::Call(itself, vec![fields[1], pen.hole], None);
        function
    }
}

fn put_item(function: &mut Function, item: Atom, cell: LayoutId, pen: Pen) -> Pen {
    let new = Op::Construct(cell, vec![item, Atom::Placeholder]);
    let new = function.bind(pen.cont, Repr::Pointer, new);
    let hole = function.bind(pen.cont, Repr::Word, Op::Hole(cell, new, 1));
    function.conts[pen.cont]
        .statements
        .push(Statement::Fill(pen.hole, new));
    Pen { hole, ..pen }
}

/// Ends a list with its last piece, and returns the whole of it.
fn finish(function: &mut Function, pen: Pen, last: Piece, first_hole: Atom) -> Atom {
    function.conts[pen.cont]
        .statements
        .push(Statement::Fill(pen.hole, last.atom()));
    function.bind(pen.cont, Repr::Pointer, Op::Filled(first_hole))
}
