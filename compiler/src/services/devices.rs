//! Finds the services that are written in CaMPL. The process `serve` of each device is one.

use crate::typed::{Process, ProcessId, Program, Type};

pub fn servers(program: &Program) -> impl Iterator<Item = (ProcessId, &Process)> {
    let processes = program.processes.iter();
    processes.filter(|(_, it)| program.devices.contains(&it.span.file) && it.name == "serve")
}

pub fn server_of(program: &Program, ty: Type) -> Option<ProcessId> {
    Some(
        servers(program)
            .find(|(_, it)| it.signature.outputs == [ty])?
            .0,
    )
}
