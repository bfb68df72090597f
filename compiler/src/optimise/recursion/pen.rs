//! Writes the pieces of a list into a hole, for `pour`, and keeps track of the functions that this needs.

use super::pieces::{Chain, Piece, Pieces};
use crate::abi::{CONS_TAG, NIL_TAG};
use crate::cps::*;
use crate::optimise::simplify::fields_of;
use crate::optimise::toolkit::{Call, Lines, copy};
use cranelift_entity::{EntityRef, PrimaryMap};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

const MAX_COPIED_SIZE: usize = 600;

/// A function to pour the result of, or none for one that pours its argument; and the layout of the cells.
pub type Version = (Option<FunctionId>, LayoutId);

pub struct Pourer<'a> {
    pub functions: &'a PrimaryMap<FunctionId, Function>,
    pub constants: &'a Constants,
    /// They are numbered after the functions that there are.
    pub versions: IndexSet<Version>,
    pub worth_copying: FxHashMap<(FunctionId, LayoutId), bool>,
}

/// The end of a list that is being written, and the continuation that does it.
#[derive(Clone, Copy)]
pub struct Pen {
    pub hole: Atom,
    pub cont: ContId,
}

impl Pourer<'_> {
    fn version(&mut self, version: Version) -> FunctionId {
        FunctionId::new(self.functions.len() + self.versions.insert_full(version).0)
    }

    /// Whether a function builds some of its result itself, and can stop.
    pub fn is_worth_copying(&mut self, id: FunctionId, cell: LayoutId) -> bool {
        if let Some(&verdict) = self.worth_copying.get(&(id, cell)) {
            return verdict;
        }
        self.worth_copying.insert((id, cell), false);
        if self.functions[id].size() > MAX_COPIED_SIZE {
            return false;
        }
        let function = copy::without_tail_calls(&self.functions[id]);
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

    /// Writes each piece as late as it can, and all by the end of `end`. Returns that one's exit too.
    pub fn write(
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
                fired("call");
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
    pub fn copier(&mut self, cell: LayoutId) -> Function {
        let append = self
            .constants
            .append_of(cell)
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
            domain: Domain::list(),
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
pub fn finish(function: &mut Function, pen: Pen, last: Piece, first_hole: Atom) -> Atom {
    function.conts[pen.cont]
        .statements
        .push(Statement::Fill(pen.hole, last.atom()));
    function.bind(pen.cont, Repr::Pointer, Op::Filled(first_hole))
}
