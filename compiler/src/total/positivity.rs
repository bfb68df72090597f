//! Refuses a type whose values can be given themselves, since that is recursion without a recursive call.

use crate::diagnostic::{Code, Diagnostic};
use crate::typed::*;
use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashSet;

/// The parameters of types that stand, somewhere, where a value is taken in.
type Taken = FxHashSet<TypeVariable>;

pub fn check(program: &Program) -> Vec<Diagnostic> {
    let mut taken = Taken::default();
    loop {
        let mut more = taken.clone();
        each_part(program, &taken, |_, kind, is_taken| {
            if let (&TypeKind::Variable(variable), true) = (kind, is_taken) {
                more.insert(variable);
            }
        });
        if std::mem::replace(&mut taken, more).len() == taken.len() {
            break;
        }
    }
    let (mut mentions, mut suspects) = (DiGraphMap::<DeclarationId, ()>::new(), Vec::new());
    each_part(program, &taken, |member, kind, is_taken| {
        if let TypeKind::Declared(id, _) = *kind {
            mentions.add_edge(member.declaration, id, ());
            suspects.extend(is_taken.then_some((member, id)));
        }
    });
    suspects.retain(|&(member, id)| has_path_connecting(&mentions, id, member.declaration, None));
    suspects.dedup_by_key(|it| it.0);
    suspects
        .into_iter()
        .map(|(member, id)| refuse(program, member, id))
        .collect()
}

/// Visits every part of the type of every member, with whether it is taken in there.
fn each_part(program: &Program, taken: &Taken, mut visit: impl FnMut(MemberId, &TypeKind, bool)) {
    for (declaration, declared) in &program.declarations {
        for (index, member) in (0..).zip(&declared.members) {
            let is_record = declared.kind == DeclarationKind::Codata;
            let mut pending = Vec::from_iter(member.arguments.iter().map(|&ty| (ty, is_record)));
            pending.push((member.result, false));
            let mut seen = FxHashSet::default();
            while let Some((ty, is_taken)) = pending.pop() {
                let kind = &program.types[ty];
                visit(MemberId { declaration, index }, kind, is_taken);
                let takes = |position: usize| match *kind {
                    TypeKind::Store(_) => true,
                    TypeKind::Declared(id, _) => {
                        let Declaration {
                            value_parameters,
                            channel_parameters,
                            ..
                        } = &program.declarations[id];
                        value_parameters
                            .iter()
                            .chain(channel_parameters)
                            .nth(position)
                            .is_some_and(|it| taken.contains(it))
                    }
                    _ => false,
                };
                let parts = kind.parts().into_iter().enumerate();
                pending.extend(
                    parts
                        .map(|(at, part)| (part, is_taken || takes(at)))
                        .filter(|&it| seen.insert(it)),
                );
            }
        }
    }
}

fn refuse(program: &Program, member: MemberId, taken: DeclarationId) -> Diagnostic {
    let declared = &program.declarations[member.declaration];
    let (member, taken) = (
        &declared.members[member.index as usize],
        &program.declarations[taken].name,
    );
    let which = match *taken == declared.name {
        true => String::new(),
        false => format!(", which may hold a `{}`", declared.name),
    };
    Diagnostic::error(Code::HiddenRecursion, format!("a `{}` can be given itself, which allows a loop without a recursive call", declared.name))
        .label(member.span, format!("through `{}`, a record or a stored process takes a `{taken}`{which}", member.name))
        .help("A type may use itself in what it holds or gives, but not in an argument of a record or a function, nor in a `Store`.")
}
