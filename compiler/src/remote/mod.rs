//! Writes what a `Remote(| C)` among the channels of `run` needs to carry a `C` between programs: a
//! description of the type, a codec for each value in it, and a relay process for each of its states.
//!
//! These are thin. The work is done by the library's `devices/Codecs.campl` and `devices/Relays.campl`.

mod codecs;
mod judge;
mod library;
mod relays;
mod shape;
mod structure;

pub use judge::judge;

use crate::typed::*;
use library::Library;

/// The `C` of a `Remote(| C)`.
pub fn carried_type(program: &Program, ty: Type) -> Option<Type> {
    let TypeKind::Declared(id, ref arguments) = program.types[ty] else {
        return None;
    };
    let server = library::server(program)?;
    let served = &program.types[program.processes[server].signature.outputs[0]];
    matches!(*served, TypeKind::Declared(remote, _) if remote == id).then(|| arguments[0])
}

/// Adds a device for each of these services that is a `Remote`. [`judge`] must have passed them.
pub fn add_devices(program: &mut Program, mut services: Vec<Type>) {
    services.retain(|&ty| carried_type(program, ty).is_some());
    services.sort();
    services.dedup();
    let Some(server) = library::server(program).filter(|_| !services.is_empty()) else {
        return;
    };
    let (library, span) = (Library::find(program), program.processes[server].span);
    let mut writer = relays::Relays::new(Builder { program, span }, &library);
    for service in services {
        writer.device(server, service);
    }
}
