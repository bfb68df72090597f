//! `fold`, which becomes one local function for each clause of the data type:
//!
//! ```text
//! fold t of                      fun fold =
//!     Node : l, x -> e               Node(a, b) -> case (fold(a), b) of (l, x) -> e
//! ```

use super::Inferred;
use super::records::first_declaration;
use crate::check::Checker;
use crate::check::matches::Subject;
use crate::check::types::{Role, Want};
use crate::check::wording::keyword;
use crate::source::Span;
use crate::syntax::ast::{self, MemberPhrase};
use crate::typed::*;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

/// What the phrases of one `fold` share.
struct Fold<'a> {
    place: Span,
    /// The arguments of the data type.
    arguments: Vec<Type>,
    functions: IndexMap<DeclarationId, FunctionId>,
    phrases: FxHashMap<MemberId, Vec<&'a MemberPhrase>>,
}

impl<'a> Checker<'a> {
    pub(super) fn fold(
        &mut self,
        subject: &'a ast::Expr,
        phrases: &'a [MemberPhrase],
        want: Want,
        span: Span,
    ) -> Inferred {
        let subject = self.infer(subject);
        let place = keyword(span, "fold");
        let resolved = self.resolve_phrases(phrases, DeclarationKind::Data);
        let first = first_declaration(&resolved)?;
        let start = match self.solver.kind(subject.ty) {
            Some(&TypeKind::Declared(id, _)) if self.families.are_joined(id, first) => id,
            _ => first,
        };
        let (ty, arguments) = self.declared(start, subject.ty, phrases[0].member.name.span);
        self.require(subject.ty, Role::Expression.wants(ty), subject.span);

        let mut fold = Fold {
            place,
            arguments,
            functions: IndexMap::new(),
            phrases: FxHashMap::default(),
        };
        let mut clauses = IndexSet::from([start]);
        let mut is_clear = true;
        for (member, phrase) in resolved {
            match member {
                Some(member) if self.families.are_joined(member.declaration, start) => {
                    clauses.insert(member.declaration);
                    fold.phrases.entry(member).or_default().push(phrase);
                }
                _ => {
                    member
                        .inspect(|&member| self.foreign_member(&phrase.member.name, member, start));
                    self.stray_phrase(&phrase.phrase);
                    is_clear = false;
                }
            }
        }
        while let Some(&clause) = clauses.get_index(fold.functions.len()) {
            clauses.extend(
                self.members(clause)
                    .flat_map(|member| &self.families.states[&member])
                    .flatten(),
            );
            let parameter = self.clause_type(clause, &fold.arguments, place);
            let result = if clause == start {
                want.ty
            } else {
                self.solver.unknown()
            };
            fold.functions
                .insert(clause, self.helper("fold", place, parameter, result));
            is_clear &= !self.is_faulty(clause);
        }

        let mut missing = Vec::new();
        for (&clause, &function) in &fold.functions {
            for member in self.members(clause) {
                if fold.phrases.contains_key(&member) {
                    let phrase = self.fold_constructor(&fold, member, function);
                    self.program.functions[function].phrases.push(phrase);
                } else {
                    let Member {
                        name, arguments, ..
                    } = self.member(member);
                    missing.push(
                        format!("{name} : {}", vec!["_"; arguments.len()].join(", "))
                            .trim_end()
                            .to_owned(),
                    );
                }
            }
        }
        if is_clear && !missing.is_empty() {
            self.report(Subject::Keyword("fold").not_covered(place, &missing));
        }
        Some((
            self.helper_call(fold.functions[&start], subject).kind,
            want.ty,
        ))
    }

    fn fold_constructor(
        &mut self,
        fold: &Fold<'a>,
        member: MemberId,
        function: FunctionId,
    ) -> Phrase<Expr> {
        let (span, written) = (fold.place, &fold.phrases[&member]);
        let name = written[0].member.name.text.as_str();
        let (fields, _) = self.member_type(member, &fold.arguments);
        let (mut binders, mut folded) = (Vec::new(), Vec::new());
        for (ty, state) in fields
            .into_iter()
            .zip(self.families.states[&member].clone())
        {
            let local = self.program.locals.push(Binding {
                name: "field".to_owned(),
                span,
                ty,
            });
            binders.push(Pattern {
                kind: PatternKind::Bind(local),
                ty,
                span,
            });
            let field = Expr {
                kind: ExprKind::Local(local),
                ty,
                span,
            };
            folded.push(match state {
                Some(clause) => self.helper_call(fold.functions[&clause], field),
                None => field,
            });
        }
        let types: Vec<_> = folded.iter().map(|field| field.ty).collect();
        let Function {
            parameters, result, ..
        } = &self.program.functions[function];
        let (data, result) = (parameters[0], *result);
        let mark = self.diagnostics.len();
        let check = |written: &&'a MemberPhrase| {
            let phrase = &written.phrase;
            let types = self.phrase_types(
                name,
                self.member(member).span,
                &types,
                &phrase.patterns,
                written.span,
            );
            self.phrase(&phrase.patterns, &phrase.guard, &types, |checker| {
                checker.expr(&phrase.body, Role::ResultOf("fold").wants(result))
            })
        };
        let mut phrases: Vec<_> = written.iter().map(check).collect();
        if self.families.states[&member].iter().any(Option::is_some) {
            for mismatch in self.bare_mismatches(mark) {
                mismatch.help = Some(
                    "In a `fold`, a field that is declared as a state variable arrives already \
                     folded."
                        .to_owned(),
                );
            }
        }
        self.cover(
            Subject::Folded(name),
            span,
            &types,
            &phrases,
            written.iter().map(|phrase| phrase.span),
        );

        let subject = if folded.len() == 1 {
            folded.remove(0)
        } else {
            let ty = self.solver.known(TypeKind::Tuple(types), span);
            for phrase in &mut phrases {
                let kind = PatternKind::Tuple(std::mem::take(&mut phrase.patterns));
                phrase.patterns.push(Pattern { kind, ty, span });
            }
            Expr {
                kind: ExprKind::Tuple(folded),
                ty,
                span,
            }
        };
        Phrase {
            guard: None,
            patterns: vec![Pattern {
                kind: PatternKind::Construct(member, binders),
                ty: data,
                span,
            }],
            body: Expr {
                kind: ExprKind::Case(Box::new(subject), phrases),
                ty: result,
                span,
            },
        }
    }

    pub(super) fn clause_type(
        &mut self,
        clause: DeclarationId,
        arguments: &[Type],
        span: Span,
    ) -> Type {
        self.solver
            .known(TypeKind::Declared(clause, arguments.to_vec()), span)
    }

    /// A local function of one parameter, whose phrases are still to come.
    pub(super) fn helper(
        &mut self,
        name: &str,
        span: Span,
        parameter: Type,
        result: Type,
    ) -> FunctionId {
        self.program.functions.push(Function {
            name: name.to_owned(),
            span,
            nested: true,
            generics: Vec::new(),
            parameters: vec![parameter],
            result,
            phrases: Vec::new(),
        })
    }

    pub(super) fn helper_call(&self, id: FunctionId, argument: Expr) -> Expr {
        let instance = Instance {
            id,
            type_arguments: Vec::new(),
        };
        Expr {
            ty: self.program.functions[id].result,
            span: argument.span,
            kind: ExprKind::Call(instance, vec![argument]),
        }
    }
}
