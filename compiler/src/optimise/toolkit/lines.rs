//! Straight lines of code: continuations that follow each other by calls alone.

use crate::cps::*;
use cranelift_entity::SecondaryMap;

pub struct Lines {
    uses: SecondaryMap<Var, usize>,
    homes: SecondaryMap<Var, Option<ContId>>,
    /// The continuation whose call returns to each.
    callers: SecondaryMap<ContId, Option<ContId>>,
    /// The first continuation of each one's line, and how many calls lie between them.
    places: SecondaryMap<ContId, Option<(ContId, usize)>>,
}

impl Lines {
    pub fn new(function: &Function) -> Lines {
        let mut lines = Lines {
            uses: SecondaryMap::new(),
            homes: SecondaryMap::new(),
            callers: SecondaryMap::new(),
            places: SecondaryMap::new(),
        };
        for id in Graph::new(function).order {
            let cont = &function.conts[id];
            cont.for_each_atom(|atom| atom.var().into_iter().for_each(|it| lines.uses[it] += 1));
            cont.for_each_bound(|&var| lines.homes[var] = Some(id));
            let (first, calls) = *lines.places[id].get_or_insert((id, 0));
            if let Exit::Call(_, _, Some(then)) = cont.exit {
                (lines.callers[then], lines.places[then]) = (Some(id), Some((first, calls + 1)));
            }
        }
        lines
    }

    pub fn caller_of(&self, then: ContId) -> Option<ContId> {
        self.callers[then]
    }

    /// How many calls of its line come before it.
    pub fn position(&self, cont: ContId) -> usize {
        self.places[cont].map_or(0, |(_, calls)| calls)
    }

    /// Where a value is bound, if that is on the same line as `here`.
    pub fn home_near(&self, atom: Atom, here: ContId) -> Option<ContId> {
        let line = |cont| self.places[cont].map(|(first, _)| first);
        self.homes[atom.var()?].filter(|&home| line(home) == line(here))
    }

    /// The same, for a value that is used only once.
    pub fn home_of_sole_use(&self, atom: Atom, here: ContId) -> Option<ContId> {
        self.home_near(atom, here)
            .filter(|_| atom.var().is_some_and(|var| self.uses[var] == 1))
    }

    /// The call on the same line as `here` whose only result this is, if that is used only once.
    pub fn call_giving(&self, function: &Function, atom: Atom, here: ContId) -> Option<Call> {
        let then = self.home_of_sole_use(atom, here)?;
        let from = self.callers[then].filter(|_| atoms(&function.conts[then].params) == [atom])?;
        match function.conts[from].exit {
            Exit::Call(Callee::Direct(callee), ..) => Some(Call { from, callee, then }),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Call {
    pub from: ContId,
    pub callee: FunctionId,
    pub then: ContId,
}

impl Call {
    /// Leaves it out. Nothing may go on to need its result.
    pub fn skip(self, function: &mut Function) {
        function.conts[self.from].exit = Exit::Jump(self.then, Vec::new());
        function.conts[self.then].params.clear();
    }
}
