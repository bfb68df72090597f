//! Records, and `unfold`, which becomes a local function that builds one from a seed.

use super::Inferred;
use crate::check::Checker;
use crate::check::matches::Subject;
use crate::check::types::{Role, Want};
use crate::check::wording::{keyword, quoted_list};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Arm, MemberPhrase};
use crate::typed::{DeclarationId, DeclarationKind, Expr, ExprKind, FunctionId, MemberId, Phrase};
use crate::typed::{Type, TypeTable};
use indexmap::IndexMap;

/// The phrases of a record or a `fold`, each with its member unless that is at fault.
pub type Resolved<'a> = Vec<(Option<MemberId>, &'a MemberPhrase)>;

/// For each clause of an `unfold`, the function that builds it from a seed.
type Builders = IndexMap<DeclarationId, FunctionId>;

impl<'a> Checker<'a> {
    pub(super) fn resolve_phrases(
        &mut self,
        phrases: &'a [MemberPhrase],
        kind: DeclarationKind,
    ) -> Resolved<'a> {
        phrases
            .iter()
            .map(|phrase| (self.resolve_member(&phrase.member, kind), phrase))
            .collect()
    }

    /// Looks for faults inside a phrase that belongs to no known member.
    pub(super) fn stray_phrase(&mut self, phrase: &'a ast::Phrase) {
        let types = vec![self.solver.error; phrase.patterns.len()];
        self.phrase(&phrase.patterns, &phrase.guard, &types, |checker| {
            checker.infer(&phrase.body)
        });
    }

    pub(super) fn record(
        &mut self,
        phrases: &'a [MemberPhrase],
        want: Want,
        span: Span,
    ) -> Inferred {
        let phrases = self.resolve_phrases(phrases, DeclarationKind::Codata);
        let Some(declaration) = first_declaration(&phrases) else {
            phrases
                .iter()
                .for_each(|(_, phrase)| self.stray_phrase(&phrase.phrase));
            return None;
        };
        let (ty, arguments) = self.declared(declaration, want.ty, span);
        Some((
            self.fields(declaration, &arguments, &phrases, None, span),
            ty,
        ))
    }

    /// In an `unfold`, a field whose result is a state variable gives a seed for one of `builders`.
    fn fields(
        &mut self,
        declaration: DeclarationId,
        arguments: &[Type],
        phrases: &Resolved<'a>,
        builders: Option<&Builders>,
        span: Span,
    ) -> ExprKind {
        let mut written = vec![Vec::new(); self.declaration(declaration).members.len()];
        let mut is_clear = !self.is_faulty(declaration);
        for &(member, phrase) in phrases {
            match member {
                Some(member) if member.declaration == declaration => {
                    written[member.index as usize].push(phrase)
                }
                _ => {
                    member.inspect(|&member| {
                        self.foreign_member(&phrase.member.name, member, declaration)
                    });
                    self.stray_phrase(&phrase.phrase);
                    is_clear = false;
                }
            }
        }
        let members = &self.declaration(declaration).members;
        let missing: Vec<_> = members
            .iter()
            .zip(&written)
            .filter(|(member, phrases)| {
                phrases.is_empty() && !self.is_private(&member.name, member.span)
            })
            .map(|(member, _)| &member.name)
            .collect();
        if is_clear && !missing.is_empty() {
            let message = format!(
                "this `{}` record lacks {}",
                self.declaration(declaration).name,
                quoted_list(&missing, "and")
            );
            self.report(
                Diagnostic::warning(Code::MissingField, message)
                    .label(span, "")
                    .help(
                        "Asking for a field that a record lacks stops the program with an \
                         error. Add a phrase for each.",
                    ),
            );
        }
        let fields = self.members(declaration).zip(written);
        ExprKind::Record(
            fields
                .map(|(member, phrases)| self.field(member, arguments, &phrases, builders, span))
                .collect(),
        )
    }

    fn field(
        &mut self,
        member: MemberId,
        arguments: &[Type],
        written: &[&'a MemberPhrase],
        builders: Option<&Builders>,
        span: Span,
    ) -> Vec<Phrase<Expr>> {
        let Some(first) = written.first() else {
            return Vec::from_iter(self.default_field(member, arguments, span));
        };
        let name = first.member.name.text.as_str();
        let (parameters, result) = self.member_type(member, arguments);
        let mut want = Role::Field(name).wants(result);
        let mut builder = None;
        if let (Some(builders), Some(next)) = (builders, self.families.states[&member][0]) {
            builder = builders.get(&next).copied();
            want = Role::Seed.wants(builder.map_or(self.solver.error, |id| {
                self.program.functions[id].parameters[0]
            }));
            if builder.is_none() {
                let next = &self.declaration(next).name;
                self.report(
                    Diagnostic::error(
                        Code::MissingCase,
                        format!("this `unfold` does not cover `{next}`"),
                    )
                    .label(
                        first.member.name.span,
                        format!("this gives the seed of a `{next}`"),
                    )
                    .help(format!(
                        "Add the missing `pattern of` phrase, with the destructors of `{next}`."
                    )),
                );
            }
        }
        let check = |written: &&'a MemberPhrase| {
            let phrase = &written.phrase;
            let types = self.phrase_types(
                name,
                self.member(member).span,
                &parameters,
                &phrase.patterns,
                written.span,
            );
            self.phrase(&phrase.patterns, &phrase.guard, &types, |checker| {
                let body = checker.expr(&phrase.body, want);
                match builder {
                    Some(builder) => checker.helper_call(builder, body),
                    None => body,
                }
            })
        };
        let phrases: Vec<_> = written.iter().map(check).collect();
        self.cover(
            Subject::Field(name),
            first.member.name.span,
            &parameters,
            &phrases,
            written.iter().map(|phrase| phrase.span),
        );
        phrases
    }

    /// A private field is a list, which is empty in a record that leaves it out.
    fn default_field(
        &mut self,
        member: MemberId,
        arguments: &[Type],
        span: Span,
    ) -> Option<Phrase<Expr>> {
        let declared = self.member(member);
        self.is_private(&declared.name, declared.span).then(|| {
            let (_, ty) = self.member_type(member, arguments);
            let kind = ExprKind::List(Vec::new(), None);
            Phrase::new(Vec::new(), Expr { kind, ty, span })
        })
    }

    pub(super) fn unfold(
        &mut self,
        seed: &'a ast::Expr,
        arms: &'a [Arm<ast::Pattern, Vec<MemberPhrase>>],
        want: Want,
        span: Span,
    ) -> Inferred {
        let seed = self.infer(seed);
        let place = keyword(span, "unfold");
        let resolved: Vec<_> = arms
            .iter()
            .map(|arm| self.resolve_phrases(&arm.body, DeclarationKind::Codata))
            .collect();
        let start = first_declaration(resolved.first()?)?;
        let (_, arguments) = self.declared(start, want.ty, span);

        let mut by_clause: IndexMap<DeclarationId, Vec<_>> = IndexMap::new();
        for (arm, phrases) in arms.iter().zip(&resolved) {
            let clause = first_declaration(phrases)
                .filter(|&clause| self.families.are_joined(clause, start));
            by_clause
                .entry(clause.unwrap_or(start))
                .or_default()
                .push((arm, phrases));
        }
        let builder = |&clause: &DeclarationId| {
            let seed = if clause == start {
                seed.ty
            } else {
                self.solver.unknown()
            };
            let record = self.clause_type(clause, &arguments, span);
            (clause, self.helper("unfold", place, seed, record))
        };
        let builders: Builders = by_clause.keys().map(builder).collect();

        for (&clause, arms) in &by_clause {
            let function = &self.program.functions[builders[&clause]];
            let (seed, ty) = ([function.parameters[0]], function.result);
            let check = |&(arm, phrases): &(&'a Arm<_, _>, _)| {
                self.phrase(std::slice::from_ref(&arm.head), &None, &seed, |checker| {
                    Expr {
                        kind: checker.fields(
                            clause,
                            &arguments,
                            phrases,
                            Some(&builders),
                            arm.span,
                        ),
                        ty,
                        span: arm.span,
                    }
                })
            };
            let phrases: Vec<_> = arms.iter().map(check).collect();
            self.cover(
                Subject::Keyword("unfold"),
                place,
                &seed,
                &phrases,
                arms.iter().map(|(arm, _)| arm.span),
            );
            self.program.functions[builders[&clause]].phrases = phrases;
        }
        let call = self.helper_call(builders[&start], seed);
        Some((call.kind, call.ty))
    }
}

pub fn first_declaration(phrases: &Resolved) -> Option<DeclarationId> {
    phrases
        .iter()
        .find_map(|&(member, _)| Some(member?.declaration))
}
