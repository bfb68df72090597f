//! Uses of names: variables, functions, constructors and destructors.

use super::Inferred;
use crate::abi::{Primitive, Slot};
use crate::check::Checker;
use crate::check::names::{Meaning, Space};
use crate::check::types::{Role, Want};
use crate::check::wording::count;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Name, Path};
use crate::typed::{DeclarationKind, Expr, ExprKind, Literal, MemberId};
use crate::typed::{Packed, Type, TypeKind, TypeTable, is_operator};

/// A function, a constructor or a field, at the types of one use.
struct Callee<'a> {
    name: &'a Name,
    definition: Span,
    parameters: Vec<Type>,
    result: Type,
}

impl<'a> Checker<'a> {
    /// `arguments` is `None` where there are no brackets.
    pub(super) fn call(
        &mut self,
        path: &'a Path,
        arguments: Option<&'a [ast::Expr]>,
        want: Want<'a>,
        span: Span,
    ) -> Inferred {
        let name = &path.name;
        if path.module.is_none() && is_operator(&name.text) {
            return self.prefix_operator(name, arguments.unwrap_or_default(), want, span);
        }
        let meaning = self.resolve_path(Space::Value, path);
        self.apply(name, meaning, arguments, want, span)
    }

    pub(super) fn apply(
        &mut self,
        name: &'a Name,
        meaning: Meaning,
        arguments: Option<&'a [ast::Expr]>,
        want: Want,
        span: Span,
    ) -> Inferred {
        let given = arguments.unwrap_or_default();
        match meaning {
            Meaning::Local(local) if given.is_empty() => {
                Some((ExprKind::Local(local), self.program.locals[local].ty))
            }
            Meaning::Local(local) => {
                let (kind, ty) = (ExprKind::Local(local), self.program.locals[local].ty);
                self.call_value(
                    Some(name),
                    Expr {
                        kind,
                        ty,
                        span: name.span,
                    },
                    given,
                    span,
                )
            }
            Meaning::Function(id) => {
                let (instance, mut parameters, mut result) = self.function_instance(id, span);
                if self.twins.contains_key(&id) {
                    self.any_number(name, parameters.iter_mut().chain([&mut result]));
                }
                let call = |arguments| ExprKind::Call(instance, arguments);
                if parameters.is_empty() && !given.is_empty() && self.called_as(result).is_some() {
                    let callee = Expr {
                        kind: call(Vec::new()),
                        ty: result,
                        span: name.span,
                    };
                    return self.call_value(Some(name), callee, given, span);
                }
                if given.len() == parameters.len() {
                    self.solver.anticipate(want.ty, result);
                }
                let definition = self.program.functions[id].span;
                let callee = Callee {
                    name,
                    definition,
                    parameters,
                    result,
                };
                self.named_call(callee, arguments, want, span, call)
            }
            Meaning::Field(local, member) => {
                let ty = self.program.locals[local].ty;
                let (_, type_arguments) = self.declared(member.declaration, ty, span);
                let (parameters, result) = self.member_type(member, &type_arguments);
                let definition = self.member(member).span;
                let callee = Callee {
                    name,
                    definition,
                    parameters,
                    result,
                };
                self.named_call(callee, arguments, want, span, |mut arguments| {
                    arguments.push(Expr {
                        kind: ExprKind::Local(local),
                        ty,
                        span: name.span,
                    });
                    ExprKind::Destruct(member, arguments)
                })
            }
            Meaning::Primitive(primitive) => self.primitive(name, primitive, arguments, span),
            _ => self.unchecked_arguments(given),
        }
    }

    fn primitive(
        &mut self,
        name: &'a Name,
        primitive: Primitive,
        arguments: Option<&'a [ast::Expr]>,
        span: Span,
    ) -> Inferred {
        let any = self.solver.unknown();
        let mut type_of = |slot: &Slot| {
            let kind = match slot {
                Slot::Any => return any,
                Slot::Array => Packed::Array.of(Some(any)),
                Slot::Bytes | Slot::Front => Packed::Bytes.of(None),
                Slot::Text => Packed::Text.of(None),
                Slot::Resource => {
                    Packed::Array.of(Some(self.solver.known(TypeKind::Tuple(Vec::new()), span)))
                }
                Slot::Int => TypeKind::Int,
                Slot::Char => TypeKind::Char,
                Slot::Bool => TypeKind::Bool,
                Slot::Double => TypeKind::Double,
                Slot::String => TypeKind::List(self.solver.known(TypeKind::Char, span)),
                Slot::Unit | Slot::Signal | Slot::End | Slot::HeldEnd => {
                    TypeKind::Tuple(Vec::new())
                }
            };
            self.solver.known(kind, span)
        };
        let signature = primitive.signature();
        let parameters: Vec<_> = signature.parameters.iter().map(&mut type_of).collect();
        let result = type_of(&signature.result);
        let arguments = self.arguments(
            &name.text,
            None,
            &parameters,
            arguments.unwrap_or_default(),
            span,
        )?;
        Some((ExprKind::Primitive(primitive, arguments), result))
    }

    pub(super) fn member_call(
        &mut self,
        path: &'a Path,
        arguments: Option<&'a [ast::Expr]>,
        want: Want,
        span: Span,
    ) -> Inferred {
        let (name, given) = (&path.name, arguments.unwrap_or_default());
        match self.resolve_path(Space::Member, path) {
            Meaning::Bool(value) => {
                self.arguments(&name.text, None, &[], given, span)?;
                Some((
                    ExprKind::Literal(Literal::Bool(value)),
                    self.solver.known(TypeKind::Bool, span),
                ))
            }
            Meaning::Member(member)
                if self.declaration(member.declaration).kind == DeclarationKind::Data =>
            {
                let is_value = arguments.is_none() && !self.member(member).arguments.is_empty();
                let hint = if is_value { self.solver.error } else { want.ty };
                let (result, type_arguments) = self.declared(member.declaration, hint, span);
                let (parameters, _) = self.member_type(member, &type_arguments);
                let definition = self.member(member).span;
                let callee = Callee {
                    name,
                    definition,
                    parameters,
                    result,
                };
                self.named_call(callee, arguments, want, span, |fields| {
                    ExprKind::Construct(member, fields)
                })
            }
            Meaning::Member(member) if arguments.is_none() => {
                let (record, type_arguments) =
                    self.declared(member.declaration, self.solver.error, span);
                let (mut parameters, result) = self.member_type(member, &type_arguments);
                parameters.push(record);
                self.function_value(name, (&parameters, result), want, span, |arguments| {
                    ExprKind::Destruct(member, arguments)
                })
            }
            Meaning::Member(member) => self.destruct(name, member, given, span),
            _ => self.unchecked_arguments(given),
        }
    }

    fn destruct(
        &mut self,
        name: &'a Name,
        member: MemberId,
        given: &'a [ast::Expr],
        span: Span,
    ) -> Inferred {
        let (record, type_arguments) =
            self.declared(member.declaration, self.solver.error, name.span);
        let (mut parameters, result) = self.member_type(member, &type_arguments);
        let definition = self.member(member).span;
        let Some((last, others)) = given
            .split_last()
            .filter(|(_, others)| others.len() == parameters.len())
        else {
            let diagnostic = wrong_count(
                &name.text,
                Some(definition),
                parameters.len() + 1,
                given.len(),
                span,
            );
            self.report(diagnostic.help("A destructor takes the record as its last argument."));
            return self.unchecked_arguments(given);
        };
        // The record goes first, because it says best what the other arguments should be.
        let last = self.expr(last, Role::Argument(&name.text, others.len()).wants(record));
        if self.solver.is_error(last.ty) {
            parameters.fill(self.solver.error);
        }
        let mut arguments =
            self.arguments(&name.text, Some(definition), &parameters, others, span)?;
        arguments.push(last);
        Some((ExprKind::Destruct(member, arguments), result))
    }

    /// A call, or without brackets the callee as a value. `call` applies it to its arguments.
    fn named_call(
        &mut self,
        callee: Callee<'a>,
        arguments: Option<&'a [ast::Expr]>,
        want: Want,
        span: Span,
        call: impl FnOnce(Vec<Expr>) -> ExprKind,
    ) -> Inferred {
        let Callee {
            name,
            definition,
            parameters,
            result,
        } = callee;
        if arguments.is_none() && !parameters.is_empty() {
            return self.function_value(name, (&parameters, result), want, span, call);
        }
        let given = arguments.unwrap_or_default();
        let arguments = self.arguments(&name.text, Some(definition), &parameters, given, span)?;
        Some((call(arguments), result))
    }

    /// `None` if there are too many or too few.
    pub(in crate::check) fn arguments(
        &mut self,
        callee: &'a str,
        definition: Option<Span>,
        parameters: &[Type],
        given: &'a [ast::Expr],
        span: Span,
    ) -> Option<Vec<Expr>> {
        if given.len() != parameters.len() {
            let mut diagnostic =
                wrong_count(callee, definition, parameters.len(), given.len(), span);
            if parameters.iter().any(|&ty| self.solver.kind(ty).is_some()) {
                let types = self.show_list(parameters);
                diagnostic = diagnostic.help(format!("`{callee}` takes `{types}`."));
            }
            self.report(diagnostic);
            return self.unchecked_arguments(given);
        }
        let pairs = given.iter().zip(parameters).enumerate();
        let mark = self.diagnostics.len();
        let checked: Vec<_> = pairs
            .map(|(position, (argument, &ty))| {
                self.expr(argument, Role::Argument(callee, position).wants(ty))
            })
            .collect();
        if self.diagnostics.len() > mark + 1
            && checked
                .iter()
                .filter(|argument| self.solver.is_error(argument.ty))
                .count()
                > 1
        {
            let help = format!(
                "Are the arguments in the right order? `{callee}` takes `{}`.",
                self.show_list(parameters)
            );
            self.bare_mismatches(mark)
                .take(1)
                .for_each(|first| first.help = Some(help.clone()));
        }
        Some(checked)
    }

    /// Looks for faults inside the arguments of a call that is itself at fault.
    pub(in crate::check) fn unchecked_arguments<T>(
        &mut self,
        arguments: &'a [ast::Expr],
    ) -> Option<T> {
        for argument in arguments {
            self.infer(argument);
        }
        None
    }
}

pub fn wrong_count(
    callee: &str,
    definition: Option<Span>,
    expected: usize,
    given: usize,
    span: Span,
) -> Diagnostic {
    let message = format!(
        "`{callee}` takes {}, but is given {given}",
        count(expected, "argument")
    );
    let diagnostic =
        Diagnostic::error(Code::ArgumentCount, message).label(span, count(given, "argument"));
    match definition {
        Some(definition) => diagnostic.label(definition, "defined here"),
        None => diagnostic,
    }
}
