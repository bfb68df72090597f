//! Checks `data`, `codata`, `protocol` and `coprotocol` definitions.

use super::TypeNames;
use super::written::{is_fixed_type, sort_of};
use crate::check::Checker;
use crate::check::names::{Meaning, Space};
use crate::check::solver::Sort;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{self, Arguments, Clause, Members, Name, TypeDefinition, TypeSort};
use crate::typed::{
    Declaration, DeclarationId, DeclarationKind, Member, MemberId, TypeKind, TypeVariable,
};

/// A definition whose types have names, and whose members are still to be read.
struct Announced<'a> {
    clauses: Vec<(DeclarationId, &'a Clause)>,
    /// The parameters and the state variables.
    names: TypeNames<'a>,
}

impl<'a> Checker<'a> {
    /// Declares the types of a group, which may all mention each other. No name may repeat one
    /// that was defined since `mark`.
    pub(in crate::check) fn declare_types(
        &mut self,
        definitions: impl Iterator<Item = &'a TypeDefinition>,
        aliases: impl Iterator<Item = &'a ast::Alias>,
        mark: usize,
    ) {
        let announced: Vec<_> = definitions
            .map(|definition| self.announce(definition, mark))
            .collect();
        self.declare_aliases(aliases, mark);
        for mut definition in announced {
            for (id, clause) in definition.clauses.clone() {
                if is_back_to_front(clause) {
                    self.refuse_head(id, clause, mark);
                    continue;
                }
                for line in &clause.members {
                    self.declare_members(id, clause, line, &mut definition, mark);
                }
            }
        }
    }

    fn announce(&mut self, definition: &'a TypeDefinition, mark: usize) -> Announced<'a> {
        let kind = match definition.sort {
            TypeSort::Data => DeclarationKind::Data,
            TypeSort::Codata => DeclarationKind::Codata,
            TypeSort::Protocol => DeclarationKind::Protocol,
            TypeSort::Coprotocol => DeclarationKind::Coprotocol,
        };
        let first = &definition.clauses[0];
        let mut names = TypeNames::default();
        self.refuse_channel_parameters(&first.name, sort_of(kind), parameters(first)[1]);
        let [value_parameters, channel_parameters] =
            self.declare_parameters(parameters(first), &mut names);
        let variables = value_parameters.iter().chain(&channel_parameters);
        let arguments: Vec<_> = variables
            .zip(parameters(first).into_iter().flatten())
            .map(|(&variable, name)| self.solver.known(TypeKind::Variable(variable), name.span))
            .collect();
        let family = self.program.declarations.next_key();
        let mut clauses = Vec::new();
        for clause in &definition.clauses {
            let id = self.program.declarations.push(Declaration {
                name: clause.name.text.clone(),
                span: clause.name.span,
                kind,
                value_parameters: value_parameters.clone(),
                channel_parameters: channel_parameters.clone(),
                members: Vec::new(),
            });
            self.families.first_clause.push(family);
            self.name_type(&clause.name, Meaning::Type(id), mark);
            self.name_variable(
                &mut names,
                &clause.state,
                TypeKind::Declared(id, arguments.clone()),
                sort_of(kind),
            );
            self.compare_parameters(clause, first, &mut names);
            clauses.push((id, clause));
        }
        Announced { clauses, names }
    }

    pub(super) fn refuse_channel_parameters(&mut self, name: &Name, sort: Sort, channels: &[Name]) {
        if let (Sort::Value, [channel, ..]) = (sort, channels) {
            self.report(
                Diagnostic::error(
                    Code::WrongSortOfType,
                    format!(
                        "`{}` is a value type, so it takes no channel types",
                        name.text
                    ),
                )
                .label(channel.span, "a parameter after `|` is a channel type")
                .help("Only a channel type has a `|` among its parameters."),
            );
        }
    }

    pub(super) fn declare_parameters(
        &mut self,
        [values, channels]: [&'a [Name]; 2],
        names: &mut TypeNames<'a>,
    ) -> [Vec<TypeVariable>; 2] {
        [(values, Sort::Value), (channels, Sort::Channel)].map(|(list, sort)| {
            let declare = |name: &'a Name| {
                let variable = self
                    .solver
                    .variable(name.text.clone(), Some((name.span, sort)));
                self.name_variable(names, name, TypeKind::Variable(variable), sort);
                variable
            };
            list.iter().map(declare).collect()
        })
    }

    pub(super) fn name_type(&mut self, name: &'a Name, meaning: Meaning, mark: usize) {
        if !is_fixed_type(&name.text) {
            return self.define_once(mark, Space::Type, name, meaning);
        }
        self.report(
            Diagnostic::warning(
                Code::BuiltInType,
                format!(
                    "`{}` is built in, and a declaration cannot shadow it",
                    name.text
                ),
            )
            .label(name.span, "no signature can name this type")
            .help(format!(
                "`{}` goes on meaning the built-in type. Remove this declaration, or rename it.",
                name.text
            )),
        );
    }

    fn name_variable(
        &mut self,
        names: &mut TypeNames<'a>,
        name: &'a Name,
        kind: TypeKind,
        sort: Sort,
    ) {
        if let Some((.., first)) = names.known.insert(&name.text, (kind, sort, name.span)) {
            self.report(
                Diagnostic::error(
                    Code::DuplicateName,
                    format!("the type variable `{}` is defined twice", name.text),
                )
                .label(name.span, "defined again here")
                .label(first, "first defined here")
                .help(
                    "Each parameter, and the state variable of each clause, needs a name of its \
                     own.",
                ),
            );
        }
    }

    fn compare_parameters(
        &mut self,
        clause: &'a Clause,
        first: &'a Clause,
        names: &mut TypeNames<'a>,
    ) {
        let texts = |clause| {
            parameters(clause).map(|list| list.iter().map(|name| &name.text).collect::<Vec<_>>())
        };
        if texts(clause) == texts(first) {
            return;
        }
        let message = format!(
            "`{}` does not have the same parameters as `{}`",
            clause.name.text, first.name.text
        );
        self.report(
            Diagnostic::error(Code::ClauseParameters, message)
                .label(clause.name.span, "this clause")
                .label(first.name.span, "the first clause")
                .help(
                    "Clauses that are joined by `and` list the same parameters in the same \
                     order. Types with different ones go in a `defn` group.",
                ),
        );
        for (list, sort) in parameters(clause)
            .into_iter()
            .zip([Sort::Value, Sort::Channel])
        {
            for name in list {
                names.known.entry(&name.text).or_insert_with(|| {
                    let variable = self
                        .solver
                        .variable(name.text.clone(), Some((name.span, sort)));
                    (TypeKind::Variable(variable), sort, name.span)
                });
            }
        }
    }

    fn refuse_head(&mut self, id: DeclarationId, clause: &'a Clause, mark: usize) {
        let (name, state) = (&clause.state.text, &clause.name.text);
        let kind = self.program.declarations[id].kind;
        let (head, dual) = match kind {
            DeclarationKind::Data => (format!("data {name} -> {state}"), "codata"),
            DeclarationKind::Codata => (format!("codata {state} -> {name}"), "data"),
            DeclarationKind::Protocol => (format!("protocol {name} => {state}"), "coprotocol"),
            DeclarationKind::Coprotocol => (format!("coprotocol {state} => {name}"), "protocol"),
        };
        self.report(
            Diagnostic::error(
                Code::StateVariable,
                format!("this declares a type `{state}`, whose state variable is `{name}`"),
            )
            .label(clause.name.span, "the name of the type goes here")
            .label(clause.state.span, "and the state variable here")
            .help(format!(
                "Write `{head}`. Or, if the order is right, the keyword should be `{dual}`."
            )),
        );
        self.define(Space::Type, &clause.state, Meaning::Broken);
        for member in clause.members.iter().flat_map(|line| &line.names) {
            self.define_once(mark, member_space(kind), member, Meaning::Broken);
        }
    }

    fn declare_members(
        &mut self,
        id: DeclarationId,
        clause: &'a Clause,
        line: &'a Members,
        definition: &mut Announced<'a>,
        mark: usize,
    ) {
        let kind = self.program.declarations[id].kind;
        let (from, to) = (line.from.as_slice(), &line.to);
        let (arguments, state, result) = match (kind, from.split_last()) {
            (DeclarationKind::Data, _) => (from, Some(to), None),
            (DeclarationKind::Codata | DeclarationKind::Coprotocol, Some((last, rest))) => {
                (rest, Some(last), Some(to))
            }
            (DeclarationKind::Protocol, Some((last, rest))) => (rest, Some(to), Some(last)),
            (_, None) => (from, None, Some(to)),
        };
        let is_sound = state.and_then(bare_name) == Some(&clause.state.text);
        if !is_sound {
            self.report(wrong_state(kind, clause, line, state));
        }
        let state_of = |ty| {
            let name = bare_name(ty).filter(|name| !is_fixed_type(name))?;
            match definition.names.known.get(name)? {
                &(TypeKind::Declared(id, _), ..) => Some(id),
                _ => None,
            }
        };
        let states: Vec<_> = match result {
            None => arguments.iter().map(state_of).collect(),
            Some(result) => vec![state_of(result)],
        };
        let names = &mut definition.names;
        let arguments = self.all_written(arguments, Sort::Value, names);
        let result = match result {
            Some(result) => self.written(result, sort_of(kind), names),
            None => self
                .solver
                .known(names.known[clause.state.text.as_str()].0.clone(), to.span),
        };
        for name in &line.names {
            let members = &mut self.program.declarations[id].members;
            let member = MemberId {
                declaration: id,
                index: members.len() as u32,
            };
            members.push(Member {
                name: name.text.clone(),
                span: name.span,
                arguments: arguments.clone(),
                result,
            });
            self.families.states.insert(member, states.clone());
            // A program that declares its own `Bool` gets the built-in one, constructors and all.
            if clause.name.text == "Bool" && matches!(name.text.as_str(), "True" | "False") {
                continue;
            }

            let meaning = if is_sound {
                Meaning::Member(member)
            } else {
                Meaning::Broken
            };
            let faults = self.misleading_faults;
            self.define_once(mark, member_space(kind), name, meaning);
            if !is_sound || self.misleading_faults > faults {
                self.unreliable.insert(Meaning::Member(member));
            }
        }
    }
}

fn parameters(clause: &Clause) -> [&[Name]; 2] {
    parameter_lists(&clause.parameters)
}

/// The value parameters, and the channel parameters.
pub fn parameter_lists(written: &Option<Arguments<Name>>) -> [&[Name]; 2] {
    match written {
        Some(parameters) => [
            &parameters.values,
            parameters.channels.as_deref().unwrap_or_default(),
        ],
        None => [&[], &[]],
    }
}

fn member_space(kind: DeclarationKind) -> Space {
    match sort_of(kind) {
        Sort::Value => Space::Member,
        Sort::Channel => Space::Handle,
    }
}

/// Whether the members treat the name of the type as the state variable, as in `data S -> Tree`.
fn is_back_to_front(clause: &Clause) -> bool {
    let has_on_a_side = |line: &Members, name: &Name| {
        line.from
            .last()
            .into_iter()
            .chain([&line.to])
            .any(|ty| bare_name(ty) == Some(&name.text))
    };
    let is_reversed =
        |line| has_on_a_side(line, &clause.name) && !has_on_a_side(line, &clause.state);
    clause.name.text.len() < clause.state.text.len()
        && !clause.members.is_empty()
        && clause.members.iter().all(is_reversed)
}

fn bare_name(ty: &ast::Type) -> Option<&str> {
    match &ty.kind {
        ast::TypeKind::Named(ast::Path { module: None, name }, None) => Some(&name.text),
        ast::TypeKind::Bracketed(inner) => bare_name(inner),
        _ => None,
    }
}

fn wrong_state(
    kind: DeclarationKind,
    clause: &Clause,
    line: &Members,
    found: Option<&ast::Type>,
) -> Diagnostic {
    let (state, member) = (&clause.state.text, &line.names[0].text);
    let (place, form) = match kind {
        DeclarationKind::Data => ("the result of a constructor", format!("… -> {state}")),
        DeclarationKind::Codata => (
            "the last argument of a destructor",
            format!("…, {state} -> …"),
        ),
        DeclarationKind::Protocol => (
            "the right side of a protocol's handle",
            format!("… => {state}"),
        ),
        DeclarationKind::Coprotocol => (
            "the left side of a coprotocol's handle",
            format!("{state} => …"),
        ),
    };
    Diagnostic::error(
        Code::StateVariable,
        format!("{place} must be the state variable `{state}`"),
    )
    .label(
        found.map_or(line.span, |ty| ty.span),
        format!("should be `{state}`"),
    )
    .label(
        clause.state.span,
        format!("this stands for `{}`", clause.name.text),
    )
    .help(format!("Write `{member} :: {form}`."))
}
