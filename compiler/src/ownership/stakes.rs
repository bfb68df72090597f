//! Adds to each escape of a process the ends that it holds there, and what their loss would mean to it.

use crate::abi::{Primitive, Slot, Stake};
use crate::cps::*;
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// Somewhere that an end can be.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Holder {
    Variable(FunctionId, Var),
    /// A parameter of any stored process that takes these.
    Stored(Vec<Repr>, usize),
}

/// What becomes of ends, in whichever process they are handed on to.
#[derive(Default)]
struct Futures {
    /// Where the end of each holder may have come from.
    sources: FxHashMap<Holder, Vec<Holder>>,
    used: Vec<Holder>,
    guarded: Vec<Holder>,
}

/// The ends that are held at an escape, which is a statement of a continuation.
pub struct Stakes {
    pub place: (FunctionId, ContId, usize),
    pub ends: Vec<(Atom, Option<Stake>)>,
}

pub fn find(program: &Program, mentions: &Mentions) -> Vec<Stakes> {
    let processes = || {
        mentions
            .reachable()
            .filter(|&id| program.functions[id].is_process())
    };
    let mut futures = Futures::default();
    processes().for_each(|id| futures.note(program, id, mentions.methods.contains(&id)));
    let [used, guarded] = [&futures.used, &futures.guarded].map(|last| futures.leading_to(last));
    let mut all = Vec::new();
    for id in processes() {
        for (cont, step, held, is_lasting) in held_at_escapes(&program.functions[id]) {
            let stake = |var| match Holder::Variable(id, var) {
                holder if is_lasting || guarded.contains(&holder) => None,
                holder if used.contains(&holder) => Some(Stake::Needed),
                _ => Some(Stake::Idle),
            };
            let ends = held
                .into_iter()
                .map(|var| (Atom::Var(var), stake(var)))
                .collect();
            all.push(Stakes {
                place: (id, cont, step),
                ends,
            });
        }
    }
    all
}

impl Futures {
    fn note(&mut self, program: &Program, id: FunctionId, is_stored: bool) {
        let function = &program.functions[id];
        let holder = |atom: &Atom| {
            atom.var()
                .filter(|&var| function.vars[var] == Repr::End)
                .map(|var| Holder::Variable(id, var))
        };
        let params = |id: FunctionId, params: &[Var]| {
            Vec::from_iter(params.iter().map(|&var| Holder::Variable(id, var)))
        };
        let of_callee = |callee: FunctionId| params(callee, program.functions[callee].params());
        let stored = |reprs: Vec<Repr>| {
            Vec::from_iter((0..reprs.len()).map(|at| Holder::Stored(reprs.clone(), at)))
        };
        let mut passes: Vec<(Vec<Option<Holder>>, Vec<Holder>)> = Vec::new();
        let mut pass = |from: &[Atom], to| passes.push((from.iter().map(holder).collect(), to));
        for cont in function.conts.values() {
            for statement in &cont.statements {
                match statement {
                    Statement::Send(end, ..) | Statement::Receive(_, end) => {
                        self.used.extend(holder(end))
                    }
                    Statement::Spawn(callee, arguments) => pass(arguments, of_callee(*callee)),
                    Statement::Let(_, Op::Primitive(Primitive::AddToPool, ends, _)) => {
                        self.guarded.extend(ends.iter().filter_map(holder))
                    }
                    _ => {}
                }
            }
            match &cont.exit {
                Exit::Jump(target, arguments) => {
                    pass(arguments, params(id, &function.conts[*target].params))
                }
                Exit::Call(Callee::Direct(callee), arguments, None) => {
                    pass(arguments, of_callee(*callee))
                }
                Exit::Call(_, arguments, None) => {
                    pass(arguments, stored(function.reprs(arguments)))
                }
                Exit::Race(arms) => {
                    for (end, event, _) in arms {
                        let kind = if *event == Event::Loss {
                            &mut self.guarded
                        } else {
                            &mut self.used
                        };
                        kind.extend(holder(end));
                    }
                }
                _ => {}
            }
        }
        if is_stored {
            passes.push((
                stored(function.param_reprs())
                    .into_iter()
                    .map(Some)
                    .collect(),
                of_callee(id),
            ));
        }
        for (from, to) in passes
            .into_iter()
            .flat_map(|(from, to)| from.into_iter().zip(to))
        {
            self.sources.entry(to).or_default().extend(from);
        }
    }

    fn leading_to(&self, last: &[Holder]) -> FxHashSet<Holder> {
        let (mut found, mut pending) = (FxHashSet::default(), Vec::from_iter(last));
        while let Some(holder) = pending.pop() {
            if found.insert(holder.clone()) {
                pending.extend(self.sources.get(holder).into_iter().flatten());
            }
        }
        found
    }
}

/// With each: whether the process is waiting for something that must be seen through.
fn held_at_escapes(function: &Function) -> Vec<(ContId, usize, Vec<Var>, bool)> {
    let (graph, mut escapes) = (Graph::new(function), Vec::new());
    let mut at_exit = SecondaryMap::<ContId, VarSet>::new();
    let is_end = |&var: &Var| function.vars[var] == Repr::End;
    for &id in &graph.order {
        let cont = &function.conts[id];
        // Linearity makes all paths agree.
        let mut held = graph.predecessors[id]
            .first()
            .map(|&from| at_exit[from].clone())
            .unwrap_or_default();
        held.extend(cont.params.iter().copied().filter(is_end));
        let mut lasting = None;
        for (step, statement) in cont.statements.iter().enumerate() {
            match statement {
                Statement::Escape(_) => escapes.push((
                    id,
                    step,
                    held.to_vec(),
                    lasting.is_some_and(|it| held.contains(it)),
                )),
                Statement::Let(signal, Op::Primitive(primitive, ..)) if primitive.is_lasting() => {
                    lasting = Some(*signal)
                }
                _ => {}
            }
            given_up(statement)
                .into_iter()
                .filter_map(Atom::var)
                .for_each(|var| _ = held.remove(var));
            statement.for_each_bound(|var| held.extend(Some(*var).filter(is_end)));
        }
        let passed = cont.exit.arguments().iter().filter_map(|it| it.var());
        passed.for_each(|var| _ = held.remove(var));
        at_exit[id] = held;
    }
    escapes
}

fn given_up(statement: &Statement) -> Vec<Atom> {
    match statement {
        Statement::Close(end) => vec![*end],
        Statement::Join(one, other) => vec![*one, *other],
        Statement::Send(_, atoms, _) | Statement::Spawn(_, atoms) => atoms.clone(),
        Statement::Let(_, Op::Primitive(primitive, arguments, _)) => {
            let slots = primitive.signature().parameters.iter().zip(arguments);
            slots
                .filter(|(slot, _)| **slot == Slot::End)
                .map(|(_, &end)| end)
                .collect()
        }
        _ => Vec::new(),
    }
}
