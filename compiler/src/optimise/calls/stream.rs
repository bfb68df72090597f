//! Recognises the functions that make a list an item at a time, and those that take one so.

use crate::abi::{CONS_TAG, NIL_TAG};
use crate::cps::*;
use crate::optimise::toolkit::{Lines, copy};
use rustc_hash::FxHashSet;

const HEAD: usize = 0;
const TAIL: usize = 1;

/// Each of its results is `[]`, or an item in front of a call of itself.
pub struct Producer {
    pub cell: LayoutId,
    pub ends: Vec<ContId>,
    pub yields: Vec<Yield>,
}

pub struct Yield {
    pub call: ContId,
    pub item: Atom,
}

impl Producer {
    pub fn of(id: FunctionId, function: &Function, constants: &Constants) -> Option<Producer> {
        let (lines, mut cell) = (Lines::new(function), None);
        let (mut ends, mut yields) = (Vec::new(), Vec::new());
        for ending in copy::endings(function) {
            let cont = &function.conts[ending];
            match (&cont.statements[..], &cont.exit) {
                (_, Exit::Return(results)) if results[..] == [Atom::Immediate(NIL_TAG)] => {
                    ends.push(ending)
                }
                ([Statement::Let(list, Op::Construct(layout, fields))], Exit::Return(results))
                    if results[..] == [Atom::Var(*list)]
                        && constants.layouts[*layout].data_type() == Some(DataType::List)
                        && cell.replace(*layout).is_none_or(|other| other == *layout) =>
                {
                    let call = lines.call_giving(function, fields[TAIL], ending);
                    let call = call.filter(|it| it.callee == id && it.then == ending)?.from;
                    let item = fields[HEAD];
                    yields.push(Yield { call, item });
                }
                _ => return None,
            }
        }
        let cell = cell.filter(|_| !ends.is_empty())?;
        Some(Producer { cell, ends, yields })
    }
}

/// It looks at one cell of a list in one place, and only ever passes the tail back to there.
pub struct Consumer {
    /// The parameters, of the function and of its continuations, that hold the rest of the list.
    pub rests: FxHashSet<Var>,
    /// Where it switches on one of them, and where it goes from there.
    pub test: ContId,
    pub subject: Var,
    pub if_empty: ContId,
    pub if_item: ContId,
    pub heads: Vec<Var>,
    pub tails: Vec<Var>,
    /// It is sure to come to the end of the list: it has no other loop, and calls only itself and `++`.
    pub drains: bool,
}

impl Consumer {
    pub fn of(
        id: FunctionId,
        function: &Function,
        position: usize,
        cell: LayoutId,
        constants: &Constants,
    ) -> Option<Consumer> {
        let (graph, param) = (Graph::new(function), function.params()[position]);
        let subject = match &function.conts[function.entry].exit {
            Exit::Jump(header, arguments) => (arguments.iter())
                .position(|&it| it == Atom::Var(param))
                .map_or(param, |at| function.conts[*header].params[at]),
            _ => param,
        };
        let (test, switch) = function.conts.iter().find_map(|(id, it)| match &it.exit {
            Exit::Switch(switch) if switch.on == Atom::Var(subject) => Some((id, switch)),
            _ => None,
        })?;
        let [if_empty, if_item] = [NIL_TAG, CONS_TAG].map(|tag| switch.target(tag.into()));
        let (if_empty, if_item) = if_empty.zip(if_item).filter(|(one, other)| one != other)?;
        let mut reads = [Vec::new(), Vec::new()];
        for (here, cont) in &function.conts {
            for statement in cont
                .statements
                .iter()
                .filter(|_| graph.dominates(if_item, here))
            {
                if let Statement::Let(var, Op::Field(layout, object, index)) = *statement
                    && (layout, object) == (cell, Atom::Var(subject))
                {
                    reads[index].push(var);
                }
            }
        }
        let [heads, tails] = reads;
        let has_finished = |ending: ContId| {
            let mut calls = function.calls_of(id);
            graph.dominates(if_empty, ending)
                || calls.any(|(call, _)| graph.dominates(call, ending))
        };
        let calls_others = function.conts.values().any(|it| match it.exit {
            Exit::Call(Callee::Direct(callee), ..) => {
                callee != id && !constants.appends.contains_key(&callee)
            }
            Exit::Call(..) => true,
            _ => false,
        });
        let mut loops = graph.order.iter().filter(|&&it| graph.is_loop_header(it));
        let consumer = Consumer {
            rests: FxHashSet::from_iter([param, subject]),
            drains: copy::endings(function).all(has_finished)
                && loops.all(|&header| function.conts[header].params.contains(&subject))
                && !calls_others,
            test,
            subject,
            if_empty,
            if_item,
            heads,
            tails,
        };
        consumer.is_all(id, function, position).then_some(consumer)
    }

    /// Whether it recurses, the list has no other use, and no other list takes its place.
    fn is_all(&self, id: FunctionId, function: &Function, position: usize) -> bool {
        let is_list = |var: &Var| self.rests.contains(var) || self.tails.contains(var);
        let is_unread = |atom: &Atom| {
            atom.var()
                .is_some_and(|it| is_list(&it) && it != self.subject)
        };
        let (mut uses, mut passed) = (0, Vec::new());
        for cont in function.conts.values() {
            cont.for_each_atom(|atom| {
                uses += usize::from(atom.var().as_ref().is_some_and(is_list))
            });
            match &cont.exit {
                Exit::Jump(target, arguments) => {
                    let pairs = function.conts[*target].params.iter().zip(arguments);
                    let to_rests = pairs.filter(|(param, _)| self.rests.contains(param));
                    passed.extend(to_rests.map(|(_, &argument)| argument));
                }
                Exit::Call(callee, arguments, _) if *callee == Callee::Direct(id) => {
                    passed.push(arguments[position])
                }
                _ => {}
            }
        }
        uses == 1 + self.heads.len() + self.tails.len() + passed.len()
            && passed.iter().all(is_unread)
            && !self.tails.is_empty()
    }
}
