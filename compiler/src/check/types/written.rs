//! Reads a written type, checking the sort of each part and the number of its arguments.

use super::AliasId;
use crate::check::Checker;
use crate::check::names::{Entry, Meaning, Space};
use crate::check::solver::{Namesake, Sort};
use crate::check::wording::count;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Arguments, Name, Path};
use crate::typed::{DeclarationId, DeclarationKind, ProcessType, Type, TypeKind, TypeVariable};
use rustc_hash::FxHashMap;

pub const BUILT_IN_TYPES: [&str; 9] = [
    "Int", "Double", "Char", "Bool", "TopBot", "Put", "Get", "Neg", "String",
];

/// The variables that a written type may mention.
#[derive(Default)]
pub struct TypeNames<'a> {
    /// What each stands for, its sort, and its first mention.
    pub known: FxHashMap<&'a str, (TypeKind, Sort, Span)>,
    /// In a signature, where a name that is no type is a new variable: those so far.
    pub quantified: Option<Vec<TypeVariable>>,
}

/// What a type's name stands for.
#[derive(Clone, Copy)]
enum Head {
    Int,
    Double,
    Char,
    Bool,
    String,
    TopBot,
    Put,
    Get,
    Neg,
    Pool,
    Declared(DeclarationId),
    Alias(AliasId),
}

impl Head {
    /// The built-in types that no declaration can shadow.
    fn fixed(name: &str) -> Option<Head> {
        Some(match name {
            "Int" => Head::Int,
            "Double" => Head::Double,
            "Char" => Head::Char,
            "Bool" => Head::Bool,
            "TopBot" => Head::TopBot,
            "Put" => Head::Put,
            "Get" => Head::Get,
            "Neg" => Head::Neg,
            _ => return None,
        })
    }

    fn alias(name: &str) -> Option<Head> {
        Some(match name {
            "String" => Head::String,
            "Up" => Head::Get,
            "Down" => Head::Put,
            _ => return None,
        })
    }
}

pub fn is_fixed_type(name: &str) -> bool {
    Head::fixed(name).is_some()
}

pub fn sort_of(kind: DeclarationKind) -> Sort {
    match kind {
        DeclarationKind::Data | DeclarationKind::Codata => Sort::Value,
        DeclarationKind::Protocol | DeclarationKind::Coprotocol => Sort::Channel,
    }
}

impl<'a> Checker<'a> {
    pub(in crate::check) fn written(
        &mut self,
        ty: &'a ast::Type,
        sort: Sort,
        names: &mut TypeNames<'a>,
    ) -> Type {
        let (kind, actual, noun) = match &ty.kind {
            ast::TypeKind::Bracketed(inner) => return self.written(inner, sort, names),
            ast::TypeKind::Named(name, arguments) => {
                let kind = self.named(name, arguments.as_ref(), ty.span, sort, names);
                return kind.map_or(self.solver.error, |kind| self.solver.known(kind, ty.span));
            }
            ast::TypeKind::Tuple(parts) => (
                TypeKind::Tuple(self.all_written(parts, Sort::Value, names)),
                Sort::Value,
                "a tuple",
            ),
            ast::TypeKind::List(item) => (
                TypeKind::List(self.written(item, Sort::Value, names)),
                Sort::Value,
                "a list",
            ),
            ast::TypeKind::Store(process) => (
                TypeKind::Store(self.written_process(process, names)),
                Sort::Value,
                "`Store(…)`",
            ),
            ast::TypeKind::Tensor(pair) => {
                let [left, right] = pair
                    .each_ref()
                    .map(|part| self.written(part, Sort::Channel, names));
                (TypeKind::Tensor(left, right), Sort::Channel, "`… (*) …`")
            }
            ast::TypeKind::Par(pair) => {
                let [left, right] = pair
                    .each_ref()
                    .map(|part| self.written(part, Sort::Channel, names));
                (TypeKind::Par(left, right), Sort::Channel, "`… (+) …`")
            }
        };
        if actual != sort {
            self.report(wrong_sort(noun, ty.span, sort));
            return self.solver.error;
        }
        self.solver.known(kind, ty.span)
    }

    pub(in crate::check) fn all_written(
        &mut self,
        types: &'a [ast::Type],
        sort: Sort,
        names: &mut TypeNames<'a>,
    ) -> Vec<Type> {
        types
            .iter()
            .map(|ty| self.written(ty, sort, names))
            .collect()
    }

    pub(in crate::check) fn written_process(
        &mut self,
        process: &'a ast::ProcessType,
        names: &mut TypeNames<'a>,
    ) -> ProcessType {
        ProcessType {
            values: self.all_written(&process.values, Sort::Value, names),
            inputs: self.all_written(&process.inputs, Sort::Channel, names),
            outputs: self.all_written(&process.outputs, Sort::Channel, names),
        }
    }

    /// The sort of a type that may have either, by its outermost part. Reports nothing.
    pub(super) fn apparent_sort(&self, ty: &'a ast::Type, names: &TypeNames<'a>) -> Sort {
        let Path { module, name } = match &ty.kind {
            ast::TypeKind::Named(
                _,
                Some(Arguments {
                    channels: Some(_), ..
                }),
            ) => return Sort::Channel,
            ast::TypeKind::Named(path, _) => path,
            ast::TypeKind::Bracketed(inner) => return self.apparent_sort(inner, names),
            ast::TypeKind::Tensor(_) | ast::TypeKind::Par(_) => return Sort::Channel,
            _ => return Sort::Value,
        };
        let text = name.text.as_str();
        let entry = match module
            .as_ref()
            .map(|it| self.scope.latest(Space::Module, &it.text))
        {
            None if let Some(&(_, sort, _)) = names.known.get(text) => return sort,
            None => self.scope.find(Space::Type, text),
            Some(Some(Entry {
                meaning: Meaning::Module(id),
                ..
            })) => self.interfaces[id]
                .definitions
                .get(&(Space::Type, text))
                .copied(),
            Some(_) => None,
        };
        let head = match entry.map(|entry| entry.meaning) {
            Some(Meaning::Type(id)) => Some(Head::Declared(id)),
            Some(Meaning::Alias(id)) => Some(Head::Alias(id)),
            _ => Head::fixed(text).or(Head::alias(text)),
        };
        head.map_or(Sort::Value, |head| self.head_signature(head).0)
    }

    fn named(
        &mut self,
        path: &'a Path,
        arguments: Option<&'a Arguments<ast::Type>>,
        span: Span,
        sort: Sort,
        names: &mut TypeNames<'a>,
    ) -> Option<TypeKind> {
        let (name, text) = (&path.name, path.name.text.as_str());
        let head = match (Head::fixed(text), arguments, names.known.get(text)) {
            (Some(head), ..) if path.module.is_none() => Some(head),
            (None, None, Some((kind, actual, first))) if path.module.is_none() => {
                if *actual != sort {
                    let label = format!("here it is {}", sort_noun(*actual));
                    self.report(wrong_sort(&format!("`{text}`"), span, sort).label(*first, label));
                }
                return (*actual == sort).then(|| kind.clone());
            }
            _ => match self.find_path(Space::Type, path) {
                Some(Meaning::Type(id)) => Some(Head::Declared(id)),
                Some(Meaning::Alias(id)) if self.is_complete(id, span) => Some(Head::Alias(id)),
                Some(_) => return None,
                // Without arguments, such a name is a variable.
                None if arguments.is_some()
                    && let Some(id) = self.function_type_named(text) =>
                {
                    Some(Head::Declared(id))
                }
                None if arguments.is_some() && text == "Pool" => Some(Head::Pool),
                None => Head::alias(text),
            },
        };
        if let Some(head) = head {
            return self.applied(head, text, arguments, span, sort, names);
        }
        if names.known.contains_key(text) {
            self.report(
                Diagnostic::error(
                    Code::VariableWithArguments,
                    format!("the type variable `{text}` takes no arguments"),
                )
                .label(span, "")
                .help(format!(
                    "A variable stands for a whole type. Write just `{text}`."
                )),
            );
            return None;
        }
        let may_be_included = self.surroundings.is_incomplete && text.len() > 1;
        match &mut names.quantified {
            Some(quantified) if arguments.is_none() && !may_be_included => {
                let variable = self.quantify(name, sort);
                quantified.push(variable);
                names
                    .known
                    .insert(text, (TypeKind::Variable(variable), sort, span));
                Some(TypeKind::Variable(variable))
            }
            _ => {
                self.unknown_name(Space::Type, name);
                None
            }
        }
    }

    fn quantify(&mut self, name: &Name, sort: Sort) -> TypeVariable {
        let outer = self
            .signature_variables
            .iter()
            .rev()
            .copied()
            .find(|&outer| {
                let outer = &self.solver.variables[outer];
                outer.name == name.text && outer.written.is_some_and(|written| written.1 == sort)
            });
        let variable = self
            .solver
            .variable(name.text.clone(), Some((name.span, sort)));
        if let Some(outer) = outer {
            let origin = self.solver.variables[outer]
                .written
                .map(|written| written.0);
            let outer = self.solver.known(TypeKind::Variable(outer), origin);
            self.solver.variables[variable].namesake = Namesake::Undecided(outer);
        }
        variable
    }

    fn applied(
        &mut self,
        head: Head,
        name: &str,
        arguments: Option<&'a Arguments<ast::Type>>,
        span: Span,
        sort: Sort,
        names: &mut TypeNames<'a>,
    ) -> Option<TypeKind> {
        let (actual, expected) = self.head_signature(head);
        if actual != sort {
            self.report(wrong_sort(&format!("`{name}`"), span, sort));
            return None;
        }
        let (values, channels): (&[_], &[_]) = match (head, arguments) {
            (_, None) => (&[], &[]),
            (
                Head::Neg | Head::Pool,
                Some(Arguments {
                    values,
                    channels: None,
                }),
            ) => (&[], values),
            (_, Some(given)) => (&given.values, given.channels.as_deref().unwrap_or_default()),
        };
        let given = [values.len(), channels.len()];
        let has_bar = arguments.is_some_and(|given| given.channels.is_some());
        let needs_bar = sort == Sort::Channel && expected[0] > 0;
        if given != expected || needs_bar && !has_bar || has_bar && sort == Sort::Value {
            self.report(self.wrong_arguments(head, name, span, given));
            return None;
        }
        let mut parts = self.all_written(values, Sort::Value, names);
        parts.extend(self.all_written(channels, Sort::Channel, names));
        Some(match head {
            Head::Int => TypeKind::Int,
            Head::Double => TypeKind::Double,
            Head::Char => TypeKind::Char,
            Head::Bool => TypeKind::Bool,
            Head::String => TypeKind::List(self.solver.known(TypeKind::Char, span)),
            Head::TopBot => TypeKind::TopBot,
            Head::Put => TypeKind::Put(parts[0], parts[1]),
            Head::Get => TypeKind::Get(parts[0], parts[1]),
            Head::Neg => TypeKind::Neg(parts[0]),
            Head::Pool => TypeKind::Pool(parts[0]),
            Head::Declared(id) => TypeKind::Declared(id, parts),
            Head::Alias(id) => self.expand(id, &parts, span)?,
        })
    }

    /// Its sort, and how many value types and channel types it takes.
    fn head_signature(&self, head: Head) -> (Sort, [usize; 2]) {
        match head {
            Head::Int | Head::Double | Head::Char | Head::Bool | Head::String => {
                (Sort::Value, [0, 0])
            }
            Head::TopBot => (Sort::Channel, [0, 0]),
            Head::Put | Head::Get => (Sort::Channel, [1, 1]),
            Head::Neg | Head::Pool => (Sort::Channel, [0, 1]),
            Head::Alias(id) => {
                let alias = &self.aliases[id];
                (alias.sort, alias.parameters.each_ref().map(Vec::len))
            }
            Head::Declared(id) => {
                let declaration = &self.program.declarations[id];
                let counts = [
                    declaration.value_parameters.len(),
                    declaration.channel_parameters.len(),
                ];
                (sort_of(declaration.kind), counts)
            }
        }
    }

    fn wrong_arguments(&self, head: Head, name: &str, span: Span, given: [usize; 2]) -> Diagnostic {
        let (sort, expected) = self.head_signature(head);
        let describe = |[values, channels]: [usize; 2]| match (sort, values, channels) {
            (Sort::Value, _, 0) | (_, 0, 0) => count(values, "argument"),
            _ => format!(
                "{} and {}",
                count(values, "value type"),
                count(channels, "channel type")
            ),
        };
        let form = match head {
            Head::Put | Head::Get => format!("{name}(Message | Rest)"),
            Head::Neg => "Neg(Channel)".to_owned(),
            Head::Pool => "Pool(| Channel)".to_owned(),
            Head::Declared(id) => self.declared_form(id),
            Head::Alias(id) => self.alias_form(id),
            _ => name.to_owned(),
        };
        let help = if given[0] + given[1] == expected[0] + expected[1] && sort == Sort::Channel {
            format!("A `|` divides the value types from the channel types: `{form}`.")
        } else {
            format!("It is written `{form}`.")
        };
        let message = match sort {
            _ if given != expected => format!(
                "`{name}` takes {}, but is given {}",
                describe(expected),
                describe(given)
            ),
            Sort::Channel => format!("a `|` is missing after the arguments of `{name}`"),
            Sort::Value => format!("`{name}` is a value type, so it has no `|`"),
        };
        let diagnostic = Diagnostic::error(Code::TypeArguments, message)
            .label(span, "")
            .help(help);
        match head {
            Head::Declared(id) => {
                diagnostic.label(self.program.declarations[id].span, "declared here")
            }
            Head::Alias(id) => diagnostic.label(self.aliases[id].name.span, "declared here"),
            _ => diagnostic,
        }
    }
}

fn sort_noun(sort: Sort) -> &'static str {
    match sort {
        Sort::Value => "a value type",
        Sort::Channel => "a channel type",
    }
}

fn wrong_sort(what: &str, span: Span, wanted: Sort) -> Diagnostic {
    let (actual, help) = match wanted {
        Sort::Value => (
            Sort::Channel,
            "A channel is not a value: it cannot be sent, stored or given to a function. \
             Channel types go after the `|`.",
        ),
        Sort::Channel => (
            Sort::Value,
            "Value types go before the `|`. A channel that carries one value and then closes is \
             `Put(Value | TopBot)`.",
        ),
    };
    let (actual, wanted) = (sort_noun(actual), sort_noun(wanted));
    Diagnostic::error(
        Code::WrongSortOfType,
        format!("{what} is {actual}, but {wanted} is needed here"),
    )
    .label(span, format!("should be {wanted}"))
    .help(help)
}
