//! `type Name(parameters) = …`. Each use of an alias is replaced by what it stands for.

use super::TypeNames;
use super::declarations::parameter_lists;
use crate::check::Checker;
use crate::check::names::Meaning;
use crate::check::solver::Sort;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Name};
use crate::typed::{Type, TypeKind, TypeTable, TypeVariable};
use cranelift_entity::entity_impl;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AliasId(u32);
entity_impl!(AliasId);

pub struct Alias<'a> {
    pub name: &'a Name,
    /// The value parameters, and the channel parameters.
    pub parameters: [Vec<TypeVariable>; 2],
    pub sort: Sort,
    /// `None` until it has been read.
    body: Option<Type>,
}

impl<'a> Checker<'a> {
    /// No name may repeat one that was defined since `mark`.
    pub(super) fn declare_aliases(
        &mut self,
        written: impl Iterator<Item = &'a ast::Alias>,
        mark: usize,
    ) {
        let announce = |alias: &'a ast::Alias| {
            let mut names = TypeNames::default();
            let parameters =
                self.declare_parameters(parameter_lists(&alias.parameters), &mut names);
            let id = self.aliases.push(Alias {
                name: &alias.name,
                parameters,
                sort: Sort::Value,
                body: None,
            });
            self.name_type(&alias.name, Meaning::Alias(id), mark);
            (id, alias, names)
        };
        for (id, alias, mut names) in Vec::from_iter(written.map(announce)) {
            let (sort, faults) = (self.apparent_sort(&alias.ty, &names), self.faults);
            self.refuse_channel_parameters(
                &alias.name,
                sort,
                parameter_lists(&alias.parameters)[1],
            );
            let body = self.written(&alias.ty, sort, &mut names);
            (self.aliases[id].sort, self.aliases[id].body) = (sort, Some(body));
            if self.faults > faults || self.solver.is_error(body) {
                self.unreliable.insert(Meaning::Alias(id));
            }
        }
    }

    /// Whether an alias can be used yet. Reports it if not.
    pub(super) fn is_complete(&mut self, id: AliasId, span: Span) -> bool {
        let Alias { name, body, .. } = self.aliases[id];
        if body.is_none() {
            let message = format!("the alias `{}` is used before it is complete", name.text);
            self.report(
                Diagnostic::error(Code::RecursiveAlias, message)
                    .label(span, "used here")
                    .label(name.span, "defined here")
                    .help(
                        "An alias can use only the aliases above it. A type that contains itself \
                         needs `data`, `codata`, `protocol` or `coprotocol`.",
                    ),
            );
        }
        body.is_some()
    }

    pub(super) fn expand(
        &mut self,
        id: AliasId,
        arguments: &[Type],
        span: Span,
    ) -> Option<TypeKind> {
        let alias = &self.aliases[id];
        let mut ty = alias.body?;
        self.solver
            .substitute(alias.parameters.concat(), arguments, [&mut ty]);
        self.require_room(span);
        self.solver.kind(ty).cloned()
    }

    pub(super) fn alias_form(&self, id: AliasId) -> String {
        let Alias {
            name,
            parameters: [values, channels],
            sort,
            ..
        } = &self.aliases[id];
        self.form(&name.text, *sort, [values, channels])
    }

    pub(in crate::check) fn show_alias(&self, id: AliasId) -> String {
        let body = self.aliases[id].body.unwrap_or(self.solver.error);
        format!("type {} = {}", self.alias_form(id), self.show(body))
    }
}
