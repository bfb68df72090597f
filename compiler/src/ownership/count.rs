//! Inserts the operations on counts into one function.

use super::borrow::{Borrowed, is_borrowed};
use super::escapes::{self, MayStop};
use super::origin::{Origin, Origins, for_each_consumed};
use super::reuse::{self, Sizes, Spare};
use crate::cps::*;
use cranelift_entity::{PrimaryMap, SecondaryMap};

/// What the function must give up or pass on, at some point in it.
#[derive(Clone, Default)]
struct Holdings {
    owned: VarSet,
    /// At an exit, the variables that it or its successors need. They include all that are owned.
    needed: VarSet,
    spares: Vec<Spare>,
}

pub fn insert(
    id: FunctionId,
    function: &mut Function,
    constants: &Constants,
    borrowed: &Borrowed,
    may_stop: Option<&MayStop>,
) {
    let origins = Origins::new(function, &borrowed[id]);
    let wanted = reuse::wanted_sizes(function, &origins.graph, constants);
    let mut children = SecondaryMap::<Var, Vec<(ContId, Var)>>::new();
    let is_process = function.is_process();
    let mut layouts = SecondaryMap::new();
    let mut at_exit = SecondaryMap::<ContId, Holdings>::new();
    for &here in &origins.graph.order {
        let holdings = at_entry(function, &origins, &at_exit, here);
        let needs = origins.liveness.within(&function.conts[here]);
        let owned_params = |target: ContId| {
            function.conts[target]
                .params
                .iter()
                .map(|&param| origins.of(param) == Origin::Fresh)
                .collect()
        };
        let mut takes: Vec<bool> = match &function.conts[here].exit {
            Exit::Jump(target, _) => owned_params(*target),
            Exit::Call(callee, arguments, _) => (0..arguments.len())
                .map(|position| !is_borrowed(borrowed, *callee, position))
                .collect(),
            Exit::Return(results) => vec![true; results.len()],
            _ => Vec::new(),
        };
        let escapes = escapes::wanted(function, &origins.graph, here, may_stop);
        let cont = &mut function.conts[here];
        let mut unborn = VarSet::default();
        cont.statements
            .iter()
            .for_each(|statement| statement.for_each_bound(|&var| _ = unborn.insert(var)));
        let mut counter = Counter {
            vars: &mut function.vars,
            constants,
            origins: &origins,
            children: &mut children,
            layouts: &mut layouts,
            here,
            needs,
            unborn,
            wanted: &wanted[here],
            escapes,
            step: 0,
            holdings,
            output: Vec::new(),
        };
        cont.params
            .iter()
            .for_each(|&param| counter.note_parent(param));
        if escapes.after_call {
            // A call that was stopped has given back no objects.
            counter.escape(true, &[]);
        }
        if escapes.on_entry {
            counter.escape(false, &[]);
        }
        counter.statements(std::mem::take(&mut cont.statements), &cont.exit);
        if let Exit::Call(callee, arguments, then) = &mut cont.exit
            && let Callee::Method(index) = *callee
            && (!is_process || then.is_some())
            && counter.can_lend(arguments[0])
        {
            fired("lent_record");
            (*callee, takes[0]) = (Callee::BorrowingMethod(index), false);
        }
        counter.exit(&cont.exit, &takes);
        (cont.statements, at_exit[here]) = (counter.output, counter.holdings);
    }
}

fn at_entry(
    function: &mut Function,
    origins: &Origins,
    at_exit: &SecondaryMap<ContId, Holdings>,
    here: ContId,
) -> Holdings {
    let predecessors = origins.graph.predecessors[here]
        .iter()
        .filter(|&&from| !origins.graph.is_back_edge(from, here));
    // Which variables are owned follows from which are live, so all paths agree on that.
    let first = predecessors.clone().next();
    let Holdings {
        mut owned,
        mut needed,
        ..
    } = first.map(|&from| at_exit[from].clone()).unwrap_or_default();
    debug_assert!(
        predecessors
            .clone()
            .all(|&from| at_exit[from].owned == owned),
        "the paths to {here} own different variables"
    );
    for &param in &function.conts[here].params {
        if function.vars[param] == Repr::Pointer && origins.of(param) == Origin::Fresh {
            owned.insert(param);
            needed.insert(param);
        }
    }
    let paths = predecessors.map(|&from| (from, at_exit[from].spares.clone()));
    Holdings {
        owned,
        needed,
        spares: reuse::meet(function, here, paths.collect()),
    }
}

struct Counter<'a> {
    vars: &'a mut PrimaryMap<Var, Repr>,
    constants: &'a Constants,
    origins: &'a Origins,
    /// The variables that have been reached from each so far, and where they were bound.
    children: &'a mut SecondaryMap<Var, Vec<(ContId, Var)>>,
    /// The layout that a variable has wherever the continuation dominates; none if it is no object.
    layouts: &'a mut SecondaryMap<Var, Vec<(ContId, Option<LayoutId>)>>,
    here: ContId,
    needs: Needs,
    /// Variables that later statements of this continuation bind.
    unborn: VarSet,
    wanted: &'a [Sizes],
    escapes: escapes::Wanted,
    /// The statement that comes next.
    step: usize,
    holdings: Holdings,
    output: Vec<Statement>,
}

impl Counter<'_> {
    fn statements(&mut self, statements: Vec<Statement>, exit: &Exit) {
        let ends_program = matches!(exit, Exit::Fail(..) | Exit::Unreachable);
        if ends_program && statements.is_empty() && !self.escapes.is_on {
            return;
        }
        let live_in = &self.origins.liveness.live_in[self.here];
        let left_behind = self.holdings.needed.difference(live_in);
        self.give_up_dead(left_behind.intersection(&self.holdings.owned).to_vec());
        statements
            .into_iter()
            .for_each(|statement| self.statement(statement));
    }

    /// Whether something keeps a call's argument alive anyway, until the call returns.
    fn can_lend(&self, argument: Atom) -> bool {
        let is_held = |var| {
            self.origins
                .lineage(var)
                .any(|holder| self.is_live_at(holder, self.step + 1))
        };
        self.origins.is_lent(argument) || argument.var().is_some_and(is_held)
    }

    fn exit(&mut self, exit: &Exit, takes: &[bool]) {
        if let Exit::Switch(switch) = exit
            && let Atom::Var(var) = switch.on
        {
            let is_constant = |&&(case, _): &&(i64, _)| switch.domain.constant(case).is_some();
            let constants = switch.cases.iter().filter(is_constant);
            self.layouts[var].extend(constants.map(|&(_, arm)| (arm, None)));
        }
        let mut operands = Vec::new();
        exit.for_each_atom(|&atom| operands.push(atom));
        self.holdings.needed = self.needs.afterwards.clone();
        let is_pointer = |&var: &Var| self.vars[var] == Repr::Pointer;
        let pointers = operands.iter().filter_map(|it| it.var().filter(is_pointer));
        self.holdings.needed.extend(pointers);
        let passed = operands.into_iter().zip(takes.iter().copied());
        let (taken, lent): (Vec<_>, Vec<_>) = passed.partition(|&(_, taken)| taken);
        // What is only lent to a call must outlive it.
        if let Exit::Call(..) = exit {
            let lent = lent.iter().filter_map(|(atom, _)| atom.var());
            self.needs.afterwards.extend(lent);
        }
        let taken: Vec<Atom> = taken.into_iter().map(|(atom, _)| atom).collect();
        self.hand_over(taken.clone());
        if self.escapes.at_exit {
            self.escape(false, &taken);
        }
    }

    fn statement(&mut self, mut statement: Statement) {
        let mut consumed = Vec::new();
        for_each_consumed(&statement, |atom| consumed.push(atom));
        self.hand_over(consumed.clone());
        let is_after = escapes::comes_after(&statement).filter(|_| self.escapes.is_on);
        if is_after == Some(false) {
            self.escape(false, &consumed);
        }
        let mut touched = Vec::new();
        statement.for_each_atom(|atom| touched.extend(atom.var()));
        match &mut statement {
            Statement::Let(_, Op::Field(layout, Atom::Var(object), _)) => {
                self.layouts[*object].push((self.here, Some(*layout)))
            }
            Statement::Let(_, op) => {
                if let Op::Construct(layout, fields) = op
                    && let Some(reuse) = reuse::build(
                        &mut self.holdings.spares,
                        *layout,
                        fields,
                        self.origins,
                        self.constants,
                    )
                {
                    *op = reuse;
                }
            }
            _ => {}
        }
        statement.for_each_bound(|&var| {
            self.unborn.remove(var);
            self.note_parent(var);
            if self.vars[var] == Repr::Pointer && self.origins.of(var) == Origin::Fresh {
                self.holdings.owned.insert(var);
                touched.push(var);
            }
        });
        self.output.push(statement);
        if is_after == Some(true) {
            self.escape(true, &[]);
        }
        self.step += 1;
        self.give_up_dead(touched);
    }

    /// `handed_over` have counts of their own, which the next step is about to take.
    fn escape(&mut self, is_after: bool, handed_over: &[Atom]) {
        let is_pointer = |&var: &Var| self.vars[var] == Repr::Pointer;
        let mut values = self.holdings.owned.to_vec();
        values.extend(
            handed_over
                .iter()
                .filter_map(|it| it.var().filter(is_pointer)),
        );
        let cells = self
            .holdings
            .spares
            .iter()
            .map(|it| (Atom::Var(it.cell), it.words));
        self.output.push(Statement::Escape(Box::new(Escape {
            is_after,
            values: atoms(&values),
            cells: cells.collect(),
            ends: Vec::new(),
        })));
    }

    fn note_parent(&mut self, var: Var) {
        if let Some(parent) = self
            .origins
            .parent(var)
            .filter(|_| self.vars[var] == Repr::Pointer)
        {
            self.children[parent].push((self.here, var));
        }
    }

    /// Forgets those of earlier arms, of which a wide `case` has many.
    fn children_of(&mut self, var: Var) -> Vec<Var> {
        let children = &mut self.children[var];
        children.retain(|&(home, _)| !self.origins.graph.is_left_behind(home, self.here));
        children.iter().map(|&(_, child)| child).collect()
    }

    fn is_live_at(&self, var: Var, step: usize) -> bool {
        self.needs.from(step, var) && !self.unborn.contains(var)
    }

    /// Provides a count for each operand of the next step: the variable's own if this is its last use.
    fn hand_over(&mut self, operands: Vec<Atom>) {
        let pointers: Vec<Var> = operands
            .into_iter()
            .filter_map(Atom::var)
            .filter(|&var| self.vars[var] == Repr::Pointer)
            .collect();
        let mut moved = Vec::new();
        for var in pointers {
            if !self.is_live_at(var, self.step + 1) && self.holdings.owned.remove(var) {
                fired("last_use");
                moved.push(var);
            } else {
                fired("shared_use");
                self.output.push(Statement::Retain(Atom::Var(var)));
            }
        }
        for var in moved {
            self.retain_parts(var, self.step + 1);
        }
    }

    /// The parts of `var` that are live, and are not parts of other such.
    fn live_parts(&mut self, var: Var, step: usize) -> Vec<Var> {
        let mut parts = Vec::new();
        let mut pending = self.children_of(var);
        while let Some(part) = pending.pop() {
            if self.is_live_at(part, step) {
                parts.push(part)
            } else {
                pending.extend(self.children_of(part))
            }
        }
        parts
    }

    fn retain_parts(&mut self, var: Var, step: usize) {
        self.live_parts(var, step)
            .into_iter()
            .for_each(|part| self.retain(part));
    }

    fn retain(&mut self, var: Var) {
        fired("part_outlives_whole");
        self.output.push(Statement::Retain(Atom::Var(var)));
        self.holdings.owned.insert(var);
    }

    /// Gives up those of these variables that are owned and dead, and the cells that nothing ahead can use.
    fn give_up_dead(&mut self, vars: Vec<Var>) {
        for var in vars {
            if !self.is_live_at(var, self.step) && self.holdings.owned.remove(var) {
                self.give_up(var);
            }
        }
        let wanted = self.wanted[self.step];
        let useless = self
            .holdings
            .spares
            .extract_if(.., |spare| !wanted.contains(spare.words));
        self.output.extend(useless.map(Spare::free));
    }

    /// Its layout, or that it is no object, if either is known here.
    fn known_layout(&self, object: Var) -> Option<Option<LayoutId>> {
        let mut facts = self.layouts[object].iter().rev();
        let holds = |&&(cont, _): &&(ContId, _)| self.origins.graph.dominates(cont, self.here);
        facts.find(holds).map(|&(_, layout)| layout)
    }

    fn give_up(&mut self, object: Var) {
        let Some(layout) = self.known_layout(object) else {
            fired("drop");
            self.retain_parts(object, self.step);
            return self.output.push(Statement::Drop(Atom::Var(object)));
        };
        let Some(layout) = layout else {
            fired("no_object");
            // An alias that outlives it must be owned here too, since all paths agree on that.
            return self.retain_parts(object, self.step);
        };
        // A field takes over the object's count of it if it is live, or leads to something that is.
        let mut kept: Vec<(usize, Var)> = Vec::new();
        let children = self.children_of(object);
        for &child in &children {
            let is_live = self.is_live_at(child, self.step);
            let parts = if is_live {
                vec![child]
            } else {
                self.live_parts(child, self.step)
            };
            match self.origins.of(child) {
                // A path that mixes types can read one object in two ways, though it never runs.
                Origin::Field(_, read_as, index)
                    if read_as == layout
                        && !parts.is_empty()
                        && kept.iter().all(|&(other, _)| other != index) =>
                {
                    kept.push((index, child))
                }
                _ => parts.into_iter().for_each(|part| self.retain(part)),
            }
        }
        let words = self.constants.layouts[layout].words();
        let has_cell = !self.constants.layouts[layout].is_compact;
        let cell = (has_cell && self.wanted[self.step].contains(words))
            .then(|| self.vars.push(Repr::Word));
        self.holdings.spares.extend(cell.map(|cell| Spare {
            cell,
            words,
            was: Some((object, layout)),
        }));
        let fields = kept.iter().map(|&(index, _)| index).collect();
        let known: Vec<_> = children
            .iter()
            .filter_map(|&child| match self.origins.of(child) {
                Origin::Field(_, _, index) => Some((index, self.known_layout(child)??)),
                _ => None,
            })
            .collect();
        match known.is_empty() {
            true => fired("unpack"),
            false => fired("unpack_known_field"),
        }
        self.output.push(Statement::Unpack(Unpack {
            object: Atom::Var(object),
            layout,
            kept: fields,
            known,
            cell,
        }));
        for (_, child) in kept {
            if self.is_live_at(child, self.step) {
                _ = self.holdings.owned.insert(child)
            } else {
                self.give_up(child)
            }
        }
    }
}
