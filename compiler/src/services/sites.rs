//! Lets a service blame the very `hput` that made it fail.
//!
//! A handle carries no place at run time. So each `hput` of a handle that can fail is given a copy
//! of the handle to itself, and the service gets one arm, with one place, for each copy.

use super::handles::{Action, Handle};
use crate::source::Span;
use crate::typed::{Block, DeclarationId, LastKind, Member, MemberId, Program, StepKind};
use rustc_hash::FxHashMap;

/// The `hput` of each handle that is sent from one place only.
pub type Sites = FxHashMap<MemberId, Span>;

/// Copies those `handles` of `declaration` that can fail, and tells where each is sent from.
pub fn separate(program: &mut Program, declaration: DeclarationId, handles: &[Handle]) -> Sites {
    let can_fail = |id: MemberId| {
        id.declaration == declaration
            && matches!(
                handles[id.index as usize].action,
                None | Some(
                    Action::Get(..)
                        | Action::ReadRest(_)
                        | Action::ReadSome
                        | Action::Exit
                        | Action::OpenTerminal(_)
                )
            )
    };
    let mut sent: Vec<(&mut MemberId, Span)> = Vec::new();
    let mut program_serves_it = false;
    let phrases = program.processes.values_mut().flat_map(|p| &mut p.phrases);
    let mut blocks: Vec<&mut Block> = phrases.map(|phrase| &mut phrase.body.block).collect();
    while let Some(Block { steps, last }) = blocks.pop() {
        for step in steps {
            match &mut step.kind {
                StepKind::PutHandle(_, id) if can_fail(*id) => sent.push((id, step.span)),
                StepKind::Branches(block, _) => blocks.push(block),
                _ => {}
            }
        }
        if let LastKind::HandleCase(_, arms) = &last.kind {
            program_serves_it |= arms.iter().any(|(id, _)| id.declaration == declaration);
        }
        blocks.extend(last.kind.blocks_mut());
    }

    let members = &mut program.declarations[declaration].members;
    let mut sites = Sites::default();
    let mut ambiguous = Vec::new();
    for (id, span) in sent {
        if sites.contains_key(id) {
            // The program's own `hcase` would have no arm for a copy.
            if program_serves_it {
                ambiguous.push(*id);
                continue;
            }
            let original = &members[id.index as usize];
            let copy = Member {
                name: original.name.clone(),
                arguments: Vec::new(),
                ..*original
            };
            id.index = members.len() as u32;
            members.push(copy);
        }
        sites.insert(*id, span);
    }
    for id in ambiguous {
        sites.remove(&id);
    }
    sites
}
