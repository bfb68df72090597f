//! Recognises the handles of services, by name and shape.

use crate::typed::{DeclarationKind, MemberId, Packed, Program, Type, TypeKind};

/// What a service does when it receives a handle.
#[derive(Clone, Copy)]
pub enum Action {
    /// Prints a value and a newline, after a heading that ends in its own newline.
    Put(Item, &'static str),
    Get(Item, Prompt),
    Write,
    WriteError,
    /// Prints `Text` or `Bytes`.
    WritePacked {
        ty: Packed,
        is_error: bool,
        ends_line: bool,
    },
    /// Gives all the rest of the input.
    ReadRest(Packed),
    /// Gives the bytes that have arrived.
    ReadSome,
    AtEnd,
    Arguments,
    Exit,
    /// Holds the type of the new terminal.
    OpenTerminal(Type),
    Timer,
    Split,
    Close,
}

/// What one line of text stands for.
#[derive(Clone, Copy)]
pub enum Item {
    String,
    Text,
    Int,
    Char,
}

#[derive(Clone, Copy)]
pub enum Prompt {
    None,
    Once(&'static str),
    /// Shown again after a line that does not fit.
    Repeated(&'static str),
}

/// Where a type of service may stand among the channels of `run`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// Consoles and timers, which are coprotocols.
    Input,
    /// Terminals, which are protocols.
    Output,
}

/// One handle of a type, with the type's arguments filled in.
pub struct Handle {
    pub id: MemberId,
    /// The type of the channel after the handle.
    pub next: Type,
    /// `None` if no service has this handle.
    pub action: Option<Action>,
}

const ASK_INT: &str = "Please enter an int: ";

/// The side on which `ty` is a service, if at least one of its handles is a service's.
pub fn service_side(program: &mut Program, ty: Type) -> Option<Side> {
    let side = declared_side(program, ty)?;
    if super::devices::server_of(program, ty).is_some()
        || crate::remote::carried_type(program, ty).is_some()
    {
        return Some(side);
    }
    let known = |handle: &Handle| handle.action.is_some();
    handles(program, ty).iter().any(known).then_some(side)
}

fn declared_side(program: &Program, ty: Type) -> Option<Side> {
    let TypeKind::Declared(id, _) = program.types[ty] else {
        return None;
    };
    match program.declarations[id].kind {
        DeclarationKind::Coprotocol => Some(Side::Input),
        DeclarationKind::Protocol => Some(Side::Output),
        DeclarationKind::Data | DeclarationKind::Codata => None,
    }
}

/// The handles of `ty`; none unless it is a protocol or a coprotocol.
pub fn handles(program: &mut Program, ty: Type) -> Vec<Handle> {
    let (Some(side), TypeKind::Declared(declaration, arguments)) =
        (declared_side(program, ty), program.types[ty].clone())
    else {
        return Vec::new();
    };
    let declared = &program.declarations[declaration];
    let parameters = declared.value_parameters.iter();
    let parameters = parameters.chain(&declared.channel_parameters).copied();
    let bindings: Vec<_> = parameters.zip(arguments).collect();
    (0..declared.members.len())
        .map(|index| {
            let member = &program.declarations[declaration].members[index];
            let name = member.name.clone();
            let next = program.types.substitute(member.result, &bindings);
            let action = match side {
                Side::Input => console_action(program, &name, next),
                Side::Output => terminal_action(&name),
            };
            let index = index as u32;
            Handle {
                id: MemberId { declaration, index },
                next,
                action: action.filter(|&action| has_shape(program, action, side, ty, next)),
            }
        })
        .collect()
}

fn console_action(program: &mut Program, name: &str, next: Type) -> Option<Action> {
    let write = |ty, is_error, ends_line| Action::WritePacked {
        ty,
        is_error,
        ends_line,
    };
    Some(match name {
        "ConsolePut" => Action::Put(Item::String, ""),
        "ConsoleGet" => Action::Get(Item::String, Prompt::None),
        "ConsoleWrite" => Action::Write,
        "ConsoleError" => Action::WriteError,
        "ConsolePutText" => write(Packed::Text, false, true),
        "ConsoleWriteText" => write(Packed::Text, false, false),
        "ConsoleErrorText" => write(Packed::Text, true, true),
        "ConsoleWriteBytes" => write(Packed::Bytes, false, false),
        "ConsoleGetText" => Action::Get(Item::Text, Prompt::None),
        "ConsoleReadText" => Action::ReadRest(Packed::Text),
        "ConsoleReadBytes" => Action::ReadRest(Packed::Bytes),
        "ConsoleGetBytes" => Action::ReadSome,
        "ConsoleAtEnd" => Action::AtEnd,
        "ConsoleArguments" => Action::Arguments,
        "ConsoleExit" => Action::Exit,
        "ConsoleStringTerminal" => Action::OpenTerminal(opened_terminal(program, next)?),
        "IntConsolePut" => Action::Put(Item::Int, "Putting int: \n"),
        "IntConsoleGet" => Action::Get(Item::Int, Prompt::Once(ASK_INT)),
        "CharConsolePut" => Action::Put(Item::Char, "Putting char: \n"),
        "CharConsoleGet" => Action::Get(Item::Char, Prompt::Once("Please enter an char: ")),
        "Timer" => Action::Timer,
        "ConsoleSplit" | "IntConsoleSplit" | "CharConsoleSplit" | "TimerSplit" => Action::Split,
        "ConsoleClose" | "IntConsoleClose" | "CharConsoleClose" | "TimerClose" => Action::Close,
        _ => return None,
    })
}

fn terminal_action(name: &str) -> Option<Action> {
    Some(match name {
        "StringTerminalPut" => Action::Put(Item::String, ""),
        "StringTerminalGet" => Action::Get(Item::String, Prompt::None),
        "IntTerminalPut" => Action::Put(Item::Int, "Receiving an int: \n"),
        "IntTerminalGet" => Action::Get(Item::Int, Prompt::Repeated(ASK_INT)),
        "CharTerminalPut" => Action::Put(Item::Char, "Receiving a character: \n"),
        "CharTerminalGet" => {
            Action::Get(Item::Char, Prompt::Repeated("Please enter a character: "))
        }
        "StringTerminalSplit" | "IntTerminalSplit" | "CharTerminalSplit" => Action::Split,
        "StringTerminalClose" | "IntTerminalClose" | "CharTerminalClose" => Action::Close,
        _ => return None,
    })
}

/// The `T` of `S (*) Neg(T)` or `S (+) Neg(T)`, if it is a terminal.
fn opened_terminal(program: &mut Program, pair: Type) -> Option<Type> {
    let (TypeKind::Tensor(_, second) | TypeKind::Par(_, second)) = program.types[pair] else {
        return None;
    };
    let TypeKind::Neg(terminal) = program.types[second] else {
        return None;
    };
    // Asked first, so that a console which opens consoles does not send this round in circles.
    let is_protocol = declared_side(program, terminal) == Some(Side::Output);
    (is_protocol && service_side(program, terminal).is_some()).then_some(terminal)
}

impl Item {
    pub fn ty(self, program: &mut Program) -> Type {
        let char = program.types.intern(TypeKind::Char);
        match self {
            Item::String => program.types.intern(TypeKind::List(char)),
            Item::Text => program.types.intern(Packed::Text.of(None)),
            Item::Int => program.types.intern(TypeKind::Int),
            Item::Char => char,
        }
    }
}

/// Whether `next` is what must follow the handle for `action` on a channel of type `state`.
fn has_shape(program: &mut Program, action: Action, side: Side, state: Type, next: Type) -> bool {
    type Message = fn(Type, Type) -> TypeKind;
    let (to_service, from_service): (Message, Message) = match side {
        Side::Input => (TypeKind::Get, TypeKind::Put),
        Side::Output => (TypeKind::Put, TypeKind::Get),
    };
    let string = Item::String.ty(program);
    let int = Item::Int.ty(program);
    let end = program.types.intern(TypeKind::TopBot);
    let expected = match action {
        Action::Put(item, _) => to_service(item.ty(program), state),
        Action::Get(item, _) => from_service(item.ty(program), state),
        Action::Write | Action::WriteError => to_service(string, state),
        Action::WritePacked { ty, .. } => to_service(program.types.intern(ty.of(None)), state),
        Action::ReadRest(ty) => from_service(program.types.intern(ty.of(None)), state),
        Action::ReadSome => from_service(program.types.intern(Packed::Bytes.of(None)), state),
        Action::AtEnd => from_service(program.types.intern(TypeKind::Bool), state),
        Action::Arguments => from_service(program.types.intern(TypeKind::List(string)), state),
        Action::Exit => to_service(int, end),
        Action::OpenTerminal(_) => {
            return matches!(
                program.types[next],
                TypeKind::Tensor(first, _) | TypeKind::Par(first, _) if first == state
            );
        }
        Action::Timer => {
            let unit = program.types.intern(TypeKind::Tuple(Vec::new()));
            let alarm = program.types.intern(from_service(unit, end));
            to_service(int, program.types.intern(TypeKind::Tensor(state, alarm)))
        }
        Action::Split if side == Side::Input => TypeKind::Tensor(state, state),
        Action::Split => TypeKind::Par(state, state),
        Action::Close => TypeKind::TopBot,
    };
    program.types[next] == expected
}
