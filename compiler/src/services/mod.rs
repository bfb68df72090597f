//! Connects the channels of `run` to the outside world.
//!
//! A service is an ordinary process, written here from the type that the program declared, over a
//! few primitives of the runtime. So races, `|=|` and a program's own servers need no special case.
//! Those that a program cannot declare for itself, such as `Files`, are written in the library.

mod arms;
mod devices;
mod handles;
mod judge;
mod packed;
mod root;
mod sent;
mod server;
mod sites;
mod text;

pub use judge::{judge, missing_run};
pub use root::connect;

use crate::typed::{ProcessId, ProcessType, Program, Type, TypeKind, Types};
use handles::Side;

/// The services among the channels of `run`.
pub fn asked_for(program: &Program, run: ProcessId) -> Vec<Type> {
    let channels = channels(&program.processes[run].signature);
    channels
        .flat_map(|(ty, _)| strands(&program.types, ty))
        .collect()
}

fn channels(run: &ProcessType) -> impl Iterator<Item = (Type, Side)> {
    let inputs = run.inputs.iter().map(|&ty| (ty, Side::Input));
    inputs.chain(run.outputs.iter().map(|&ty| (ty, Side::Output)))
}

/// The types that `(*)` and `(+)` join into `ty`.
fn strands(types: &Types, ty: Type) -> Vec<Type> {
    match types[ty] {
        TypeKind::Tensor(first, second) | TypeKind::Par(first, second) => {
            [strands(types, first), strands(types, second)].concat()
        }
        _ => vec![ty],
    }
}
