//! Functions as values. Each is a record with one destructor, and calling it asks for that field.
//!
//! The record has the type that the context wants, if that is such a type, and else `Fun` or `Fun2`.

use super::{Inferred, bound};
use crate::check::Checker;
use crate::check::matches::Subject;
use crate::check::names::{Meaning, Space};
use crate::check::solver::Shape;
use crate::check::types::{Role, Want};
use crate::check::wording::count;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Name};
use crate::typed::*;

/// A type of records that stand for functions.
struct Callable {
    ty: Type,
    member: MemberId,
    parameters: Vec<Type>,
    result: Type,
}

impl<'a> Checker<'a> {
    pub(in crate::check) fn function_type_named(&self, name: &'a str) -> Option<DeclarationId> {
        let definitions = &self.interfaces[self.functions?].definitions;
        match definitions.get(&(Space::Type, name))?.meaning {
            Meaning::Type(id) => Some(id),
            _ => None,
        }
    }

    fn standard_function_type(&self, arity: usize) -> Option<DeclarationId> {
        self.function_type_named(["Fun", "Fun2"].get(arity.checked_sub(1)?)?)
    }

    /// The declaration of a type whose values can be called, and how many arguments they take.
    pub(super) fn called_as(&self, ty: Type) -> Option<(DeclarationId, usize)> {
        let &TypeKind::Declared(id, _) = self.solver.kind(ty)? else {
            return None;
        };
        let Declaration { kind, members, .. } = self.declaration(id);
        match (kind, &members[..]) {
            (DeclarationKind::Codata, [only]) if !only.arguments.is_empty() => {
                Some((id, only.arguments.len()))
            }
            _ => None,
        }
    }

    /// The type of a function of so many arguments, where `hint` is wanted.
    fn function_type(&self, hint: Type, arity: usize) -> Option<DeclarationId> {
        let hinted = self.called_as(hint).filter(|&(_, takes)| takes == arity);
        hinted
            .map(|(id, _)| id)
            .or(self.standard_function_type(arity))
    }

    fn callable(&mut self, declaration: DeclarationId, hint: Type, span: Span) -> Callable {
        let (ty, arguments) = self.declared(declaration, hint, span);
        let member = MemberId {
            declaration,
            index: 0,
        };
        let (parameters, result) = self.member_type(member, &arguments);
        Callable {
            ty,
            member,
            parameters,
            result,
        }
    }

    pub(super) fn lambda(&mut self, phrase: &'a ast::Phrase, want: Want, span: Span) -> Inferred {
        let (arity, wanted) = (phrase.patterns.len(), self.called_as(want.ty));
        let fault = match (self.function_type(want.ty, arity), wanted) {
            (_, Some((_, takes))) if takes != arity => {
                self.wrong_arity(want.ty, takes, arity, span)
            }
            (None, _) => no_function_type(arity, span),
            (Some(id), _) => {
                let Callable {
                    ty,
                    parameters,
                    result,
                    ..
                } = self.callable(id, want.ty, span);
                let phrases =
                    vec![
                        self.phrase(&phrase.patterns, &phrase.guard, &parameters, |checker| {
                            checker.expr(&phrase.body, Role::Lambda.wants(result))
                        }),
                    ];
                let place = phrase.patterns[0].span.to(phrase.patterns[arity - 1].span);
                self.cover(
                    Subject::Single("\\"),
                    place,
                    &parameters,
                    &phrases,
                    [place].into_iter(),
                );
                return Some((ExprKind::Record(vec![phrases]), ty));
            }
        };
        self.report(fault);
        self.stray_phrase(phrase);
        None
    }

    fn wrong_arity(&self, wanted: Type, takes: usize, given: usize, span: Span) -> Diagnostic {
        let (takes, given) = (count(takes, "argument"), count(given, "argument"));
        let message = format!("a function of {takes} is needed here, but this one takes {given}");
        Diagnostic::error(Code::PatternCount, message)
            .label(span, format!("this should be `{}`", self.show(wanted)))
            .help("`\\a, b -> …` takes two arguments, and `\\(a, b) -> …` takes one pair.")
    }

    /// A function, a constructor or a destructor without its arguments. `call` applies it to some.
    pub(super) fn function_value(
        &mut self,
        name: &Name,
        (parameters, result): (&[Type], Type),
        want: Want,
        span: Span,
        call: impl FnOnce(Vec<Expr>) -> ExprKind,
    ) -> Inferred {
        let (text, arity) = (&name.text, parameters.len());
        if self.solver.kind(want.ty).is_some() && self.called_as(want.ty).is_none() {
            let (takes, wanted) = (count(arity, "argument"), self.show(want.ty));
            self.report(
                Diagnostic::error(
                    Code::FunctionAsValue,
                    format!("`{text}` is given no arguments"),
                )
                .label(span, format!("it takes {takes}: `{text}(…)`"))
                .help(format!(
                    "Without them it is a function, but `{wanted}` is needed here."
                )),
            );
            return None;
        }
        // If it does not fit the wanted type, the standard one shows best how it differs.
        let candidates = [
            self.function_type(want.ty, arity),
            self.standard_function_type(arity),
        ];
        let fitting = candidates.into_iter().flatten().find_map(|id| {
            let callable = self.callable(id, self.solver.error, span);
            let pairs = callable.parameters.iter().zip(parameters);
            let mut pairs = pairs.chain([(&callable.result, &result)]);
            pairs
                .all(|(&a, &b)| self.solver.unify(a, b).is_ok())
                .then_some(callable.ty)
        });
        let Some(ty) = fitting else {
            let takes = count(arity, "argument");
            self.report(no_function_type(arity, span).help(format!(
                "`{text}` takes {takes}. Give them to it, as in `{text}(…)`, or call it from a \
                 function that takes fewer: `\\x -> {text}(x, …)`."
            )));
            return None;
        };
        let (patterns, arguments) = parameters
            .iter()
            .map(|&ty| self.temporary(ty, span))
            .unzip();
        let body = Expr {
            kind: call(arguments),
            ty: result,
            span,
        };
        Some((
            ExprKind::Record(vec![vec![Phrase::new(patterns, body)]]),
            ty,
        ))
    }

    /// A new variable: the pattern that binds it, and a use of it.
    fn temporary(&mut self, ty: Type, span: Span) -> (Pattern, Expr) {
        let local = self.local("value", span, ty);
        let (bind, read) = (PatternKind::Bind(local), ExprKind::Local(local));
        (
            Pattern {
                kind: bind,
                ty,
                span,
            },
            Expr {
                kind: read,
                ty,
                span,
            },
        )
    }

    /// Calls a value, which may have a name.
    pub(super) fn call_value(
        &mut self,
        name: Option<&'a Name>,
        callee: Expr,
        given: &'a [ast::Expr],
        span: Span,
    ) -> Inferred {
        let declaration = match self.solver.shape(callee.ty) {
            Shape::Error => return self.unchecked_arguments(given),
            Shape::Unknown => self
                .standard_function_type(given.len())
                .ok_or_else(|| no_function_type(given.len(), span)),
            Shape::Known(_) => self
                .called_as(callee.ty)
                .map(|(id, _)| id)
                .ok_or_else(|| self.not_callable(name, &callee)),
        };
        let Ok(declaration) = declaration.map_err(|fault| self.report(fault)) else {
            return self.unchecked_arguments(given);
        };
        let Callable {
            ty,
            member,
            parameters,
            result,
        } = self.callable(declaration, callee.ty, callee.span);
        let text = name.map_or("(…)", |name| &name.text);
        let mut arguments = self.arguments(text, None, &parameters, given, span)?;
        if let ExprKind::Local(_) = callee.kind {
            arguments.push(callee);
            return Some((ExprKind::Destruct(member, arguments), result));
        }
        // A destructor takes its record last, but the callee is evaluated first.
        let (pattern, record) = self.temporary(ty, callee.span);
        arguments.push(record);
        let kind = ExprKind::Destruct(member, arguments);
        Some((
            bound(
                pattern,
                callee,
                Expr {
                    kind,
                    ty: result,
                    span,
                },
            )
            .kind,
            result,
        ))
    }

    fn not_callable(&self, name: Option<&Name>, callee: &Expr) -> Diagnostic {
        let text = name.map_or("…", |name| &name.text);
        let is_function = |meaning| matches!(meaning, Meaning::Function(_));
        let mut entries = self.scope.since(0).chain(self.opened_entries());
        let help = match self.solver.kind(callee.ty) {
            Some(&TypeKind::Declared(id, _))
                if let Declaration {
                    kind: DeclarationKind::Codata,
                    members,
                    ..
                } = self.declaration(id)
                    && let Some(first) = members.first() =>
            {
                format!(
                    "It is a record. Ask it for a field, with the record last: `{}(…, {text})`.",
                    first.name
                )
            }
            Some(TypeKind::Store(_)) => {
                format!("It is a stored process. End a block with `use({text})(… | … => …)`.")
            }
            _ if name.is_none() => "Is a comma or an operator missing after it?".to_owned(),
            _ if self.gives_advice()
                && entries.any(|it| it.name == text && is_function(it.meaning)) =>
            {
                format!("The variable hides the function `{text}`. Rename the variable.")
            }
            _ => "Only a function, such as `\\x -> x + 1`, takes arguments.".to_owned(),
        };
        let subject = name.map_or("this".to_owned(), |name| format!("`{}`", name.text));
        let message = format!(
            "{subject} is `{}`, so it cannot be called",
            self.show(callee.ty)
        );
        let diagnostic = Diagnostic::error(Code::FunctionAsValue, message)
            .label(callee.span, "called here")
            .help(help);
        match callee.kind {
            ExprKind::Local(local) => {
                diagnostic.label(self.program.locals[local].span, "bound here")
            }
            _ => diagnostic,
        }
    }
}

fn no_function_type(arity: usize, span: Span) -> Diagnostic {
    let help = match arity {
        0 => "To put off a computation, take `()`: `\\() -> …`.",
        _ => "Group them in a tuple: `\\(a, b, c) -> …`, called as `f((1, 2, 3))`.",
    };
    let message = "a function as a value takes one or two arguments";
    Diagnostic::error(Code::FunctionAsValue, message)
        .label(span, format!("this has {}", count(arity, "argument")))
        .help(help)
}
