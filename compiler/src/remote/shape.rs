//! Describes a channel type from the caller's end, for the other program to compare with its own.
//! On the way it finds any part that cannot travel.

use super::structure::{Form, Speech, State, Turn, form, turn};
use crate::typed::*;
use indexmap::IndexMap;
use std::fmt::Write;

/// A type that uses itself at ever larger arguments would have no end of them.
const MAX_NODES: usize = 4000;
/// With the longest name of an offer, the description must fit in one frame.
const MAX_BYTES: usize = 1_000_000;
const MAX_WRITTEN_CHARS: usize = 100;

pub struct Obstacle {
    pub reason: Reason,
    pub ty: Type,
    /// The handles and constructors that lead to it, from the innermost.
    pub way: Vec<MemberId>,
}

#[derive(Clone, Copy)]
pub enum Reason {
    Record,
    Stored,
    Unknown,
    Endless,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Channel(State),
    Value(Type),
    Fields(MemberId, Vec<Type>),
}

type Edge = (Option<MemberId>, Node);

pub fn describe(program: &mut Program, ty: Type) -> Result<String, Obstacle> {
    // Each node has the one and the member that first led to it.
    let mut nodes = IndexMap::from([(Node::Channel((ty, Side::Output)), None)]);
    let (mut text, mut next) = (String::new(), 0);
    while let Some((node, _)) = nodes.get_index(next) {
        let node = node.clone();
        let found = match next < MAX_NODES && text.len() < MAX_BYTES {
            true => expand(program, &node),
            false => Err((Reason::Endless, ty)),
        };
        let (kind, edges) = found.map_err(|(reason, ty)| {
            let way = std::iter::successors(nodes[next], |&(before, _): &(usize, _)| nodes[before]);
            Obstacle {
                reason,
                ty,
                way: way.filter_map(|(_, member)| member).collect(),
            }
        })?;
        text += kind;
        // The only constructor of a type is often renamed with it.
        let is_named = kind != "data" || edges.len() > 1;
        for (member, target) in edges {
            let entry = nodes.entry(target);
            let name = member
                .filter(|_| is_named)
                .map_or("", |it| name_of(program, it));
            let _ = write!(text, " {name}:{}", entry.index());
            entry.or_insert(Some((next, member)));
        }
        let _ = writeln!(text, "\t{}", written(program, &node));
        next += 1;
    }
    Ok(text)
}

fn name_of(program: &Program, member: MemberId) -> &str {
    &program.declarations[member.declaration].members[member.index as usize].name
}

fn expand(program: &mut Program, node: &Node) -> Result<(&'static str, Vec<Edge>), (Reason, Type)> {
    let values = |types: &[Type]| types.iter().map(|&ty| (None, Node::Value(ty))).collect();
    Ok(match *node {
        Node::Fields(_, ref fields) => ("fields", values(fields)),
        Node::Channel(state) => match turn(program, state) {
            Turn::End => ("close", Vec::new()),
            Turn::Unknown => return Err((Reason::Unknown, state.0)),
            Turn::Speech(speaks, speech) => {
                let (commands, edges) = match speech {
                    Speech::Value(value, next) => (
                        ["get", "put"],
                        vec![(None, Node::Value(value)), (None, Node::Channel(next))],
                    ),
                    Speech::Handle(handles) => (
                        ["hcase", "hput"],
                        handles
                            .into_iter()
                            .map(|(id, next)| (Some(id), Node::Channel(next)))
                            .collect(),
                    ),
                    Speech::Fork(halves) => (
                        ["split", "fork"],
                        halves.map(|it| (None, Node::Channel(it))).into(),
                    ),
                };
                (commands[usize::from(speaks)], edges)
            }
        },
        Node::Value(ty) => match form(program, ty) {
            Form::Simple(kind) => (kind, Vec::new()),
            Form::Sequence(kind, item) => (kind, values(&[item])),
            Form::Tuple(parts) => ("tuple", values(&parts)),
            Form::Data(variants) => (
                "data",
                variants
                    .into_iter()
                    .map(|(id, fields)| (Some(id), Node::Fields(id, fields)))
                    .collect(),
            ),
            Form::Converted(plain, _) => ("collection", values(&[plain])),
            Form::Record => return Err((Reason::Record, ty)),
            Form::Stored => return Err((Reason::Stored, ty)),
            Form::Unknown => return Err((Reason::Unknown, ty)),
        },
    })
}

fn written(program: &Program, node: &Node) -> String {
    let whole = match *node {
        Node::Channel((ty, _)) | Node::Value(ty) => Abridged(program).show(ty),
        Node::Fields(id, ref fields) if fields.is_empty() => name_of(program, id).to_owned(),
        Node::Fields(id, ref fields) => {
            format!(
                "{}({})",
                name_of(program, id),
                Abridged(program).show_list(fields)
            )
        }
    };
    match whole.char_indices().nth(MAX_WRITTEN_CHARS) {
        Some((end, _)) => format!("{}…", &whole[..end]),
        None => whole,
    }
}
