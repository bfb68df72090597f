//! Copies a function for a caller that passes it a known record, or an object that it has just built.
//!
//! The copy takes the object's fields instead. Its methods are then known, and are inlined, so a `map`
//! or a `foldl` becomes a loop of its own, and neither the record nor a tuple is ever built.

use super::Optimiser;
use crate::cps::*;
use crate::optimise::simplify::fields_of;
use crate::optimise::toolkit::Objects;
use rustc_hash::{FxHashMap, FxHashSet};

pub const MAX_COPIED_SIZE: usize = 400;
/// Past this many, arguments go on the stack, where an object serves as well.
pub const MAX_PARAMS: usize = 12;

/// What a caller knows of an argument.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Known {
    Literal(StaticId),
    Built(LayoutId),
}

/// What a function does with a parameter, itself or through those that it passes it to.
#[derive(Clone, Copy, Default)]
struct Usage {
    is_looked_into: bool,
    /// The copy would have to build the object after all, perhaps on each turn of a loop.
    is_needed_whole: bool,
}

#[derive(Default)]
pub struct Copies {
    made: FxHashMap<(FunctionId, Vec<Option<Known>>), FunctionId>,
    usages: FxHashMap<(FunctionId, usize), Usage>,
    /// How much more code may be copied.
    pub budget: usize,
}

impl Optimiser<'_> {
    /// Returns whether any call has changed.
    pub(super) fn specialise_calls(&mut self, id: FunctionId) -> bool {
        let objects = Objects::new(&self.functions[id]);
        let (mut changed, mut new) = (false, Vec::new());
        for here in self.functions[id].conts.keys() {
            let Exit::Call(Callee::Direct(callee), ref arguments, _) =
                self.functions[id].conts[here].exit
            else {
                continue;
            };
            let arguments = arguments.clone();
            let known = self.worth_knowing(callee, &arguments, &objects);
            let Some(copy) = self.copy_for(callee, &known, &mut new) else {
                continue;
            };
            self.uses[copy] += 1;
            self.forget_calls(callee, 1);
            step(&mut self.functions[id], |caller| {
                let mut spread = Vec::new();
                for (argument, known) in arguments.into_iter().zip(known) {
                    match known {
                        None => spread.push(argument),
                        Some(Known::Literal(_)) => fired("literal_record"),
                        Some(Known::Built(layout)) => {
                            fired("new_object");
                            spread.extend(fields_of(
                                caller,
                                here,
                                argument,
                                layout,
                                self.constants,
                            ));
                        }
                    }
                }
                if let Exit::Call(callee, arguments, _) = &mut caller.conts[here].exit {
                    (*callee, *arguments) = (Callee::Direct(copy), spread);
                }
            });
            changed = true;
        }
        new.into_iter().for_each(|copy| self.settle_copy(copy));
        changed
    }

    fn worth_knowing(
        &mut self,
        callee: FunctionId,
        arguments: &[Atom],
        objects: &Objects,
    ) -> Vec<Option<Known>> {
        let mut params = arguments.len();
        let known = arguments.iter().enumerate().map(|(position, &argument)| {
            let layout = objects.layout(argument, self.constants)?;
            let usage = self.usage(callee, position);
            let Layout { kind, fields, .. } = &self.constants.layouts[layout];
            match (argument, kind) {
                _ if !usage.is_looked_into => None,
                (Atom::Static(record), LayoutKind::Record(_)) => Some(Known::Literal(record)),
                (Atom::Var(_), _)
                    if !usage.is_needed_whole && params + fields.len() <= MAX_PARAMS + 1 =>
                {
                    params += fields.len() - 1;
                    Some(Known::Built(layout))
                }
                _ => None,
            }
        });
        known.collect()
    }

    fn copy_for(
        &mut self,
        id: FunctionId,
        known: &[Option<Known>],
        new: &mut Vec<FunctionId>,
    ) -> Option<FunctionId> {
        known.iter().flatten().next()?;
        if let Some(&copy) = self.copies.made.get(&(id, known.to_vec())) {
            return Some(copy);
        }
        let size = Some(self.functions[id].size()).filter(|&size| size <= MAX_COPIED_SIZE)?;
        self.copies.budget = self.copies.budget.checked_sub(size)?;
        let copy = taking_fields(&self.functions[id], known, self.constants);
        copy.for_each_callee(|callee| self.uses[callee] += 1);
        let copy = self.functions.push(copy);
        if self.group.contains(&id) {
            self.group.insert(copy);
        }
        self.copies.made.insert((id, known.to_vec()), copy);
        new.push(copy);
        Some(copy)
    }

    fn usage(&mut self, id: FunctionId, position: usize) -> Usage {
        if let Some(&usage) = self.copies.usages.get(&(id, position)) {
            return usage;
        }
        let (mut usage, mut pending) = (Usage::default(), vec![(id, position)]);
        let mut seen = FxHashSet::default();
        while let Some((id, position)) = pending.pop() {
            if seen.insert((id, position)) {
                usage.note(&self.functions[id], position, &mut pending);
            }
        }
        if seen.iter().all(|(id, _)| !self.group.contains(id)) {
            self.copies.usages.insert((id, position), usage);
        }
        usage
    }
}

impl Usage {
    fn note(
        &mut self,
        function: &Function,
        position: usize,
        passed_to: &mut Vec<(FunctionId, usize)>,
    ) {
        let param = Atom::Var(function.params()[position]);
        for cont in function.conts.values() {
            for statement in &cont.statements {
                match *statement {
                    Statement::Let(_, Op::Field(_, object, _)) => {
                        self.is_looked_into |= object == param
                    }
                    _ => statement.for_each_atom(|&atom| self.is_needed_whole |= atom == param),
                }
            }
            match cont.exit {
                Exit::Switch(Switch { on, .. }) => self.is_looked_into |= on == param,
                Exit::Call(Callee::Direct(callee), ref arguments, _) => {
                    let positions = (0..arguments.len()).filter(|&it| arguments[it] == param);
                    passed_to.extend(positions.map(|position| (callee, position)));
                }
                Exit::Call(_, ref arguments, _) => {
                    self.is_looked_into |= arguments[0] == param;
                    self.is_needed_whole |= arguments[1..].contains(&param);
                }
                ref exit => exit.for_each_atom(|&atom| self.is_needed_whole |= atom == param),
            }
        }
    }
}

/// It begins by building the objects again, which folding then takes apart.
fn taking_fields(original: &Function, known: &[Option<Known>], constants: &Constants) -> Function {
    let mut copy = original.clone();
    copy.entry = copy.new_cont(Vec::new(), Exit::Unreachable);
    let mut arguments = Vec::new();
    for (repr, &known) in original.param_reprs().into_iter().zip(known) {
        let params = copy.new_vars(match known {
            None => std::slice::from_ref(&repr),
            Some(Known::Literal(_)) => &[],
            Some(Known::Built(layout)) => &constants.layouts[layout].fields,
        });
        arguments.push(match known {
            None => Atom::Var(params[0]),
            Some(Known::Literal(record)) => Atom::Static(record),
            Some(Known::Built(layout)) => {
                copy.bind(copy.entry, repr, Op::Construct(layout, atoms(&params)))
            }
        });
        copy.conts[copy.entry].params.extend(params);
    }
    copy.conts[copy.entry].exit = Exit::Jump(original.entry, arguments);
    copy
}
