//! Sees a list as the pieces that `++` and `:` put it together from.

use crate::abi::NIL_TAG;
use crate::cps::*;
use crate::optimise::toolkit::{Call, Lines};
use rustc_hash::FxHashMap;

/// A literal this short takes less code to write out than to call for.
const MAX_SPELLED_CELLS: usize = 3;

#[derive(Clone, Copy)]
pub enum Piece {
    Item(Atom),
    /// A list, and the call that gives it, if nothing else uses that.
    List(Atom, Option<Call>),
}

impl Piece {
    pub fn atom(self) -> Atom {
        match self {
            Piece::Item(atom) | Piece::List(atom, _) => atom,
        }
    }

    pub fn call(self) -> Option<Call> {
        match self {
            Piece::Item(_) => None,
            Piece::List(_, call) => call,
        }
    }
}

/// A list whose pieces all lie on one line of code.
pub struct Chain {
    /// The continuation at whose end the whole list is needed.
    pub end: ContId,
    pub front: Vec<Piece>,
    /// The list that the others are put in front of.
    pub last: Piece,
    pub appends: Vec<Call>,
}

pub struct Pieces<'a> {
    pub function: &'a Function,
    pub lines: Lines,
    constants: &'a Constants,
    cells: FxHashMap<Var, (LayoutId, &'a [Atom])>,
}

impl<'a> Pieces<'a> {
    pub fn new(function: &'a Function, constants: &'a Constants) -> Self {
        let cells = function
            .statements()
            .filter_map(|statement| match statement {
                Statement::Let(var, Op::Construct(layout, fields)) => {
                    Some((*var, (*layout, &fields[..])))
                }
                _ => None,
            });
        Pieces {
            function,
            lines: Lines::new(function),
            constants,
            cells: cells.collect(),
        }
    }

    /// Of these lists, one after another, whose cells have this layout.
    pub fn chain(&self, lists: &[Atom], cell: LayoutId, end: ContId) -> Chain {
        let (mut pending, mut front, mut appends) = (lists.to_vec(), Vec::new(), Vec::new());
        pending.reverse();
        loop {
            let list = pending.pop().expect("the last piece ends the loop");
            let call = self.lines.call_giving(self.function, list, end);
            if let Some(call) =
                call.filter(|it| self.constants.appends.get(&it.callee) == Some(&cell))
            {
                pending.extend(self.function.conts[call.from].exit.arguments().iter().rev());
                appends.push(call);
            } else if let Some((_, fields)) = self.new_cell(list, end).filter(|it| it.0 == cell) {
                front.push(Piece::Item(fields[0]));
                pending.push(fields[1]);
            } else if pending.is_empty() {
                let last = Piece::List(list, call);
                return Chain {
                    end,
                    front,
                    last,
                    appends,
                };
            } else {
                front.extend(self.spelled(Piece::List(list, call), cell));
            }
        }
    }

    fn new_cell(&self, list: Atom, end: ContId) -> Option<(LayoutId, &'a [Atom])> {
        self.lines.home_of_sole_use(list, end)?;
        self.cells.get(&list.var()?).copied()
    }

    /// The items of a short literal, or else the piece itself.
    pub fn spelled(&self, piece: Piece, cell: LayoutId) -> Vec<Piece> {
        let (mut items, mut rest) = (Vec::new(), piece.atom());
        while let Atom::Static(id) = rest
            && let (layout, fields) = &self.constants.statics[id]
            && *layout == cell
            && items.len() < MAX_SPELLED_CELLS
        {
            items.push(Piece::Item(fields[0]));
            rest = fields[1];
        }
        match rest {
            Atom::Immediate(NIL_TAG) => items,
            _ => vec![piece],
        }
    }

    /// The chain of each result. The function must make no tail calls.
    pub fn of_results(&self, cell: LayoutId) -> Vec<Chain> {
        let returns = self
            .function
            .conts
            .iter()
            .filter_map(|(id, cont)| match &cont.exit {
                Exit::Return(results) => Some(self.chain(results, cell, id)),
                _ => None,
            });
        returns.collect()
    }
}

impl Chain {
    /// The call of a function that it ends with, if nothing but the chain comes after that.
    pub fn last_call_of(&self, id: FunctionId, pieces: &Pieces) -> Option<Call> {
        let call = self.last.call().filter(|it| it.callee == id)?;
        let later = std::iter::successors(Some(self.end), |&it| pieces.lines.caller_of(it));
        let mut later = later.take_while(|&it| it != call.from);
        let is_idle = |cont: ContId| {
            pieces.function.conts[cont].is_pure()
                && (cont == self.end || self.appends.iter().any(|it| it.from == cont))
        };
        let is_ready = |piece: &Piece| piece.is_ready_for(call, &pieces.lines);
        (later.all(is_idle) && self.front.iter().all(is_ready)).then_some(call)
    }
}

impl Piece {
    fn is_ready_for(self, call: Call, lines: &Lines) -> bool {
        let home = lines.home_near(self.atom(), call.from);
        home.is_none_or(|home| lines.position(home) <= lines.position(call.from))
    }
}
