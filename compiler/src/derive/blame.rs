//! Places each run-time error of library code at the program's call that led to it.
//!
//! Every call of a library definition that can fail gets its own copy, in which all places are that
//! call's. So nothing is passed or stored at run time. The copy takes in only the definitions that
//! lead to a failure, which is why a library keeps its checks apart from its work.
//!
//! Any definition can run out of stack, and copying them all would be too dear. The others take the
//! place of their call if the program has just one that reaches them, and else get more stack.

use super::risk::Risks;
use crate::source::Span;
use crate::typed::*;
use rustc_hash::FxHashMap;

pub fn blame_callers(program: &mut Program, risks: Risks) {
    let mut blamer = Blamer {
        risks,
        shared: Vec::new(),
    };
    for definition in program.definitions() {
        if !blamer.risks.is_library(definition) {
            definition.visit_mut(program, |program, part| blamer.call(program, part));
        }
    }
    for (definition, call) in blamer.only_calls() {
        move_to(program, definition, call);
    }
}

struct Blamer {
    risks: Risks,
    /// The library definitions that are used without a copy, each with a call that leads to it.
    shared: Vec<(Definition, Span)>,
}

/// The copies for one call of the program's.
struct Copies {
    call: Span,
    of: FxHashMap<Definition, Definition>,
}

impl Blamer {
    fn call(&mut self, program: &mut Program, part: Part) {
        if let Some((.., call)) = part.used() {
            let of = FxHashMap::default();
            self.redirect(program, part, &mut Copies { call, of });
        }
    }

    fn redirect(&mut self, program: &mut Program, part: Part, copies: &mut Copies) {
        let Some((used, type_arguments, _)) = part.used() else {
            return;
        };
        if self.risks.can_fail(program, used, type_arguments) {
            part.redirect(self.copy(program, used, copies));
        } else if self.risks.is_library(used) {
            self.shared.push((used, copies.call));
        }
    }

    fn copy(
        &mut self,
        program: &mut Program,
        original: Definition,
        copies: &mut Copies,
    ) -> Definition {
        if let Some(&copy) = copies.of.get(&original) {
            return copy;
        }
        let copy = original.duplicate(program);
        copies.of.insert(original, copy);
        move_to(program, copy, copies.call);
        copy.visit_mut(program, |program, part| {
            self.redirect(program, part, copies)
        });
        copy
    }

    /// The shared definitions that one call alone reaches.
    fn only_calls(self) -> impl Iterator<Item = (Definition, Span)> {
        let mut calls = FxHashMap::<Definition, Option<Span>>::default();
        let shared = self.shared.into_iter();
        let mut pending: Vec<_> = shared.map(|(used, call)| (used, Some(call))).collect();
        while let Some((definition, call)) = pending.pop() {
            let known = calls.get(&definition).copied();
            let only = call.filter(|_| known.is_none_or(|known| known == call));
            if known != Some(only) {
                calls.insert(definition, only);
                pending.extend(self.risks.used_by(definition).map(|used| (used, only)));
            }
        }
        let calls = calls.into_iter();
        calls.filter_map(|(definition, call)| Some((definition, call?)))
    }
}

fn move_to(program: &mut Program, definition: Definition, place: Span) {
    match definition {
        Definition::Function(id) => program.functions[id].span = place,
        Definition::Process(id) => program.processes[id].span = place,
    }
    definition.visit_mut(program, |_, part| match part {
        Part::Expr(expr) => {
            expr.span = place;
            if let ExprKind::Binary(_, operator, _) = &mut expr.kind {
                *operator = place;
            }
        }
        Part::Block(block) => {
            block.steps.iter_mut().for_each(|step| step.span = place);
            block.last.span = place;
        }
    });
}
