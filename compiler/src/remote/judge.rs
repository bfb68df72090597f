//! Refuses a remote type that cannot travel.

use super::shape::{Obstacle, Reason, describe};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::typed::{Abridged, MemberId, Program, Type, TypeTable};

/// `channel` is where `run` names the service.
pub fn judge(program: &mut Program, service: Type, channel: Span) -> Option<Diagnostic> {
    let carried = super::carried_type(program, service)?;
    let Obstacle { reason, ty, way } = describe(program, carried).err()?;
    const SEND_DATA: &str = "Code stays in its own program. Send data that says what to do, and act on that at the other end.";
    let (what, help) = match reason {
        Reason::Record => ("is a record or a function", SEND_DATA),
        Reason::Stored => ("is a stored process", SEND_DATA),
        Reason::Unknown => (
            "could be any type",
            "Both programs must agree on all of it. Give the whole type in the signature of `run`.",
        ),
        Reason::Endless => (
            "has more than 4,000 different parts",
            "A type that uses itself with ever larger arguments has no end of them.",
        ),
    };
    let (part, what) = match (Abridged(program).show(ty), way.first()) {
        // The library's own name for it would mean nothing to the user.
        (part, Some(member)) if part.starts_with("Prim") && is_built_in(program, *member) => {
            let holder = &program.declarations[member.declaration];
            (holder.name.clone(), "holds a function")
        }
        (part, _) => (part, what),
    };
    let fault = Diagnostic::error(
        Code::CannotTravel,
        format!("this type cannot go to another program: `{part}` {what}"),
    );
    let own = way.iter().find(|&&it| !is_built_in(program, it));
    let own = own.map(|it| &program.declarations[it.declaration].members[it.index as usize]);
    let fault = match own.filter(|_| !matches!(reason, Reason::Endless)) {
        Some(member) => fault.label(member.span, format!("`{}` holds it", member.name)),
        None => fault,
    };
    Some(
        fault
            .label(channel, format!("this carries `{}`", program.show(carried)))
            .help(help),
    )
}

fn is_built_in(program: &Program, member: MemberId) -> bool {
    let file = program.declarations[member.declaration].span.file;
    program.library.contains(&file)
}
