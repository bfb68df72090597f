//! Requires a type of an expression or a pattern, and explains when it has another.

use crate::check::Checker;
use crate::check::names::Space;
use crate::check::solver::{Cause, Clash};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::typed::{Type, TypeKind, TypeTable, TypeVariable};
use std::mem::discriminant;

/// The type that the surroundings want, and what they want it for.
#[derive(Clone, Copy)]
pub struct Want<'a> {
    pub ty: Type,
    pub role: Role<'a>,
}

#[derive(Clone, Copy)]
pub enum Role<'a> {
    Expression,
    Pattern,
    Condition,
    Item,
    Rest,
    Seed,
    Lambda,
    ResultOf(&'a str),
    /// The position counts from 0.
    Argument(&'a str, usize),
    Operand(&'a str),
    Field(&'a str),
    /// Sent on this channel.
    Message(&'a str),
}

impl<'a> Role<'a> {
    pub fn wants(self, ty: Type) -> Want<'a> {
        Want { ty, role: self }
    }

    fn message(self, expected: &str, found: &str) -> String {
        let subject = match self {
            Role::Pattern => {
                return format!("this pattern matches `{found}`, but the value is `{expected}`");
            }
            Role::Expression => "this expression".to_owned(),
            Role::Condition => "a condition".to_owned(),
            Role::Item => "this item of the list".to_owned(),
            Role::Rest => "what follows the last `:`".to_owned(),
            Role::Lambda => "the result of this function".to_owned(),
            Role::Seed => "the next seed".to_owned(),
            Role::ResultOf(name) => format!("the result of `{name}`"),
            Role::Argument(name, position) => format!("argument {} of `{name}`", position + 1),
            Role::Operand(name) => format!("this operand of `{name}`"),
            Role::Field(name) => format!("the field `{name}`"),
            Role::Message(channel) => format!("the message on `{channel}`"),
        };
        if expected == found {
            return format!(
                "{subject} should be `{expected}`, but it is another type of that name"
            );
        }
        format!("{subject} should be `{expected}`, but it is `{found}`")
    }
}

impl Checker<'_> {
    /// Gives whether the code at `span`, whose type is `found`, has the wanted type.
    pub(in crate::check) fn require(&mut self, found: Type, want: Want, span: Span) -> bool {
        let Err(clash) = self.solver.unify(want.ty, found) else {
            return true;
        };
        let (expected_text, found_text) = (self.show(want.ty), self.show(found));
        let mut diagnostic = Diagnostic::error(
            Code::TypeMismatch,
            want.role.message(&expected_text, &found_text),
        )
        .label(span, format!("this is `{found_text}`"));
        let [expected_part, found_part] = clash.parts;
        let mut shown = span;
        for (part, verb) in [
            (expected_part, "is expected because of this"),
            (found_part, "comes from here"),
        ] {
            if let Some(origin) = self.solver.origin(part)
                && !span.encloses(origin)
                && !origin.encloses(span)
                && origin != shown
                && expected_text != found_text
            {
                diagnostic = diagnostic.label(origin, format!("`{}` {verb}", self.show(part)));
                shown = origin;
            }
        }
        diagnostic.help = self.conversion_help(want, found);
        self.report_clash(diagnostic, &clash);
        false
    }

    /// Reports a diagnostic about two types, refined by why they cannot be one.
    pub(in crate::check) fn report_clash(&mut self, diagnostic: Diagnostic, clash: &Clash) {
        let Some(span) = diagnostic.span() else {
            return;
        };
        let kinds = clash.parts.map(|part| self.solver.kind(part));
        let written_variable = kinds.iter().find_map(|kind| match kind {
            Some(TypeKind::Variable(v)) if self.solver.variables[*v].written.is_some() => Some(*v),
            _ => None,
        });
        let diagnostic = match (clash.cause, written_variable, kinds) {
            (Cause::TooLarge, ..) => return self.type_too_large(span),
            (Cause::Cyclic, ..) => self.cyclic(clash.parts[usize::from(kinds[0].is_none())], span),
            (Cause::Escapes(variable), ..) => {
                let name = self.variable_name(variable);
                Diagnostic::error(
                    Code::SignatureTooGeneral,
                    format!("this is not of every type `{name}`, as the signature promises"),
                )
                .label(span, "its type is decided outside the local definition")
                .help(
                    "Remove the local signature, or give the outer definition one that names \
                     the same variable.",
                )
            }
            (Cause::Different, Some(variable), _) => Diagnostic {
                code: Code::SignatureTooGeneral,
                ..diagnostic
            }
            .help(self.variable_help(variable)),
            (
                Cause::Different,
                _,
                [
                    Some(&TypeKind::Declared(a, _)),
                    Some(&TypeKind::Declared(b, _)),
                ],
            ) if self.declaration(a).name == self.declaration(b).name => {
                let (first, second) = (self.declaration(a.min(b)), self.declaration(a.max(b)));
                diagnostic
                    .label(first.span, format!("one `{}`", first.name))
                    .label(second.span, format!("another `{}`", second.name))
                    .help(
                        "These are two different types of one name. Declare it once, above all \
                         its uses or in a module that both files include.",
                    )
            }
            (Cause::Different, ..) => diagnostic,
        };
        self.report(diagnostic);
    }

    /// `whole` is the type that would have to be one of its own parts.
    fn cyclic(&self, whole: Type, span: Span) -> Diagnostic {
        let (message, help) = match self.solver.kind(whole) {
            Some(
                TypeKind::List(_)
                | TypeKind::Tuple(_)
                | TypeKind::Declared(..)
                | TypeKind::Store(_),
            ) => (
                "this value would need a type that contains itself",
                "Is a list mixed up with one of its items? A value that really does nest to any \
                 depth needs a `data` type.",
            ),
            _ => (
                "this channel would need a type that never ends",
                "Only a declared type can repeat. For a channel that goes round a loop, declare \
                 a `protocol`, and send one of its handles in each round.",
            ),
        };
        let label = format!(
            "its type would be both `{}` and a part of that",
            self.show(whole)
        );
        Diagnostic::error(Code::CyclicType, message)
            .label(span, label)
            .help(help)
    }

    /// The mismatches that have been reported since there were `mark` diagnostics, and have no help.
    pub(in crate::check) fn bare_mismatches(
        &mut self,
        mark: usize,
    ) -> impl Iterator<Item = &mut Diagnostic> {
        self.diagnostics[mark..]
            .iter_mut()
            .filter(|fault| fault.code == Code::TypeMismatch && fault.help.is_none())
    }

    /// Why a variable of a signature is in the way: often it was meant to be a type.
    pub(in crate::check) fn variable_help(&self, variable: TypeVariable) -> String {
        let variable = &self.solver.variables[variable];
        let name = &variable.name;
        let general = format!(
            "In the signature `{name}` is a type variable: each caller chooses it, so the \
             definition must work for every type. Write the type that you mean in its place."
        );
        if !self.gives_advice() {
            return general;
        }
        let is_below = |(span, _)| self.defined_below(Space::Type, name, span).is_some();
        if variable.written.is_some_and(is_below) {
            return format!(
                "The type `{name}` is defined further down, so in this signature `{name}` is a \
                 type variable. Move the type up, or put both in one `defn` group."
            );
        }
        if self.is_only_in_prelude(Space::Type, name) {
            return format!(
                "No type `{name}` is in scope, so in the signature it is a type variable. To \
                 use the Prelude's, add `include Prelude`."
            );
        }
        if crate::modules::declares_service(name) {
            return format!(
                "No type `{name}` is in scope, so in the signature it is a type variable. To \
                 use the service, add `include {name}`."
            );
        }
        let familiar = match name.as_str() {
            "Integer" | "Nat" => Some("Int"),
            "Float" => Some("Double"),
            "Boolean" => Some("Bool"),
            "Str" | "Text" => Some("String"),
            "Unit" => Some("()"),
            _ => None,
        };
        match familiar.or_else(|| self.similar(Space::Type, name)) {
            Some(similar) => format!(
                "No type is called `{name}`, so in the signature it is a type variable. Did you \
                 mean `{similar}`?"
            ),
            None => general,
        }
    }

    fn conversion_help(&self, want: Want, found: Type) -> Option<String> {
        let is_char = |ty: &Type| self.solver.kind(*ty) == Some(&TypeKind::Char);
        let (expected, actual) = (self.solver.kind(want.ty)?, self.solver.kind(found)?);
        let help = match (want.role, expected, actual) {
            (_, TypeKind::List(item), TypeKind::Char)
            | (_, TypeKind::Char, TypeKind::List(item))
                if is_char(item) && !matches!(want.role, Role::Item | Role::Rest) =>
            {
                "A string has double quotes, `\"a\"`, and a `Char` has single ones, `'a'`."
            }
            (Role::Pattern, ..) => return None,
            (Role::Operand("^"), TypeKind::Int, TypeKind::Double) => {
                "The exponent of `^` is an Int. The Prelude's `pow(x, y)` takes two Doubles."
            }
            _ if let Some(help) = self.packed_conversion(expected, actual) => help,
            (_, TypeKind::Int, _) if self.defaulted.contains(&self.solver.origin(want.ty)) => {
                "Where nothing decides the type of an operator's operands, they are Ints. To \
                 choose another, give that definition a signature."
            }
            (_, _, &TypeKind::Declared(id, _)) | (_, &TypeKind::Declared(id, _), _)
                if self.declaration(id).name == "Maybe"
                    && discriminant(expected) != discriminant(actual) =>
            {
                "A `Maybe` may hold no value. `case` tells `Just(x)` from `Nothing`, and \
                 `Just(x)` makes one from a value."
            }
            (Role::Rest, ..) => {
                "`:` puts one item in front of a list. To add one at the end, write `list ++ \
                 [item]`."
            }
            (Role::Item, _, TypeKind::List(_)) => {
                "`:` puts one item in front of a list. To join two lists, use `++`."
            }
            (Role::Condition, ..) => {
                "Only a `Bool` is true or false. Compare the value with something, as in `n /= \
                 0`."
            }
            (_, TypeKind::List(item), TypeKind::Int) if is_char(item) => {
                "To turn an `Int` into text, add `include Prelude` and write \
                 `Prelude.intToString(n)`."
            }
            (_, TypeKind::Int, TypeKind::List(item)) if is_char(item) => {
                "To read an `Int` from text, add `include Prelude` and use \
                 `Prelude.stringToInt(text)`."
            }
            (_, TypeKind::Int, TypeKind::Double) | (_, TypeKind::Double, TypeKind::Int) => {
                "An `Int` and a `Double` never mix. Write `2.0` for `2`, or convert with \
                 `Prelude.intToDouble(n)`."
            }
            _ => return None,
        };
        Some(help.to_owned())
    }
}
