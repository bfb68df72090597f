//! Finds the handles that a program can send. A service needs no arm for any other.

use crate::typed::{Definition, MemberId, Part, ProcessId, Program, StepKind};
use rustc_hash::FxHashSet;

pub fn sent_handles(program: &mut Program, run: ProcessId) -> FxHashSet<MemberId> {
    // A device that relays a remote channel may pass on any handle.
    let devices = super::devices::servers(program).map(|(id, _)| id);
    let mut pending = Vec::from_iter(devices.chain([run]).map(Definition::Process));
    let (mut seen, mut sent) = (FxHashSet::from_iter(pending.clone()), FxHashSet::default());
    while let Some(definition) = pending.pop() {
        definition.visit_mut(program, |_, part| {
            pending.extend(part.used().map(|it| it.0).filter(|&it| seen.insert(it)));
            if let Part::Block(block) = part {
                sent.extend(block.steps.iter().filter_map(|step| match step.kind {
                    StepKind::PutHandle(_, handle) => Some(handle),
                    _ => None,
                }));
            }
        });
    }
    sent
}
