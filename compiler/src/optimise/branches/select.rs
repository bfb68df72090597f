//! Does a small choice without a branch. The processor cannot guess the way down a search tree, or
//! which of two lists a merge takes from, and a wrong guess costs more than a few steps.
//!
//! What is cheap is done for both sides. All else must be the same on both but for its operands, and
//! is done once, on operands that are selected.

use crate::cps::*;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

/// The selections, and the steps that only one side needs.
const MAX_EXTRA_STEPS: usize = 5;
const MAX_SIDE: usize = 8;

/// In a program that `can_lose` a channel, a hole is written to, so that its list can be freed.
pub fn choose_without_branches(function: &mut Function, can_lose: bool) {
    let graph = Graph::new(function);
    let mut ways_in = SecondaryMap::<ContId, usize>::new();
    for &id in &graph.order {
        ways_in[id] = graph.predecessors[id].len();
    }
    for &id in graph.order.iter().rev() {
        if let Some(join) = select_at(function, id, can_lose) {
            ways_in[join] -= 1;
            if ways_in[join] == 1 {
                take_in(function, id, join);
            }
        }
    }
}

/// Returns where the two sides met, if there was such a choice.
fn select_at(function: &mut Function, id: ContId, can_lose: bool) -> Option<ContId> {
    let Exit::Switch(
        switch @ Switch {
            domain: Domain::Word,
            ..
        },
    ) = &function.conts[id].exit
    else {
        return None;
    };
    let [one, other] = function.conts[id].exit.targets()[..] else {
        return None;
    };
    // Testing for zero takes no comparison.
    let (case, chosen) = *switch.cases.iter().min_by_key(|&&(case, _)| case != 0)?;
    let (on, arms) = (switch.on, [if chosen == one { other } else { one }, chosen]);
    let sides = arms.map(|arm| &function.conts[arm]);
    let [Exit::Jump(join, _), Exit::Jump(also, _)] = sides.map(|side| &side.exit) else {
        return None;
    };
    if join != also || sides.iter().any(|side| side.statements.len() > MAX_SIDE) {
        return None;
    }
    let (join, sides) = (
        *join,
        sides.map(if can_lose {
            Cont::clone
        } else {
            without_placeholders
        }),
    );
    let mut blend = Blend {
        function,
        on,
        statements: Vec::new(),
        twins: FxHashMap::default(),
        selected: FxHashMap::default(),
        extra_steps: 0,
        shares_work: false,
    };
    if case != 0 {
        blend.on = blend.bind(
            Repr::Word,
            Op::Compare(Comparison::NotEqual, on, Atom::Word(case)),
        );
    }
    let arguments = blend.sides(sides)?;
    match blend.shares_work {
        true => fired("like_sides"),
        false => fired("both_sides"),
    }
    let statements = blend.statements;
    function.conts[id].statements.extend(statements);
    function.conts[id].exit = Exit::Jump(join, arguments);
    arms.into_iter()
        .for_each(|arm| function.conts[arm] = Cont::default());
    Some(join)
}

/// The code that stands for two sides. The first is that for a condition which is not zero.
struct Blend<'a> {
    function: &'a mut Function,
    on: Atom,
    statements: Vec<Statement>,
    /// The variable of the first side that stands for each of the second.
    twins: FxHashMap<Var, Atom>,
    selected: FxHashMap<(Atom, Atom), Atom>,
    extra_steps: usize,
    shares_work: bool,
}

impl Blend<'_> {
    /// Returns the arguments of the jump that both end with.
    fn sides(&mut self, [first, second]: [Cont; 2]) -> Option<Vec<Atom>> {
        let (mut these, mut those) = (&first.statements[..], &second.statements[..]);
        while !these.is_empty() || !those.is_empty() {
            let (this, that) = (these.first(), those.first().map(|it| self.renamed(it)));
            let are_equal = this.map(unbound) == that.as_ref().map(unbound);
            if let Some(this) = this.filter(|&it| is_cheap(it) && !are_equal) {
                self.add_extra(this.clone());
                these = &these[1..];
            } else if let Some(that) = that.clone().filter(|it| is_cheap(it) && !are_equal) {
                self.add_extra(that);
                those = &those[1..];
            } else {
                self.add_both(this?, &that?)?;
                (these, those) = (&these[1..], &those[1..]);
            }
        }
        let pairs = first.exit.arguments().iter().zip(second.exit.arguments());
        let arguments = pairs.map(|(&this, &that)| self.either(this, self.twin(that)));
        arguments
            .collect::<Option<_>>()
            .filter(|_| self.extra_steps <= MAX_EXTRA_STEPS)
    }

    fn twin(&self, atom: Atom) -> Atom {
        atom.var()
            .and_then(|var| self.twins.get(&var).copied())
            .unwrap_or(atom)
    }

    fn renamed(&self, statement: &Statement) -> Statement {
        let mut statement = statement.clone();
        statement.for_each_atom_mut(|atom| *atom = self.twin(*atom));
        statement
    }

    fn add_extra(&mut self, statement: Statement) {
        self.extra_steps += 1;
        self.statements.push(statement);
    }

    fn add_both(&mut self, this: &Statement, that: &Statement) -> Option<()> {
        let ([this_form, that_form], mut both) = ([this, that].map(form), this.clone());
        let [these, those] = [this, that].map(operands);
        if this_form != that_form || !(is_cheap(this) || is_on_objects(this)) {
            return None;
        }
        let selected = these.into_iter().zip(those).map(|(a, b)| self.either(a, b));
        let mut selected = selected.collect::<Option<Vec<_>>>()?.into_iter();
        both.for_each_atom_mut(|atom| *atom = selected.next().unwrap_or(*atom));
        this.for_each_bound(|&var| {
            that.for_each_bound(|&it| _ = self.twins.insert(it, Atom::Var(var)))
        });
        self.shares_work |= !is_cheap(this);
        self.statements.push(both);
        Some(())
    }

    fn either(&mut self, this: Atom, that: Atom) -> Option<Atom> {
        let repr = self.function.repr(this);
        // The machine selects only words. A process must know where each of its pointers came from.
        let can_select =
            repr == Repr::Word || (repr == Repr::Pointer && !self.function.is_process());
        match self.selected.get(&(this, that)) {
            _ if this == that => Some(this),
            _ if !can_select || [this, that].contains(&Atom::Placeholder) => None,
            Some(&earlier) => Some(earlier),
            None => {
                self.extra_steps += 1;
                let value = self.bind(repr, Op::Select(self.on, this, that));
                Some(*self.selected.entry((this, that)).or_insert(value))
            }
        }
    }

    fn bind(&mut self, repr: Repr, op: Op) -> Atom {
        let var = self.function.vars.push(repr);
        self.statements.push(Statement::Let(var, op));
        Atom::Var(var)
    }
}

/// It takes a cycle or so, and does no harm whatever its operands are.
fn is_cheap(statement: &Statement) -> bool {
    let Statement::Let(_, op) = statement else {
        return false;
    };
    match *op {
        Op::Arithmetic(op, ..) => op != Arithmetic::Divide,
        Op::Compare(..) | Op::Select(..) | Op::Hole(..) | Op::Unary(Unary::Negate, _) => true,
        Op::Checked(Checked::Divide | Checked::Remainder, _, Atom::Word(divisor), _) => {
            divisor > 0 && divisor.count_ones() == 1
        }
        _ => false,
    }
}

fn is_on_objects(statement: &Statement) -> bool {
    use Statement::*;
    matches!(
        statement,
        Let(_, Op::Field(..) | Op::Construct(..) | Op::Reuse { .. })
            | Fill(..)
            | Retain(_)
            | Unpack(_)
    )
}

fn operands(statement: &Statement) -> Vec<Atom> {
    let mut operands = Vec::new();
    statement.for_each_atom(|&atom| operands.push(atom));
    operands
}

/// Without the name of what it binds.
fn unbound(statement: &Statement) -> Statement {
    let mut statement = statement.clone();
    statement.for_each_bound_mut(|var| *var = Var::from_u32(0));
    statement
}

/// Without its operands either.
fn form(statement: &Statement) -> Statement {
    let mut statement = unbound(statement);
    statement.for_each_atom_mut(|atom| *atom = Atom::Placeholder);
    statement
}

/// Appends a join that now has one way in, so that a choice around this one is seen to be small too.
fn take_in(function: &mut Function, id: ContId, join: ContId) {
    let params = atoms(&function.conts[join].params);
    let (Exit::Jump(_, arguments), [param]) = (&function.conts[id].exit, &params[..]) else {
        return;
    };
    let result = arguments[0];
    if let (Exit::Jump(..), Some(Statement::Let(last, Op::Select(..)))) = (
        &function.conts[join].exit,
        function.conts[id].statements.last(),
    ) && Atom::Var(*last) == result
    {
        let mut rest = std::mem::take(&mut function.conts[join]);
        let cont = &mut function.conts[id];
        if let (Some(Statement::Let(last, _)), Some(param)) =
            (cont.statements.last_mut(), param.var())
        {
            *last = param;
        }
        cont.statements.append(&mut rest.statements);
        (cont.exit, cont.place) = (rest.exit, rest.place);
    }
}

/// A hole in a cell that is reused is not written, just as a field that is right already.
fn without_placeholders(side: &Cont) -> Cont {
    let mut side = side.clone();
    for statement in &mut side.statements {
        if let Statement::Let(_, Op::Reuse { fields, .. }) = statement {
            for field in fields {
                field.take_if(|it| *it == Atom::Placeholder);
            }
        }
    }
    side
}
