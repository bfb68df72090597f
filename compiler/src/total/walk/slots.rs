//! Lays out the *slots* of a definition: the Ints and the data among its parameters and what it captures.

use super::Walk;
use crate::total::measures::SlotKind;
use crate::total::values::{Constructor, Value, is_data};
use crate::typed::*;

/// How far tuples, and types that are no more than tuples, are taken apart.
const MAX_DEPTH: usize = 3;
const MAX_SLOTS: usize = 40;

pub fn parameter_types(program: &Program, definition: Definition) -> &[Type] {
    match definition {
        Definition::Function(id) => &program.functions[id].parameters,
        Definition::Process(id) => &program.processes[id].signature.values,
    }
}

pub fn channel_count(program: &Program, definition: Definition) -> usize {
    match definition {
        Definition::Function(_) => 0,
        Definition::Process(id) => program.processes[id].phrases[0].body.channels.len(),
    }
}

/// The one constructor of a type that does not hold itself, and the types of its fields.
fn product(program: &Program, ty: Type) -> Option<(Constructor, Vec<Type>)> {
    match program.types[ty] {
        TypeKind::Tuple(ref parts) => Some((Constructor::Tuple, parts.clone())),
        TypeKind::Declared(declaration, ref arguments) if is_data(program, ty) => {
            let declared = &program.declarations[declaration];
            let [only] = &declared.members[..] else {
                return None;
            };
            let fill = |&field: &Type| match program.types[field] {
                TypeKind::Variable(it) => declared
                    .value_parameters
                    .iter()
                    .position(|&parameter| parameter == it)
                    .map_or(field, |at| arguments[at]),
                _ => field,
            };
            Some((
                Constructor::Declared(MemberId {
                    declaration,
                    index: 0,
                }),
                only.arguments.iter().map(fill).collect(),
            ))
        }
        _ => None,
    }
}

/// Gives each slot within something of this type a `T`, which `open` can take apart.
fn flatten<T>(
    program: &Program,
    (ty, whole): (Type, T),
    depth: usize,
    open: &mut impl FnMut(&T, Constructor, &[Type]) -> Vec<T>,
    slots: &mut Vec<(SlotKind, T)>,
) {
    let parts = product(program, ty)
        .filter(|_| depth < MAX_DEPTH)
        .map(|(constructor, types)| (open(&whole, constructor, &types), types));
    match program.types[ty] {
        ref kind if *kind == TypeKind::Int || kind.packed().is_some() => {
            slots.push((SlotKind::Number, whole))
        }
        TypeKind::Tuple(_) => slots.push((SlotKind::Data, whole)),
        _ if is_data(program, ty) => slots.push((SlotKind::Data, whole)),
        _ => {}
    }
    for (part, ty) in parts
        .into_iter()
        .flat_map(|(parts, types)| parts.into_iter().zip(types))
    {
        flatten(program, (ty, part), depth + 1, open, slots);
    }
}

fn flatten_all<T>(
    program: &Program,
    wholes: Vec<(Type, T)>,
    mut open: impl FnMut(&T, Constructor, &[Type]) -> Vec<T>,
) -> Vec<(SlotKind, T)> {
    let mut slots = Vec::new();
    wholes
        .into_iter()
        .for_each(|whole| flatten(program, whole, 0, &mut open, &mut slots));
    slots.truncate(MAX_SLOTS);
    slots
}

impl Walk<'_> {
    fn captured(&self, definition: Definition) -> Vec<LocalId> {
        self.world.free[&definition]
            .locals
            .iter()
            .copied()
            .collect()
    }

    pub(super) fn slot_values(
        &mut self,
        definition: Definition,
        arguments: &[Value],
    ) -> Vec<Value> {
        let types = parameter_types(self.program, definition).iter().copied();
        let mut wholes: Vec<_> = types.zip(arguments.iter().cloned()).collect();
        wholes.extend(
            self.captured(definition)
                .into_iter()
                .map(|local| (self.program.locals[local].ty, self.local(local))),
        );
        let slots = flatten_all(self.program, wholes, |value, constructor, types| {
            self.known.open(value, constructor, types)
        });
        slots.into_iter().map(|it| it.1).collect()
    }

    /// The kind of each, and what a message calls it. That is nothing for a part of a parameter.
    pub(super) fn slots_of(&self, definition: Definition) -> Vec<(SlotKind, String)> {
        let program = self.program;
        let rows: Vec<&[Pattern]> = match definition {
            Definition::Function(id) => program.functions[id]
                .phrases
                .iter()
                .map(|it| &it.patterns[..])
                .collect(),
            Definition::Process(id) => program.processes[id]
                .phrases
                .iter()
                .map(|it| &it.patterns[..])
                .collect(),
        };
        let name = |at: usize| {
            let named = rows.iter().rev().find_map(|row| match row[at].kind {
                PatternKind::Bind(local) | PatternKind::Named(local, _) => {
                    Some(format!("`{}`", program.locals[local].name))
                }
                _ => None,
            });
            named.unwrap_or(format!("argument {}", at + 1))
        };
        let mut wholes: Vec<_> = parameter_types(program, definition)
            .iter()
            .enumerate()
            .map(|(at, &ty)| (ty, name(at)))
            .collect();
        wholes.extend(
            self.captured(definition)
                .into_iter()
                .map(|local| (program.locals[local].ty, String::new())),
        );
        flatten_all(program, wholes, |_, _, types| {
            vec![String::new(); types.len()]
        })
    }
}
