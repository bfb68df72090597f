//! The types of constructors, destructors and handles where they are used.

use super::written::sort_of;
use crate::check::Checker;
use crate::check::names::Meaning;
use crate::check::solver::Sort;
use crate::check::wording::quoted_list;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::Name;
use crate::typed::{
    DeclarationId, DeclarationKind, Member, MemberId, Type, TypeKind, TypeTable, TypeVariable,
};
use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

/// What `fold` and `unfold` need to know about clauses that are joined by `and`.
#[derive(Default)]
pub struct Families {
    pub first_clause: PrimaryMap<DeclarationId, DeclarationId>,
    /// For each argument of a constructor, and for the result of any other member: the clause
    /// whose state variable it is declared as.
    pub states: FxHashMap<MemberId, Vec<Option<DeclarationId>>>,
}

impl Families {
    pub fn are_joined(&self, a: DeclarationId, b: DeclarationId) -> bool {
        self.first_clause[a] == self.first_clause[b]
    }
}

impl Checker<'_> {
    pub(in crate::check) fn member(&self, id: MemberId) -> &Member {
        &self.program.declarations[id.declaration].members[id.index as usize]
    }

    pub(in crate::check) fn members(
        &self,
        declaration: DeclarationId,
    ) -> impl Iterator<Item = MemberId> + use<> {
        let count = self.program.declarations[declaration].members.len() as u32;
        (0..count).map(move |index| MemberId { declaration, index })
    }

    /// Whether one of its members is faulty, so that nobody can be blamed for leaving it out.
    pub(in crate::check) fn is_faulty(&self, declaration: DeclarationId) -> bool {
        let is_faulty = |member| self.unreliable.contains(&Meaning::Member(member));
        !self.unreliable.is_empty() && self.members(declaration).any(is_faulty)
    }

    /// A use of a declared type, and its arguments: those of `hint` if it is that type, which
    /// lets a mismatch be found at the part that causes it.
    pub(in crate::check) fn declared(
        &mut self,
        id: DeclarationId,
        hint: Type,
        span: Span,
    ) -> (Type, Vec<Type>) {
        let declaration = &self.program.declarations[id];
        let arguments = match self.solver.kind(hint) {
            Some(TypeKind::Declared(hinted, arguments)) if *hinted == id => arguments.clone(),
            _ => self.solver.unknowns(
                declaration.value_parameters.len() + declaration.channel_parameters.len(),
            ),
        };
        let ty = self
            .solver
            .known(TypeKind::Declared(id, arguments.clone()), span);
        (self.solver.anticipate(hint, ty), arguments)
    }

    /// The arguments and the result of a member, given the arguments of its type.
    pub(in crate::check) fn member_type(
        &mut self,
        id: MemberId,
        type_arguments: &[Type],
    ) -> (Vec<Type>, Type) {
        let declaration = &self.program.declarations[id.declaration];
        let member = &declaration.members[id.index as usize];
        let (mut arguments, mut result) = (member.arguments.clone(), member.result);
        let parameters = declaration
            .value_parameters
            .iter()
            .chain(&declaration.channel_parameters);
        self.solver.substitute(
            parameters.copied(),
            type_arguments,
            arguments.iter_mut().chain([&mut result]),
        );
        self.require_room(member.span);
        (arguments, result)
    }

    /// A declared type with its parameters, as its definition writes it.
    pub(in crate::check) fn declared_form(&self, id: DeclarationId) -> String {
        let declaration = &self.program.declarations[id];
        let parameters = [
            &declaration.value_parameters,
            &declaration.channel_parameters,
        ];
        self.form(&declaration.name, sort_of(declaration.kind), parameters)
    }

    pub(super) fn form(
        &self,
        name: &str,
        sort: Sort,
        parameters: [&Vec<TypeVariable>; 2],
    ) -> String {
        let [values, channels] = parameters.map(|list| {
            list.iter()
                .map(|&v| self.variable_name(v))
                .collect::<Vec<_>>()
                .join(", ")
        });
        match sort {
            _ if values.is_empty() && channels.is_empty() => name.to_owned(),
            Sort::Value => format!("{name}({values})"),
            Sort::Channel => format!("{name}({})", format!("{values} | {channels}").trim()),
        }
    }

    pub(in crate::check) fn members_help(&self, id: DeclarationId) -> String {
        let declaration = &self.program.declarations[id];
        let (name, noun) = (&declaration.name, member_noun(declaration.kind));
        let public = declaration.members.iter();
        let public: Vec<_> = public
            .filter(|it| !self.is_private(&it.name, it.span))
            .collect();
        let members = quoted_list(public.iter().map(|member| &member.name), "and");
        match public.len() {
            0 => format!("`{name}` has no {noun}s."),
            1 => format!("The only {noun} of `{name}` is {members}."),
            _ => format!("The {noun}s of `{name}` are {members}."),
        }
    }

    /// Reports a member that is used as if it belonged to the type `wanted`.
    pub(in crate::check) fn foreign_member(
        &mut self,
        name: &Name,
        member: MemberId,
        wanted: DeclarationId,
    ) {
        let (owner, declaration) = (
            self.declaration(member.declaration),
            self.declaration(wanted),
        );
        let (text, noun) = (&name.text, member_noun(declaration.kind));
        let diagnostic = Diagnostic::error(
            Code::ForeignMember,
            format!("`{text}` is not a {noun} of `{}`", declaration.name),
        );
        let shadowed = declaration.members.iter().find(|own| own.name == *text);
        let diagnostic = if let Some(shadowed) = shadowed {
            Diagnostic {
                message: format!("`{text}` here is not the {noun} of `{}`", declaration.name),
                ..diagnostic
            }
            .label(
                name.span,
                format!("this belongs to a later type, `{}`", owner.name),
            )
            .label(self.member(member).span, "this definition is meant")
            .label(shadowed.span, "and it shadows this one")
            .help(
                "A later definition shadows an earlier one of the same name. Rename one of the \
                 two, or put its module's name in front of the one that you mean.",
            )
        } else if owner.name == declaration.name {
            diagnostic
                .label(
                    name.span,
                    format!("this belongs to another `{}`", owner.name),
                )
                .label(declaration.span, format!("this `{}` is meant", owner.name))
                .help(format!(
                    "A declaration shadows the earlier type of its name, built in or not. Add \
                     `{text}` to it, or remove it."
                ))
        } else {
            diagnostic
                .label(name.span, format!("this belongs to `{}`", owner.name))
                .help(self.members_help(wanted))
        };
        self.report(diagnostic);
    }
}

fn member_noun(kind: DeclarationKind) -> &'static str {
    match kind {
        DeclarationKind::Data => "constructor",
        DeclarationKind::Codata => "destructor",
        DeclarationKind::Protocol | DeclarationKind::Coprotocol => "handle",
    }
}
