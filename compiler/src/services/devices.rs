//! Finds the services that are written in CaMPL. The process `serve` of each device is one.

use crate::typed::{ProcessId, Program, Type};

pub fn server_of(program: &Program, ty: Type) -> Option<ProcessId> {
    let mut processes = program.processes.iter();
    let found = processes.find(|(_, it)| {
        program.devices.contains(&it.span.file)
            && it.name == "serve"
            && it.signature.outputs == [ty]
    });
    Some(found?.0)
}
