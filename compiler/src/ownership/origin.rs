//! Where each pointer came from, and so what keeps it alive.

use crate::cps::*;
use cranelift_entity::SecondaryMap;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    /// It comes with a count of its own.
    #[default]
    Fresh,
    /// It outlives this call: a constant, or a parameter that the caller only lends.
    Lent,
    Field(Var, LayoutId, usize),
    /// An item of this array, or a continuation's parameter that is always some part of this
    /// variable, as when a loop walks a list.
    Within(Var),
}

pub struct Origins {
    pub graph: Graph,
    pub liveness: Liveness,
    origins: SecondaryMap<Var, Origin>,
}

impl Origins {
    pub fn new(function: &Function, borrowed: &[bool]) -> Origins {
        let graph = Graph::new(function);
        let liveness = Liveness::new(function, &graph, |var| function.vars[var] == Repr::Pointer);
        let mut origins = SecondaryMap::new();
        for (&param, _) in function
            .params()
            .iter()
            .zip(borrowed)
            .filter(|(_, borrowed)| **borrowed)
        {
            origins[param] = Origin::Lent;
        }
        for statement in function.statements() {
            if let Statement::Let(var, ref op) = *statement
                && let Some(holder) = op.holder()
            {
                origins[var] = holder.var().map_or(Origin::Lent, |holder| match *op {
                    Op::Field(layout, _, index) => Origin::Field(holder, layout, index),
                    _ => Origin::Within(holder),
                });
            }
            if let Statement::Let(var, Op::Recall(_) | Op::Claim(_)) = *statement {
                origins[var] = Origin::Lent;
            }
        }
        for &(param, keeper) in &function.keepers {
            origins[param] = Origin::Within(keeper);
        }
        let mut origins = Origins {
            graph,
            liveness,
            origins,
        };
        origins.place_params(function);
        origins
    }

    pub fn of(&self, var: Var) -> Origin {
        self.origins[var]
    }

    pub fn parent(&self, var: Var) -> Option<Var> {
        match self.origins[var] {
            Origin::Field(parent, ..) | Origin::Within(parent) => Some(parent),
            Origin::Fresh | Origin::Lent => None,
        }
    }

    /// The variable, and then all that it was reached from.
    pub fn lineage(&self, var: Var) -> impl Iterator<Item = Var> {
        std::iter::successors(Some(var), |&var| self.parent(var))
    }

    pub fn is_lent(&self, atom: Atom) -> bool {
        atom.var().is_none_or(|var| {
            self.lineage(var)
                .any(|var| self.origins[var] == Origin::Lent)
        })
    }

    /// Guesses from the jumps before a loop that its parameters need no counts, and gives up the
    /// guesses that the jumps back refute, until none is.
    fn place_params(&mut self, function: &Function) {
        let mut refuted = SecondaryMap::<Var, bool>::new();
        let mut params = Vec::new();
        // The parameters of the same loop that each is passed on to, which fall with it.
        let mut successors = SecondaryMap::<Var, Vec<Var>>::new();
        let mut home = SecondaryMap::<Var, Option<ContId>>::new();
        for &cont in &self.graph.order {
            let jumps = self.graph.predecessors[cont].iter().filter_map(|&from| {
                match &function.conts[from].exit {
                    Exit::Jump(_, arguments) => {
                        Some((self.graph.is_back_edge(from, cont), arguments))
                    }
                    _ => None,
                }
            });
            let own = &function.conts[cont].params;
            own.iter().for_each(|&param| home[param] = Some(cont));
            for (position, &param) in own.iter().enumerate() {
                let arguments: Vec<(bool, Atom)> = jumps
                    .clone()
                    .map(|(back, arguments)| (back, arguments[position]))
                    .collect();
                let is_placed = function
                    .keepers
                    .iter()
                    .any(|&(kept, keeper)| param == kept || param == keeper);
                if function.vars[param] == Repr::Pointer && !arguments.is_empty() && !is_placed {
                    let passed = arguments.iter().filter_map(|(_, argument)| argument.var());
                    let siblings = passed.filter(|&var| home[var] == Some(cont));
                    siblings.for_each(|sibling| successors[sibling].push(param));
                    params.push((cont, param, arguments));
                }
            }
        }
        loop {
            for (cont, param, arguments) in &params {
                let forward = arguments
                    .iter()
                    .filter(|(back, _)| !back)
                    .map(|&(_, argument)| argument);
                self.origins[*param] = if refuted[*param] {
                    Origin::Fresh
                } else {
                    self.guess(*cont, forward)
                };
            }
            let mut settled = true;
            for (_, param, arguments) in &params {
                if !arguments
                    .iter()
                    .all(|&(_, argument)| self.fits(argument, self.origins[*param]))
                {
                    let mut pending = vec![*param];
                    while let Some(param) = pending.pop() {
                        refuted[param] = true;
                        pending.append(&mut successors[param]);
                    }
                    settled = false;
                }
            }
            if settled {
                return;
            }
        }
    }

    fn guess(&self, cont: ContId, arguments: impl Iterator<Item = Atom> + Clone) -> Origin {
        let guess = match arguments
            .clone()
            .find(|&argument| !self.is_lent(argument))
            .and_then(Atom::var)
        {
            Some(var) => self
                .lineage(var)
                .find(|&holder| self.liveness.live_in[cont].contains(holder))
                .map_or(Origin::Fresh, Origin::Within),
            None => Origin::Lent,
        };
        if arguments
            .into_iter()
            .all(|argument| self.fits(argument, guess))
        {
            guess
        } else {
            Origin::Fresh
        }
    }

    fn fits(&self, argument: Atom, origin: Origin) -> bool {
        match (origin, argument) {
            (Origin::Fresh, _) => true,
            _ if self.is_lent(argument) => true,
            (Origin::Within(holder), Atom::Var(var)) => self.lineage(var).any(|var| var == holder),
            _ => false,
        }
    }
}

/// Visits the operands of which a statement takes a count.
pub fn for_each_consumed(statement: &Statement, mut visit: impl FnMut(Atom)) {
    match statement {
        Statement::Let(_, Op::Construct(_, atoms))
        | Statement::Send(_, atoms, _)
        | Statement::Spawn(_, atoms) => {
            atoms.iter().copied().for_each(visit);
        }
        // The runtime counts each copy itself.
        Statement::Let(_, Op::Array(ArrayOp::Replicate, ..)) => {}
        Statement::Let(_, op) => op.stored().into_iter().chain(op.updated()).for_each(visit),
        Statement::Fill(_, value) => visit(*value),
        _ => {}
    }
}
