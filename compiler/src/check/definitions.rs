//! Statements and groups: the order in which definitions are inferred and generalised.

use super::Checker;
use super::matches::Subject;
use super::names::{Meaning, Space};
use super::solver::Sort;
use super::types::{Role, TypeNames, Want};
use super::values::{bound, is_fixed_operator};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{self, Local, Name, Statement, StatementKind};
use crate::typed::{Expr, Function, FunctionId, Process, ProcessId};
use crate::typed::{Type, TypeVariable};

#[derive(Clone, Copy)]
enum Definition<'a> {
    Function(FunctionId, &'a ast::Function),
    Process(ProcessId, &'a ast::Process),
}

impl<'a> Definition<'a> {
    fn name(self) -> &'a Name {
        match self {
            Definition::Function(_, function) => &function.name,
            Definition::Process(_, process) => &process.name,
        }
    }

    fn meaning(self) -> Meaning {
        match self {
            Definition::Function(id, _) => Meaning::Function(id),
            Definition::Process(id, _) => Meaning::Process(id),
        }
    }

    fn has_signature(&self) -> bool {
        match self {
            Definition::Function(_, function) => function.signature.is_some(),
            Definition::Process(_, process) => process.signature.is_some(),
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn statement(&mut self, statement: &'a Statement) {
        match &statement.kind {
            StatementKind::Type(_)
            | StatementKind::Alias(_)
            | StatementKind::Function(_)
            | StatementKind::Process(_)
            | StatementKind::Broken(_) => {
                self.group(std::slice::from_ref(statement));
            }
            StatementKind::Group(group) => {
                let outside = self.scope.mark();
                self.surroundings.statements.push(&group.helpers);
                group
                    .helpers
                    .iter()
                    .for_each(|helper| self.statement(helper));
                self.surroundings.statements.pop();
                let after_helpers = self.scope.mark();
                self.group(&group.members);
                self.find_twins(outside);
                let members: Vec<_> = self.scope.since(after_helpers).collect();
                self.scope.forget_since(outside);
                members
                    .into_iter()
                    .for_each(|member| self.scope.define(member));
            }
            // The module has dealt with its own, and the parser refuses any other.
            StatementKind::Include(_) => {}
        }
    }

    /// Each binding becomes a `case` around all that follows it.
    pub(super) fn let_expr(
        &mut self,
        locals: &'a [Local],
        body: &'a ast::Expr,
        want: Want<'a>,
    ) -> Expr {
        let (outside, around) = (self.scope.mark(), self.surroundings.statements.len());
        let mut bindings = Vec::new();
        self.surroundings.lets.push(locals);
        for local in locals {
            match local {
                Local::Definitions(statements) => self.local_definitions(statements),
                Local::Binding(pattern, value) => bindings.push(self.binding(pattern, value)),
            }
        }
        self.surroundings.lets.pop();
        let body = self.expr(body, want);
        self.surroundings.statements.truncate(around);
        self.scope.forget_since(outside);
        bindings
            .into_iter()
            .rfold(body, |body, (pattern, value)| bound(pattern, value, body))
    }

    fn local_definitions(&mut self, statements: &'a [Statement]) {
        let outside = self.scope.mark();
        self.surroundings.statements.push(statements);
        for statement in statements {
            self.scope.earlier_in_lets.push(outside..self.scope.mark());
            self.statement(statement);
            self.scope.earlier_in_lets.pop();
        }
    }

    /// Checks definitions that all see each other. Those without a signature are inferred first,
    /// so that the others can use them at any of their types.
    fn group(&mut self, written: &'a [Statement]) {
        let members: Vec<_> = written.iter().filter_map(|it| self.checkable(it)).collect();
        let mark = self.scope.mark();
        let types = members.iter().filter_map(|member| match &member.kind {
            StatementKind::Type(definition) => Some(definition),
            _ => None,
        });
        let aliases = members.iter().filter_map(|member| match &member.kind {
            StatementKind::Alias(alias) => Some(alias),
            _ => None,
        });
        self.declare_types(types, aliases, mark);

        self.solver.level += 1;
        let (obligations, early_uses) = (self.obligations.len(), self.early_uses.len());
        let definitions = members.iter().filter_map(|member| match &member.kind {
            StatementKind::Function(function) => Some(self.declare_function(function, mark)),
            StatementKind::Process(process) => Some(self.declare_process(process, mark)),
            _ => None,
        });
        let (signed, inferred): (Vec<_>, Vec<_>) = definitions.partition(Definition::has_signature);

        let faults = self.misleading_faults;
        inferred
            .iter()
            .for_each(|&definition| self.body(definition));
        self.settle_obligations(obligations, false);
        let is_broken = |member: &Statement| matches!(member.kind, StatementKind::Broken(_));
        if self.misleading_faults > faults || written.iter().any(is_broken) {
            self.unreliable
                .extend(inferred.iter().map(|definition| definition.meaning()));
        }
        inferred
            .iter()
            .for_each(|&definition| self.generalise(definition));

        signed.iter().for_each(|&definition| self.body(definition));
        let variables = signed
            .iter()
            .flat_map(|&definition| self.generics(definition).clone())
            .collect();
        self.settle_namesakes(variables, early_uses);
        self.settle_obligations(obligations, self.solver.level == 1);
        self.solver.level -= 1;
    }

    /// A broken definition excuses the uses of its names, and only an editor wants what is left of it.
    fn checkable(&mut self, member: &'a Statement) -> Option<&'a Statement> {
        use Space::*;
        let StatementKind::Broken(broken) = &member.kind else {
            return Some(member);
        };
        for name in &broken.names {
            for space in [Value, Process, Type, Member, Handle, Module] {
                self.define(space, name, Meaning::Broken);
            }
        }
        let remains = broken.remains.as_ref().filter(|_| self.notes.is_some())?;
        Some(&remains.definition)
    }

    fn declare_function(&mut self, function: &'a ast::Function, mark: usize) -> Definition<'a> {
        let mut names = TypeNames {
            quantified: Some(Vec::new()),
            ..TypeNames::default()
        };
        let (parameters, result) = match &function.signature {
            Some(signature) => (
                self.all_written(&signature.parameters, Sort::Value, &mut names),
                self.written(&signature.result, Sort::Value, &mut names),
            ),
            None => (
                self.solver.unknowns(function.phrases[0].patterns.len()),
                self.solver.unknown(),
            ),
        };
        let name = &function.name;
        let id = self.program.functions.push(Function {
            name: name.text.clone(),
            span: name.span,
            nested: self.solver.level > 1,
            generics: names.quantified.unwrap_or_default(),
            parameters,
            result,
            phrases: Vec::new(),
        });
        if is_fixed_operator(&name.text) {
            self.report(
                Diagnostic::error(
                    Code::BuiltInOperator,
                    format!("the operator `{}` cannot be defined again", name.text),
                )
                .label(name.span, "built in")
                .help(format!(
                    "Of the built-in operators, a program may define only `||`, `&&`, `++`, `%` \
                     and `^`. Choose a longer name, such as `{}#`.",
                    name.text
                )),
            );
            self.define(Space::Value, name, Meaning::Broken);
        } else {
            self.define_once(mark, Space::Value, name, Meaning::Function(id));
        }
        Definition::Function(id, function)
    }

    fn declare_process(&mut self, process: &'a ast::Process, mark: usize) -> Definition<'a> {
        let mut names = TypeNames {
            quantified: Some(Vec::new()),
            ..TypeNames::default()
        };
        let signature = match &process.signature {
            Some(signature) => self.written_process(signature, &mut names),
            None => self.unknown_process(
                process.phrases[0].patterns.len(),
                &process.phrases[0].channels,
            ),
        };
        let id = self.program.processes.push(Process {
            name: process.name.text.clone(),
            span: process.name.span,
            nested: self.solver.level > 1,
            service: false,
            generics: names.quantified.unwrap_or_default(),
            signature,
            phrases: Vec::new(),
        });
        self.define_once(mark, Space::Process, &process.name, Meaning::Process(id));
        Definition::Process(id, process)
    }

    fn generics(&mut self, definition: Definition) -> &mut Vec<TypeVariable> {
        match definition {
            Definition::Function(id, _) => &mut self.program.functions[id].generics,
            Definition::Process(id, _) => &mut self.program.processes[id].generics,
        }
    }

    fn body(&mut self, definition: Definition<'a>) {
        if self.solver.level == 1 {
            self.surroundings.reported.clear();
        }
        let outer_variables = self.signature_variables.len();
        let generics = self.generics(definition).clone();
        self.signature_variables.extend(generics);
        match definition {
            Definition::Function(id, function) => self.function_body(id, function),
            Definition::Process(id, process) => {
                let signature = process.signature.as_ref().map(|signature| signature.span);
                self.process_body(id, &process.name.text, signature, &process.phrases);
            }
        }
        self.signature_variables.truncate(outer_variables);
    }

    fn function_body(&mut self, id: FunctionId, function: &'a ast::Function) {
        let name = function.name.text.as_str();
        let declared = &self.program.functions[id];
        let (parameters, want) = (
            declared.parameters.clone(),
            Role::ResultOf(name).wants(declared.result),
        );
        let source = function
            .signature
            .as_ref()
            .map_or(function.name.span, |signature| signature.span);
        let check = |phrase: &'a ast::Phrase| {
            let types = self.phrase_types(name, source, &parameters, &phrase.patterns, phrase.span);
            self.phrase(&phrase.patterns, &phrase.guard, &types, |checker| {
                checker.expr(&phrase.body, want)
            })
        };
        let phrases: Vec<_> = function.phrases.iter().map(check).collect();
        let spans = function.phrases.iter().map(|phrase| phrase.span);
        self.cover(
            Subject::Definition(name),
            function.name.span,
            &parameters,
            &phrases,
            spans,
        );
        self.program.functions[id].phrases = phrases;
    }

    fn generalise(&mut self, definition: Definition<'a>) {
        let signature: Vec<Type> = match definition {
            Definition::Function(id, _) => {
                let function = &self.program.functions[id];
                function
                    .parameters
                    .iter()
                    .copied()
                    .chain([function.result])
                    .collect()
            }
            Definition::Process(id, _) => self.program.processes[id].signature.parts().collect(),
        };
        let outer_names: Vec<_> = self
            .signature_variables
            .iter()
            .map(|&v| self.solver.variables[v].name.clone())
            .collect();
        let is_taken = |name: &str| {
            outer_names.iter().any(|outer| outer == name)
                || self.scope.latest(Space::Type, name).is_some()
        };
        match self.solver.generalise(&signature, is_taken) {
            Some(generics) => *self.generics(definition) = generics,
            None => {
                self.type_too_large(definition.name().span);
                self.unreliable.insert(definition.meaning());
            }
        }
    }
}
