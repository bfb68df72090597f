//! The rules for pools that need the whole program's types.
//!
//! A pool has no other end, so it must never be taken for a channel. And its members must be about
//! to receive, also where their type is a variable, or waiting for one could last for ever.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::typed::*;
use rustc_hash::FxHashSet;

#[derive(Default)]
struct Uses {
    /// Types that must hold no pool, and how each is used.
    of_channels: Vec<(Type, Span, &'static str)>,
    /// What each use of a definition gives for each of its variables.
    instances: Vec<(TypeVariable, Type, Span)>,
    /// The type and the side of each member that is added, and where.
    members: Vec<(Type, Side, Span)>,
}

pub fn judge(program: &mut Program) -> Vec<Diagnostic> {
    if !program
        .types
        .kinds()
        .any(|kind| matches!(kind, TypeKind::Pool(_)))
    {
        return Vec::new();
    }
    let uses = Uses::find(program);
    let mut faults = Vec::new();
    for &(ty, span, how) in &uses.of_channels {
        if holds_pool(program, ty) {
            faults.push(misplaced(span, how));
        }
    }
    for &(_, ty, span) in &uses.instances {
        if holds_pool(program, ty) {
            faults.push(misplaced(span, "stand for a type variable").help(
                "What is used here could take the pool for a channel, which has another end. Give \
                 it a signature with `Pool(| …)` in that place.",
            ));
        }
    }
    let added = uses
        .members
        .iter()
        .map(|&(ty, side, add)| (ty, side, add, add));
    let (mut pending, mut seen) = (Vec::from_iter(added), FxHashSet::default());
    while let Some((ty, side, span, add)) = pending.pop() {
        match program.types[ty] {
            TypeKind::Variable(variable) if seen.insert((variable, side)) => {
                let given = uses.instances.iter().filter(|it| it.0 == variable);
                pending.extend(given.map(|&(_, ty, span)| (ty, side, span, add)));
            }
            TypeKind::Variable(_) => {}
            _ if receives(program, ty, side) => {}
            _ => faults.push(not_receiving(program, ty, side, span, add)),
        }
    }
    faults.sort_by_key(Diagnostic::span);
    faults.dedup_by_key(|fault| fault.span());
    faults
}

impl Uses {
    fn find(program: &mut Program) -> Uses {
        let mut uses = Uses::default();
        for member in program.declarations.values().flat_map(|it| &it.members) {
            uses.of_channels
                .push((member.result, member.span, "follow a handle"));
        }
        for channel in program.channels.values() {
            let parts = program.types[channel.ty].parts().into_iter();
            uses.of_channels
                .extend(parts.map(|ty| (ty, channel.span, "be a part of another channel type")));
        }
        for definition in program.definitions() {
            definition.visit_mut(program, |program, part| uses.note(program, part));
        }
        uses
    }

    fn note(&mut self, program: &Program, part: Part) {
        if let Some((used, arguments, span)) = part.used() {
            for (&variable, &ty) in used.generics(program).iter().zip(arguments) {
                self.instances.push((variable, ty, span));
            }
        }
        let Part::Block(block) = part else { return };
        let channel = |id: ChannelId| &program.channels[id];
        for step in &block.steps {
            if let StepKind::Add(_, side, pool) = step.kind
                && let TypeKind::Pool(ty) = program.types[channel(pool).ty]
            {
                self.members.push((ty, side, step.span));
            }
        }
        match &block.last.kind {
            LastKind::Plug(new, _) => {
                let new = new.iter().map(|&[end, _]| channel(end));
                self.of_channels
                    .extend(new.map(|it| (it.ty, it.span, "be a new channel of a `plug`")));
            }
            &LastKind::Join(one, _) => {
                self.of_channels
                    .push((channel(one).ty, block.last.span, "be joined"))
            }
            _ => {}
        }
    }
}

/// A stored process may take one, as any process may.
fn holds_pool(program: &Program, ty: Type) -> bool {
    let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        match &program.types[ty] {
            TypeKind::Pool(_) => return true,
            TypeKind::Store(_) => {}
            kind => pending.extend(kind.parts().into_iter().filter(|&part| seen.insert(part))),
        }
    }
    false
}

fn receives(program: &Program, ty: Type, side: Side) -> bool {
    let receiver = match program.types[ty] {
        TypeKind::Put(..) | TypeKind::Tensor(..) => Side::Input,
        TypeKind::Get(..) | TypeKind::Par(..) => Side::Output,
        TypeKind::Declared(id, _) => match program.declarations[id].kind {
            DeclarationKind::Protocol => Side::Input,
            _ => Side::Output,
        },
        _ => return false,
    };
    receiver == side
}

fn misplaced(span: Span, how: &str) -> Diagnostic {
    Diagnostic::error(Code::MisplacedPool, format!("a pool cannot {how}"))
        .label(span, "")
        .help(
            "A pool has no other end. One process makes it with `pool p`, and can pass it to any \
             process that takes a `Pool(| …)`.",
        )
}

/// `span` is where the type is decided, which may be far from the `add`.
fn not_receiving(program: &Program, ty: Type, side: Side, span: Span, add: Span) -> Diagnostic {
    let side = match side {
        Side::Input => "input",
        Side::Output => "output",
    };
    let message = format!(
        "the {side} end of `{}` cannot wait in a pool",
        program.show(ty)
    );
    let mut fault = Diagnostic::error(Code::RaceWithoutReceive, message);
    if span != add {
        fault = fault.label(span, "this gives that type to a variable");
    }
    fault.label(add, "this puts it in a pool").help(
        "A pool waits for something to arrive, so each member must be about to `get`, `hcase` \
             or `split`. Do what comes first before the `add`.",
    )
}
