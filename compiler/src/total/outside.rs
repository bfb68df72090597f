//! Finds the protocols on which a process that waits for an answer is waiting for the outside.

use super::groups::{Uses, is_own};
use crate::typed::*;
use rustc_hash::FxHashSet;

pub fn find(program: &mut Program, services: &[Type], uses: &Uses) -> FxHashSet<DeclarationId> {
    let is_device = |it: &Definition| program.devices.contains(&it.span(program).file);
    let devices: Vec<_> = program.definitions().filter(is_device).collect();
    let (own, library): (Vec<_>, Vec<_>) = uses.definitions().partition(|&it| is_own(program, it));
    let [by_devices, by_library, by_program] =
        [devices, library, own].map(|it| served_by(program, it));

    let built_in = program.declarations[Packed::Text.declaration()].span.file;
    let declarations = program.declarations.iter();
    let mut outside: FxHashSet<_> = declarations
        .filter(|(_, it)| it.span.file == built_in)
        .map(|it| it.0)
        .collect();
    let mut pending = services.to_vec();
    while let Some(ty) = pending.pop() {
        pending.extend(program.types[ty].parts());
        if let TypeKind::Declared(id, _) = program.types[ty]
            && !by_library.contains(&id)
            && outside.insert(id)
        {
            pending.extend(program.declarations[id].members.iter().map(|it| it.result));
        }
    }
    // The library's own sources and sinks count as services too.
    let is_service = |(id, it): &(DeclarationId, &Declaration)| {
        let is_stream =
            program.library.contains(&it.span.file) && ["Source", "Sink"].contains(&&it.name[..]);
        is_stream || by_devices.contains(id) && it.kind == DeclarationKind::Coprotocol
    };
    outside.extend(
        program
            .declarations
            .iter()
            .filter(is_service)
            .map(|it| it.0),
    );
    &outside - &by_program
}

fn served_by(program: &mut Program, definitions: Vec<Definition>) -> FxHashSet<DeclarationId> {
    let mut served = FxHashSet::default();
    for definition in definitions {
        definition.visit_mut(program, |_, part| {
            if let Part::Block(block) = part
                && let LastKind::HandleCase(_, arms) = &block.last.kind
            {
                served.extend(arms.first().map(|(handle, _)| handle.declaration));
            }
        });
    }
    served
}
