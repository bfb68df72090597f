//! Works out what was meant by a name that is not in scope.

use super::{Meaning, Space};
use crate::check::Checker;
use crate::check::types::BUILT_IN_TYPES;
use crate::check::wording::closest;
use crate::diagnostic::{Code, Diagnostic};
use crate::modules::{is_in_library, prelude_statements};
use crate::source::Span;
use crate::syntax::ast::{Local, Name, Pattern, PatternKind, Statement, StatementKind, TypeSort};
use crate::typed::is_operator;

/// Advice searches the whole file, so a file that is nothing but faults gets it only so often.
const MAX_ADVISED_FAULTS: usize = 200;

/// The names that a statement adds to the scope around it.
pub fn defined_names(statement: &Statement) -> Vec<(Space, &Name)> {
    match &statement.kind {
        StatementKind::Function(function) => vec![(Space::Value, &function.name)],
        StatementKind::Process(process) => vec![(Space::Process, &process.name)],
        StatementKind::Alias(alias) => vec![(Space::Type, &alias.name)],
        StatementKind::Group(group) => group.members.iter().flat_map(defined_names).collect(),
        StatementKind::Type(definition) => {
            let space = match definition.sort {
                TypeSort::Data | TypeSort::Codata => Space::Member,
                TypeSort::Protocol | TypeSort::Coprotocol => Space::Handle,
            };
            let lines = definition.clauses.iter().flat_map(|clause| &clause.members);
            let members = lines.flat_map(|line| &line.names).map(|name| (space, name));
            let types = definition
                .clauses
                .iter()
                .map(|clause| (Space::Type, &clause.name));
            types.chain(members).collect()
        }
        StatementKind::Include(_) | StatementKind::Broken(_) => Vec::new(),
    }
}

impl<'a> Checker<'a> {
    pub(in crate::check) fn unknown_name(&mut self, space: Space, name: &'a Name) {
        let text = name.text.as_str();
        let may_be_included =
            matches!(space, Space::Type | Space::Member | Space::Handle) || is_operator(text);
        if may_be_included && self.surroundings.is_incomplete
            || !self.surroundings.reported.insert((space, text))
        {
            return;
        }
        let diagnostic = if !self.gives_advice() {
            not_defined(space, name)
        } else if space == Space::Module {
            self.unknown_module(name)
        } else {
            (self.wrong_sort(space, name))
                .or_else(|| self.bound_too_late(space, name))
                .or_else(|| self.out_of_reach(space, name))
                .unwrap_or_else(|| match self.advice(space, text) {
                    Some(help) => not_defined(space, name).help(help),
                    None => not_defined(space, name),
                })
        };
        self.report(diagnostic);
    }

    pub(in crate::check) fn gives_advice(&self) -> bool {
        self.faults <= MAX_ADVISED_FAULTS
    }

    fn unknown_module(&self, name: &Name) -> Diagnostic {
        let text = &name.text;
        let help = match self.similar(Space::Module, text) {
            Some(similar) => format!("Did you mean `{similar}`?"),
            None => format!(
                "Add `include {text}` at the top of this file. Each file includes the modules \
                 that it names."
            ),
        };
        Diagnostic::error(
            Code::ModuleNotIncluded,
            format!("the module `{text}` is not included above this line"),
        )
        .label(name.span, "not included")
        .help(help)
    }

    /// The name exists, as another sort of thing.
    pub(in crate::check) fn wrong_sort(&self, space: Space, name: &'a Name) -> Option<Diagnostic> {
        let text = name.text.as_str();
        let exists = |space| self.scope.latest(space, text).map(|entry| entry.meaning);
        let (is, help) = match space {
            Space::Value if self.knows_channel(text) => (
                "a channel",
                format!(
                    "Channels are not values. Receive a value with `get x on {text}`; in a \
                     call, channels go after the `|`."
                ),
            ),
            Space::Value if exists(Space::Process).is_some() => (
                "a process",
                format!(
                    "To run it, end a block with `{text}(… | … => …)`. To pass it as a value, \
                     write `store({text})`."
                ),
            ),
            Space::Process => match exists(Space::Value)? {
                Meaning::Local(_) => (
                    "a variable",
                    format!("To run a stored process, write `use({text})(… | … => …)`."),
                ),
                _ => (
                    "a function",
                    format!(
                        "A function is called in an expression, as in `put {text}(…) on \
                         channel`."
                    ),
                ),
            },
            Space::Channel if exists(Space::Value).is_some() => (
                "a value",
                "In a process and in a call, values go before the `|` and channels after it."
                    .to_owned(),
            ),
            Space::Member if exists(Space::Handle).is_some() => (
                "a handle",
                format!("A handle is sent with `hput {text}`, and received with `hcase`."),
            ),
            Space::Handle if exists(Space::Member).is_some() => (
                "part of a value",
                "Values are sent with `put`, and received with `get`.".to_owned(),
            ),
            Space::Member | Space::Handle => match exists(Space::Type)? {
                Meaning::Type(id) => ("a type", self.members_help(id)),
                _ => return None,
            },
            Space::Type => match exists(Space::Member).or(exists(Space::Handle))? {
                Meaning::Member(member) => {
                    let owner = &self.program.declarations[member.declaration].name;
                    ("a member of a type", format!("Its type is `{owner}`."))
                }
                _ => return None,
            },
            _ => return None,
        };
        let message = format!("`{text}` is {is}, but a {} is needed here", noun(space));
        Some(
            Diagnostic::error(Code::WrongSortOfName, message)
                .label(name.span, is)
                .help(help),
        )
    }

    /// The name is bound by this line of a `let`, or by a later one.
    fn bound_too_late(&self, space: Space, name: &Name) -> Option<Diagnostic> {
        let text = &name.text;
        let mut locals = self.surroundings.lets.iter().rev().copied().flatten();
        let later = locals.find_map(|local| match local {
            Local::Binding(
                Pattern {
                    kind: PatternKind::Variable(it),
                    ..
                },
                _,
            ) => (space == Space::Value && it.text == *text).then_some(it.span),
            Local::Binding(..) => None,
            Local::Definitions(all) if all[0].span.start < name.span.start => None,
            Local::Definitions(all) => definition_in(all.iter(), space, text).next(),
        })?;
        let help = match later.start < name.span.start {
            true => format!(
                "A binding does not see itself. For a function that calls itself, write `fun {text} = x -> …`."
            ),
            false => format!("Each line of a `let` sees only those above it. Move `{text}` up."),
        };
        Some(
            Diagnostic::error(
                Code::OutOfReach,
                format!("`{text}` is used before it has a value"),
            )
            .label(name.span, "used here")
            .label(later, "bound here")
            .help(help),
        )
    }

    /// The name is defined further down, or in the `where` of another group.
    fn out_of_reach(&self, space: Space, name: &Name) -> Option<Diagnostic> {
        let text = &name.text;
        if let Some(later) = self.defined_below(space, text, name.span) {
            return Some(
                Diagnostic::error(
                    Code::OutOfReach,
                    format!("`{text}` is defined further down"),
                )
                .label(name.span, "used here")
                .label(later, "defined here")
                .help(format!(
                    "A definition sees only itself and what is above it. Move `{text}` up, or, \
                     if the two need each other, put both in one `defn` group."
                )),
            );
        }
        let groups = self
            .statements_around()
            .filter_map(|statement| match &statement.kind {
                StatementKind::Group(group) => Some(group),
                _ => None,
            });
        let hidden = definition_in(groups.flat_map(|group| &group.helpers), space, text).next();
        if let Some(hidden) = hidden {
            return Some(
                Diagnostic::error(
                    Code::OutOfReach,
                    format!("`{text}` is hidden in the `where` of a `defn`"),
                )
                .label(name.span, "used here")
                .label(hidden, "defined here")
                .help("Only the members of that `defn` see it. Move it out of the `where`."),
            );
        }
        let member = definition_in(self.statements_around(), space, text).next()?;
        Some(
            Diagnostic::error(
                Code::OutOfReach,
                format!("a `where` does not see `{text}`, a member of its `defn`"),
            )
            .label(name.span, "used here")
            .label(member, "defined here")
            .help(
                "Definitions that need each other must all be members of the `defn`: move this \
                 one above the `where`.",
            ),
        )
    }

    fn statements_around(&self) -> impl Iterator<Item = &'a Statement> {
        self.surroundings.statements.iter().rev().copied().flatten()
    }

    pub(in crate::check) fn defined_below(
        &self,
        space: Space,
        name: &str,
        place: Span,
    ) -> Option<Span> {
        definition_in(self.statements_around(), space, name).find(|span| span.start > place.start)
    }

    fn advice(&self, space: Space, name: &'a str) -> Option<String> {
        let list = if space == Space::Process {
            format!("| {name}")
        } else {
            format!("{name} |")
        };
        for entry in self.scope.visible() {
            if let Meaning::Module(id) = entry.meaning
                && self.interfaces[id].definitions.contains_key(&(space, name))
            {
                let module = entry.name;
                return Some(format!(
                    "Write `{module}.{name}`, or add it to the list of the `include`: `include \
                     {module} ({list})`. `include {module} (..)` lists every name."
                ));
            }
        }
        match (space, name) {
            (Space::Value, "true") => Some("Write `True`, with a capital.".to_owned()),
            (Space::Value, "false") => Some("Write `False`, with a capital.".to_owned()),
            (Space::Value, "otherwise") => Some("A phrase without a guard is taken whenever its patterns match. A `switch` ends with `True`.".to_owned()),
            (Space::Value, "!=") => Some("\"Not equal\" is written `/=`.".to_owned()),
            (Space::Value, "**") => Some("A power is written `^`.".to_owned()),
            _ if is_operator(name) => Some(format!(
                "If these are two operators, put a space between them. To define it, write `fun \
                 ({name}) = a, b -> …`."
            )),
            _ if self.is_only_in_prelude(space, name) => Some(match space {
                Space::Value | Space::Process => format!(
                    "The Prelude has one. Add `include Prelude ({list})` at the top of the \
                     file."
                ),
                _ => {
                    "The Prelude has one. Add `include Prelude` at the top of the file.".to_owned()
                }
            }),
            (Space::Module | Space::Type, _) if is_in_library(name) => {
                Some(format!("Add `include {name}` at the top of the file."))
            }
            (Space::Type, "List") => Some("A list type is written `[A]`.".to_owned()),
            _ => self
                .similar(space, name)
                .map(|similar| format!("Did you mean `{similar}`?")),
        }
    }

    /// Whether `include Prelude` would help with a name that is not in scope.
    pub(in crate::check) fn is_only_in_prelude(&self, space: Space, name: &str) -> bool {
        let is_included = self.scope.latest(Space::Module, "Prelude").is_some();
        !is_included
            && definition_in(prelude_statements().iter(), space, name)
                .next()
                .is_some()
    }

    pub(in crate::check) fn similar(&self, space: Space, name: &str) -> Option<&'a str> {
        let built_in: &[&str] = match space {
            Space::Type => &BUILT_IN_TYPES,
            Space::Member => &["True", "False"],
            _ => &[],
        };
        let visible = self
            .scope
            .visible()
            .chain(self.visible_opened())
            .filter(|entry| entry.space == space);
        closest(
            name,
            visible
                .map(|entry| entry.name)
                .chain(built_in.iter().copied()),
        )
    }
}

fn definition_in<'s>(
    statements: impl Iterator<Item = &'s Statement>,
    space: Space,
    name: &str,
) -> impl Iterator<Item = Span> {
    let defined = statements.flat_map(defined_names);
    defined
        .filter(move |defined| defined.0 == space && defined.1.text == name)
        .map(|(_, name)| name.span)
}

fn not_defined(space: Space, name: &Name) -> Diagnostic {
    let noun = match space {
        Space::Value if is_operator(&name.text) => "operator",
        Space::Value => "variable or function",
        Space::Member => "constructor or destructor",
        _ => noun(space),
    };
    Diagnostic::error(
        Code::UnknownName,
        format!("there is no {noun} `{}`", name.text),
    )
    .label(name.span, "not defined")
}

pub fn noun(space: Space) -> &'static str {
    match space {
        Space::Value => "value",
        Space::Process => "process",
        Space::Type => "type",
        Space::Member => "constructor",
        Space::Handle => "handle",
        Space::Module => "module",
        Space::Channel => "channel",
    }
}
