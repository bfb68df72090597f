//! Writes the first process of a program, which plugs `run` into its services.

use super::handles::{self, Action, Side};
use super::server::Servers;
use super::strands;
use crate::abi::{CONSOLE_PORT, Primitive, Slot};
use crate::typed::*;

/// Adds the services that the channels of `run` ask for, and returns the process to start with.
/// [`super::judge`] must have found nothing.
pub fn connect(program: &mut Program, run: ProcessId) -> ProcessId {
    let Process {
        span,
        ref signature,
        ref generics,
        ..
    } = program.processes[run];
    let (signature, generics) = (signature.clone(), generics.len());
    let console_reads = signature.inputs.iter().any(|&ty| can_read(program, ty));
    let mut servers = Servers::new(Builder { program, span }, run, console_reads);

    let mut opening = Vec::new();
    let (mut new_channels, mut run_ends, mut phrases) = (Vec::new(), Vec::new(), Vec::new());
    for (ty, side) in super::channels(&signature) {
        let [run_end, service_end] = [(); 2].map(|()| servers.build.channel("service", ty));
        new_channels.push(match side {
            Side::Input => [service_end, run_end],
            Side::Output => [run_end, service_end],
        });
        run_ends.push(run_end);
        phrases.push(serve(&mut servers, ty, side, service_end, &mut opening));
    }

    if servers.reads_bytes {
        opening.insert(
            0,
            servers.build.perform(Primitive::KeepOriginal, Vec::new()),
        );
    }

    let root = servers.declare("services", ProcessType::default());
    let build = &mut servers.build;
    let instance = Instance {
        id: run,
        type_arguments: vec![build.slot_type(Slot::Unit); generics],
    };
    let mut block = build.block(LastKind::Call(instance, Vec::new(), run_ends));
    if !phrases.is_empty() {
        phrases.push(block);
        block = build.after(opening, build.block(LastKind::Plug(new_channels, phrases)));
    }
    let (patterns, channels) = (Vec::new(), Vec::new());
    let body = ProcessBody { channels, block };
    build.program.processes[root].phrases = vec![Phrase::new(patterns, body)];
    root
}

/// Serves one channel of `run`. The steps that open its terminals are added to `opening`, since
/// one process must take all of those, from left to right, for the numbers to come in order.
fn serve(
    servers: &mut Servers,
    ty: Type,
    side: Side,
    channel: ChannelId,
    opening: &mut Vec<StepKind>,
) -> Block {
    match servers.build.program.types[ty] {
        TypeKind::TopBot => servers.build.block(LastKind::Halt(channel)),
        TypeKind::Tensor(first, second) | TypeKind::Par(first, second) => {
            let halves = [first, second].map(|ty| {
                let half = servers.build.channel("service", ty);
                (half, serve(servers, ty, side, half, opening))
            });
            servers.serve_pair(ty, side, channel, halves)
        }
        _ => {
            let port = match side {
                Side::Input => servers.build.int(CONSOLE_PORT),
                Side::Output => {
                    let (port, open) = servers.open_terminal();
                    opening.extend(open);
                    servers.build.read(port)
                }
            };
            servers.serve(ty, side, port, channel)
        }
    }
}

fn can_read(program: &mut Program, channel: Type) -> bool {
    strands(&program.types, channel).into_iter().any(|ty| {
        let handles = handles::handles(program, ty);
        let mut actions = handles.iter().filter_map(|handle| handle.action);
        actions.any(|action| {
            matches!(
                action,
                Action::Get(..) | Action::ReadRest(_) | Action::ReadSome | Action::AtEnd
            )
        })
    })
}
