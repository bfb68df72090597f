//! A type as the wire sees it: without its name, and with its members in the order of theirs.

use super::library::result_of;
use crate::typed::*;

/// A channel type, and the end of it that is looked from.
pub type State = (Type, Side);

pub enum Turn {
    End,
    /// Whether it is this end that speaks, and what it says.
    Speech(bool, Speech),
    Unknown,
}

pub enum Speech {
    Value(Type, State),
    Handle(Vec<(MemberId, State)>),
    Fork([State; 2]),
}

pub enum Form {
    /// The name of its codec, which is also its name on the wire.
    Simple(&'static str),
    Sequence(&'static str, Type),
    Tuple(Vec<Type>),
    Data(Vec<(MemberId, Vec<Type>)>),
    /// A type whose fields are the library's business travels as another, by its `sentT` and `receivedT`.
    Converted(Type, [Instance<FunctionId>; 2]),
    Record,
    Stored,
    Unknown,
}

pub fn turn(program: &mut Program, (ty, side): State) -> Turn {
    let by = |speaker: Side, speech| Turn::Speech(speaker == side, speech);
    match program.types[ty].clone() {
        TypeKind::TopBot => Turn::End,
        TypeKind::Neg(inner) => turn(
            program,
            (
                inner,
                if side == Side::Input {
                    Side::Output
                } else {
                    Side::Input
                },
            ),
        ),
        TypeKind::Put(value, next) => by(Side::Output, Speech::Value(value, (next, side))),
        TypeKind::Get(value, next) => by(Side::Input, Speech::Value(value, (next, side))),
        TypeKind::Tensor(first, second) => {
            by(Side::Output, Speech::Fork([(first, side), (second, side)]))
        }
        TypeKind::Par(first, second) => {
            by(Side::Input, Speech::Fork([(first, side), (second, side)]))
        }
        TypeKind::Declared(id, arguments) => {
            let handles = members(program, id, &arguments, |it| vec![it.result]);
            let handles = handles.into_iter().map(|(id, next)| (id, (next[0], side)));
            let is_protocol = program.declarations[id].kind == DeclarationKind::Protocol;
            by(
                if is_protocol {
                    Side::Output
                } else {
                    Side::Input
                },
                Speech::Handle(handles.collect()),
            )
        }
        _ => Turn::Unknown,
    }
}

pub fn form(program: &mut Program, ty: Type) -> Form {
    let kind = program.types[ty].clone();
    match (kind.packed(), kind) {
        (Some(Packed::Text), _) => Form::Simple("text"),
        (Some(Packed::Bytes), _) => Form::Simple("bytes"),
        (Some(Packed::Array), kind) => Form::Sequence("array", kind.parts()[0]),
        (_, TypeKind::Int) => Form::Simple("int"),
        (_, TypeKind::Double) => Form::Simple("double"),
        (_, TypeKind::Char) => Form::Simple("char"),
        (_, TypeKind::Bool) => Form::Simple("bool"),
        (_, TypeKind::List(item)) => Form::Sequence("list", item),
        (_, TypeKind::Tuple(parts)) if parts.is_empty() => Form::Simple("unit"),
        (_, TypeKind::Tuple(parts)) => Form::Tuple(parts),
        (_, TypeKind::Store(_)) => Form::Stored,
        (_, TypeKind::Declared(id, _))
            if program.declarations[id].kind == DeclarationKind::Codata =>
        {
            Form::Record
        }
        (_, TypeKind::Declared(id, arguments)) => match conversions(program, id, &arguments) {
            Some(both) => Form::Converted(result_of(program, &both[0]), both),
            None => Form::Data(members(program, id, &arguments, |it| it.arguments.clone())),
        },
        _ => Form::Unknown,
    }
}

/// In the order of their names, each with some of its types.
fn members(
    program: &mut Program,
    declaration: DeclarationId,
    arguments: &[Type],
    types: fn(&Member) -> Vec<Type>,
) -> Vec<(MemberId, Vec<Type>)> {
    let declared = &program.declarations[declaration];
    let parameters = declared
        .value_parameters
        .iter()
        .chain(&declared.channel_parameters);
    let bindings: Vec<_> = parameters.copied().zip(arguments.iter().copied()).collect();
    let mut members: Vec<_> = (0..).zip(&declared.members).collect();
    members.sort_by_key(|(_, member)| &member.name);
    let fill = |(index, member)| {
        let filled = types(member)
            .into_iter()
            .map(|ty| program.types.substitute(ty, &bindings));
        (MemberId { declaration, index }, filled.collect())
    };
    members.into_iter().map(fill).collect()
}

fn conversions(
    program: &Program,
    id: DeclarationId,
    arguments: &[Type],
) -> Option<[Instance<FunctionId>; 2]> {
    let declared = &program.declarations[id];
    program
        .library
        .contains(&declared.span.file)
        .then_some(())?;
    let find = |prefix: &str, own_type: fn(&Function) -> Option<Type>| {
        let is_it = |it: &Function| {
            it.span.file == declared.span.file
                && it.name.strip_prefix(prefix) == Some(&declared.name)
        };
        let (id, function) = program.functions.iter().find(|(_, it)| is_it(it))?;
        let variables = program.types[own_type(function)?].parts();
        let argument = |&generic: &TypeVariable| {
            Some(
                arguments[variables
                    .iter()
                    .position(|&it| program.types[it] == TypeKind::Variable(generic))?],
            )
        };
        Some(Instance {
            id,
            type_arguments: function
                .generics
                .iter()
                .map(argument)
                .collect::<Option<_>>()?,
        })
    };
    Some([
        find("sent", |it| it.parameters.first().copied())?,
        find("received", |it| Some(it.result))?,
    ])
}
