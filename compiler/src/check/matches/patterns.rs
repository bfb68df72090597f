//! Checks a pattern against the type of the value, and binds its variables.

use crate::check::Checker;
use crate::check::names::{Meaning, Space};
use crate::check::types::Role;
use crate::check::wording::count;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Name, Path};
use crate::typed::{Binding, DeclarationKind, Literal, LocalId, MemberId, Pattern, PatternKind};
use crate::typed::{Type, TypeKind};
use indexmap::IndexSet;

/// A pattern and the type that it matches, or `None` after a reported fault.
type Inferred = Option<(PatternKind, Type)>;

impl<'a> Checker<'a> {
    /// No variable may repeat one that was bound since `mark`. A pattern at fault has the error type.
    pub(in crate::check) fn pattern(
        &mut self,
        pattern: &'a ast::Pattern,
        ty: Type,
        mark: usize,
    ) -> Pattern {
        let span = pattern.span;
        let inferred = match &pattern.kind {
            ast::PatternKind::Bracketed(inner) => return self.pattern(inner, ty, mark),
            ast::PatternKind::Wildcard => Some((PatternKind::Wildcard, ty)),
            ast::PatternKind::Variable(name) => {
                let local = self.local(&name.text, span, ty);
                self.bind(name, Meaning::Local(local), mark)
                    .then_some((PatternKind::Bind(local), ty))
            }
            ast::PatternKind::Named(name, whole) => {
                let local = self.local(&name.text, name.span, ty);
                let is_new = self.bind(name, Meaning::Local(local), mark);
                let whole = Box::new(self.pattern(whole, ty, mark));
                is_new.then_some((PatternKind::Named(local, whole), ty))
            }
            ast::PatternKind::Literal(literal) => {
                let (literal, ty) = self.literal(literal, ty, span);
                Some((PatternKind::Literal(literal), ty))
            }
            ast::PatternKind::Tuple(parts) => {
                let (ty, types) = self.tuple_type(parts.len(), ty, span);
                Some((PatternKind::Tuple(self.patterns(parts, types, mark)), ty))
            }
            ast::PatternKind::List(items) => self.list_pattern(items, None, ty, span, mark),
            ast::PatternKind::Cons(items, rest) => {
                self.list_pattern(items, Some(rest), ty, span, mark)
            }
            ast::PatternKind::Constructor(name, parts) => {
                let parts = parts.as_deref().unwrap_or_default();
                let inferred = self.constructor_pattern(name, parts, ty, span, mark);
                if inferred.is_none() {
                    self.patterns(parts, std::iter::repeat(self.solver.error), mark);
                }
                inferred
            }
            ast::PatternKind::Record(fields) => self.record_pattern(fields, ty, span, mark),
        };
        match inferred {
            Some((kind, found)) if self.require(found, Role::Pattern.wants(ty), span) => {
                Pattern { kind, ty, span }
            }
            _ => Pattern {
                kind: PatternKind::Wildcard,
                ty: self.solver.error,
                span,
            },
        }
    }

    fn patterns(
        &mut self,
        patterns: &'a [ast::Pattern],
        types: impl IntoIterator<Item = Type>,
        mark: usize,
    ) -> Vec<Pattern> {
        patterns
            .iter()
            .zip(types)
            .map(|(pattern, ty)| self.pattern(pattern, ty, mark))
            .collect()
    }

    pub(in crate::check) fn local(&mut self, name: &str, span: Span, ty: Type) -> LocalId {
        self.program.locals.push(Binding {
            name: name.to_owned(),
            span,
            ty,
        })
    }

    /// Gives whether the name is new in its phrase.
    fn bind(&mut self, name: &'a Name, meaning: Meaning, mark: usize) -> bool {
        let first = self.scope.latest_since(mark, Space::Value, &name.text);
        if let Some(first) = first {
            self.report(
                Diagnostic::error(
                    Code::DuplicateVariable,
                    format!("`{}` is bound twice in one phrase", name.text),
                )
                .label(name.span, "bound again here")
                .label(first.definition, "first bound here")
                .help(
                    "A repeated name does not test for equality. Use two names, and compare \
                     them with `==`.",
                ),
            );
        }
        self.define(
            Space::Value,
            name,
            first.map_or(meaning, |_| Meaning::Broken),
        );
        first.is_none()
    }

    fn list_pattern(
        &mut self,
        items: &'a [ast::Pattern],
        rest: Option<&'a ast::Pattern>,
        hint: Type,
        span: Span,
        mark: usize,
    ) -> Inferred {
        let (ty, item) = self.list_type(hint, span);
        let items = self.patterns(items, std::iter::repeat(item), mark);
        let rest = rest.map(|rest| Box::new(self.pattern(rest, ty, mark)));
        Some((PatternKind::List(items, rest), ty))
    }

    fn constructor_pattern(
        &mut self,
        path: &'a Path,
        parts: &'a [ast::Pattern],
        hint: Type,
        span: Span,
        mark: usize,
    ) -> Inferred {
        let (name, meaning) = (&path.name, self.resolve_path(Space::Member, path));
        let miscounted = |fields| {
            let message = format!(
                "`{}` has {}, but this pattern has {}",
                name.text,
                count(fields, "field"),
                parts.len()
            );
            let form = if fields == 0 {
                String::new()
            } else {
                format!("({})", vec!["_"; fields].join(", "))
            };
            Diagnostic::error(Code::PatternCount, message)
                .label(span, "")
                .help(format!(
                    "Give one pattern for each field: `{}{form}`.",
                    name.text
                ))
        };
        if let Meaning::Bool(value) = meaning {
            if !parts.is_empty() {
                self.report(miscounted(0));
                return None;
            }
            return Some((
                PatternKind::Literal(Literal::Bool(value)),
                self.solver.known(TypeKind::Bool, span),
            ));
        }
        let member = self.member_of_kind(name, meaning, DeclarationKind::Data)?;
        let (ty, arguments) = self.declared(member.declaration, hint, span);
        let (fields, _) = self.member_type(member, &arguments);
        if fields.len() != parts.len() {
            self.report(miscounted(fields.len()).label(self.member(member).span, "defined here"));
            return None;
        }
        Some((
            PatternKind::Construct(member, self.patterns(parts, fields, mark)),
            ty,
        ))
    }

    fn record_pattern(
        &mut self,
        written: &'a [(Path, ast::Pattern)],
        hint: Type,
        span: Span,
        mark: usize,
    ) -> Inferred {
        let members: Vec<_> = written
            .iter()
            .map(|(name, _)| self.resolve_member(name, DeclarationKind::Codata))
            .collect();
        let declaration = members
            .iter()
            .flatten()
            .next()
            .map(|member| member.declaration);
        let (ty, arguments) = declaration.map_or((self.solver.error, Vec::new()), |id| {
            self.declared(id, hint, span)
        });
        let (mut record, mut fields, mut is_sound) = (None, Vec::new(), true);
        let mut earlier = IndexSet::new();
        for (&member, (Path { name, .. }, pattern)) in members.iter().zip(written) {
            let Some(member) = member.filter(|&it| self.is_new_field(it, name, &mut earlier))
            else {
                self.pattern(pattern, self.solver.error, mark);
                is_sound = false;
                continue;
            };
            let (parameters, result) = self.member_type(member, &arguments);
            match &pattern.kind {
                _ if parameters.is_empty() => {
                    fields.push((member, self.pattern(pattern, result, mark)))
                }
                ast::PatternKind::Wildcard => {}
                ast::PatternKind::Variable(variable) => {
                    let record = *record.get_or_insert_with(|| self.local("record", span, ty));
                    is_sound &= self.bind(variable, Meaning::Field(record, member), mark);
                }
                _ => {
                    let text = &name.text;
                    self.report(
                        Diagnostic::error(
                            Code::FieldPattern,
                            format!(
                                "the field `{text}` takes arguments, so a pattern can only name it"
                            ),
                        )
                        .label(pattern.span, "should be a name")
                        .help(format!(
                            "Write `({text} := f)`, and then `f(…)` to ask for the field."
                        )),
                    );
                    self.pattern(pattern, self.solver.error, mark);
                    is_sound = false;
                }
            }
        }
        is_sound.then_some((PatternKind::Record(record, fields), ty))
    }

    /// Whether a field belongs with the earlier ones of its pattern, and repeats none of them.
    fn is_new_field(
        &mut self,
        member: MemberId,
        name: &Name,
        earlier: &mut IndexSet<MemberId>,
    ) -> bool {
        if let Some(first) = earlier
            .first()
            .filter(|first| first.declaration != member.declaration)
        {
            self.foreign_member(name, member, first.declaration);
            return false;
        }
        let is_repeated = !earlier.insert(member);
        if is_repeated {
            self.report(
                Diagnostic::error(
                    Code::FieldPattern,
                    format!("this pattern asks for `{}` twice", name.text),
                )
                .label(name.span, "the second time")
                .help("Give each field one pattern."),
            );
        }
        !is_repeated
    }
}
