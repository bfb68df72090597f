//! What an editor can ask about the root file. The walk only takes notes, and they are put into
//! words at its end, when inference has found all that it will.

use super::Checker;
use super::names::{Entry, Meaning, Space};
use super::processes::{Action, Channel};
use crate::source::Span;
use crate::typed::{DeclarationId, DeclarationKind, MemberId, TypeKind, TypeTable};

#[derive(Debug, Default)]
pub struct Index {
    /// Every binder and every use of a name. In an `on` block, a command's keyword is a use of the
    /// channel.
    pub occurrences: Vec<(Span, Symbol)>,
    /// Pairs of binders that must keep one name, as the two ends of a channel in a `plug` must.
    pub ties: Vec<[Span; 2]>,
    pub choices: Vec<Choice>,
    pub open_cases: Vec<OpenCase>,
    /// What is in scope at the end of the file, with `Module.name` for each included module.
    pub top_level: Vec<Symbol>,
}

#[derive(Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    pub definition: Span,
    /// As a program would declare it, such as `fun length :: [A] -> Int`. A channel has the type
    /// that is left at this occurrence.
    pub declaration: String,
    /// For a channel: which end this is, and what may be done next. In Markdown.
    pub advice: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Variable,
    Channel,
    Function,
    Process,
    Type,
    Constructor,
    Destructor,
    Handle,
    Module,
}

/// An `hput` or an `hcase` on a channel that is known to allow it.
#[derive(Debug)]
pub struct Choice {
    pub command: Span,
    pub channel: String,
    /// `None` for an `hput`.
    pub arms: Option<Vec<Span>>,
    pub handles: Vec<Handle>,
}

#[derive(Debug)]
pub struct Handle {
    pub name: String,
    /// The type of the channel after it.
    pub continuation: String,
    /// The command is an `hcase` with no arm for it.
    pub is_missing: bool,
}

/// A `case` that does not cover every value.
#[derive(Debug)]
pub struct OpenCase {
    pub whole: Span,
    pub arms: Vec<Span>,
    /// Patterns that together cover the rest.
    pub missing: Vec<String>,
    /// Its arms hold commands, not expressions.
    pub is_command: bool,
}

/// Each arm of an `hcase`, with its handle if that is known.
type Arms = Vec<(Span, Option<MemberId>)>;

pub(super) enum Note<'a> {
    Name(Span, Entry<'a>),
    Channel(Span, Channel<'a>),
    /// With the arms, if it is an `hcase`.
    Choice(Span, Channel<'a>, Option<Arms>),
    Tie([Span; 2]),
    OpenCase(OpenCase),
}

impl<'a> Checker<'a> {
    pub(super) fn takes_notes(&self) -> bool {
        self.notes.is_some() && self.surroundings.is_root
    }

    pub(super) fn note(&mut self, note: Note<'a>) {
        if self.takes_notes() {
            self.notes.get_or_insert_default().push(note);
        }
    }

    pub(super) fn note_tie(&mut self, channels: [Channel; 2]) {
        self.note(Note::Tie(channels.map(|it| it.bound_at)));
    }

    pub(super) fn note_name(&mut self, span: Span, entry: Entry<'a>) {
        self.note(Note::Name(span, entry));
    }

    pub(super) fn note_channel(&mut self, span: Span, channel: Channel<'a>) {
        self.note(Note::Channel(span, channel));
    }

    /// Says more of the channel that has just been bound.
    pub(super) fn amend_note(&mut self, channel: Channel<'a>) {
        if let Some(Note::Channel(_, noted)) = self.notes.as_mut().and_then(|it| it.last_mut())
            && noted.id == channel.id
        {
            *noted = channel;
        }
    }

    pub(super) fn note_handles(&mut self, command: Span, channel: Channel<'a>, arms: Option<Arms>) {
        self.note(Note::Choice(command, channel, arms));
    }

    pub(super) fn index(&mut self) -> Index {
        let mut index = Index::default();
        for note in self.notes.take().unwrap_or_default() {
            match note {
                Note::Name(span, entry) => index
                    .occurrences
                    .extend(self.symbol(entry).map(|symbol| (span, symbol))),
                Note::Channel(span, channel) => {
                    index.occurrences.push((span, self.channel_symbol(channel)))
                }
                Note::Choice(command, channel, arms) => {
                    index.choices.extend(self.choice(command, channel, arms))
                }
                Note::Tie(binders) => index.ties.push(binders),
                Note::OpenCase(case) => index.open_cases.push(case),
            }
        }
        for entry in self.scope.visible().chain(self.visible_opened()) {
            index.top_level.extend(self.symbol(entry));
            if let (Space::Module, Meaning::Module(id)) = (entry.space, entry.meaning) {
                let offered = self.interfaces[id]
                    .definitions
                    .values()
                    .filter_map(|&entry| self.symbol(entry));
                index.top_level.extend(offered.map(|symbol| Symbol {
                    name: format!("{}.{}", entry.name, symbol.name),
                    ..symbol
                }));
            }
        }
        index
    }

    fn symbol(&self, entry: Entry) -> Option<Symbol> {
        let (name, mut definition) = (entry.name, entry.definition);
        let (kind, declaration) = match entry.meaning {
            Meaning::Local(id) => (
                SymbolKind::Variable,
                format!("{name} :: {}", self.show(self.program.locals[id].ty)),
            ),
            Meaning::Field(_, member) => {
                let field = self.member(member);
                (
                    SymbolKind::Function,
                    format!(
                        "{name} :: {}",
                        self.show_function(&field.arguments, field.result)
                    ),
                )
            }
            Meaning::Function(id) => {
                let function = &self.program.functions[id];
                let ty = self.show_function(&function.parameters, function.result);
                (
                    SymbolKind::Function,
                    format!("fun {} :: {ty}", function.prefix_name()),
                )
            }
            Meaning::Process(id) => (
                SymbolKind::Process,
                format!(
                    "proc {name} :: {}",
                    self.show_process(&self.program.processes[id].signature)
                ),
            ),
            Meaning::Type(id) => (SymbolKind::Type, self.show_declaration(id)),
            Meaning::Alias(id) => (SymbolKind::Type, self.show_alias(id)),
            Meaning::Member(member) => self.show_member(member),
            Meaning::Module(id) => {
                definition = Span::at(self.interfaces[id].file, 0);
                (SymbolKind::Module, format!("include {name}"))
            }
            Meaning::Primitive(_) | Meaning::Bool(_) | Meaning::Broken => return None,
        };
        Some(Symbol {
            name: name.to_owned(),
            kind,
            definition,
            declaration,
            advice: None,
        })
    }

    fn show_declaration(&self, id: DeclarationId) -> String {
        const SHOWN_MEMBERS: usize = 20;
        let keyword = match self.declaration(id).kind {
            DeclarationKind::Data => "data",
            DeclarationKind::Codata => "codata",
            DeclarationKind::Protocol => "protocol",
            DeclarationKind::Coprotocol => "coprotocol",
        };
        let mut lines = vec![format!("{keyword} {}", self.declared_form(id))];
        lines.extend(
            self.members(id)
                .take(SHOWN_MEMBERS)
                .map(|member| self.show_member(member).1),
        );
        if self.declaration(id).members.len() > SHOWN_MEMBERS {
            lines.push("…".to_owned());
        }
        lines.join("\n    ")
    }

    fn show_member(&self, id: MemberId) -> (SymbolKind, String) {
        let (member, own) = (self.member(id), self.declared_form(id.declaration));
        let (arguments, result) = (self.show_list(&member.arguments), self.show(member.result));
        let (kind, ty) = match self.declaration(id.declaration).kind {
            DeclarationKind::Data => (
                SymbolKind::Constructor,
                self.show_function(&member.arguments, member.result),
            ),
            DeclarationKind::Codata if arguments.is_empty() => {
                (SymbolKind::Destructor, format!("{own} -> {result}"))
            }
            DeclarationKind::Codata => (
                SymbolKind::Destructor,
                format!("{arguments}, {own} -> {result}"),
            ),
            DeclarationKind::Protocol => (SymbolKind::Handle, format!("{result} => {own}")),
            DeclarationKind::Coprotocol => (SymbolKind::Handle, format!("{own} => {result}")),
        };
        (kind, format!("{} :: {ty}", member.name))
    }

    fn channel_symbol(&self, channel: Channel) -> Symbol {
        let mut advice = match (self.is_pool(channel), channel.is_empty) {
            (_, true) => format!(
                "This pool is empty. Next, `add` to it, or `close {}`.",
                channel.name
            ),
            (true, _) => format!("This is a pool of {} ends.", channel.end),
            _ => format!("This is the {} end.", channel.end),
        };
        if self.solver.kind(channel.ty).is_some() && !channel.is_empty {
            advice += &format!(" Next, {}.", self.next_step(channel));
        }
        if self.can_race(channel) {
            advice += " It may also be raced.";
        }
        Symbol {
            name: channel.name.to_owned(),
            kind: SymbolKind::Channel,
            definition: channel.bound_at,
            declaration: format!("{} :: {}", channel.name, self.show(channel.ty)),
            advice: Some(advice),
        }
    }

    fn choice(&mut self, command: Span, channel: Channel, arms: Option<Arms>) -> Option<Choice> {
        let TypeKind::Declared(id, arguments) = self.solver.kind(channel.ty)?.clone() else {
            return None;
        };
        let action = if arms.is_some() {
            Action::HandleCase
        } else {
            Action::PutHandle
        };
        if self.action(channel.ty, channel.end) != Some(action) {
            return None;
        }
        let members = self.members(id);
        let handle = |member| {
            let (_, continuation) = self.member_type(member, &arguments);
            Handle {
                name: self.member(member).name.clone(),
                continuation: self.show(continuation),
                is_missing: arms
                    .as_ref()
                    .is_some_and(|arms| arms.iter().all(|arm| arm.1 != Some(member))),
            }
        };
        Some(Choice {
            command,
            channel: channel.name.to_owned(),
            handles: members.map(handle).collect(),
            arms: arms.map(|arms| arms.into_iter().map(|(span, _)| span).collect()),
        })
    }
}
