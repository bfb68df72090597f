//! Uses of polymorphic definitions, each with types of its own for their variables.

use super::Checker;
use super::solver::Namesake;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::typed::{FunctionId, Instance, ProcessId, ProcessType, Type, TypeVariable};

impl Checker<'_> {
    /// A use of a function, with its parameters and its result.
    pub(super) fn function_instance(
        &mut self,
        id: FunctionId,
        span: Span,
    ) -> (Instance<FunctionId>, Vec<Type>, Type) {
        let function = &self.program.functions[id];
        let (mut parameters, mut result) = (function.parameters.clone(), function.result);
        let types = parameters.iter_mut().chain([&mut result]);
        let type_arguments = self.instantiate(function.generics.clone(), types, span);
        (Instance { id, type_arguments }, parameters, result)
    }

    pub(super) fn process_instance(
        &mut self,
        id: ProcessId,
        span: Span,
    ) -> (Instance<ProcessId>, ProcessType) {
        let process = &self.program.processes[id];
        let mut signature = process.signature.clone();
        let type_arguments =
            self.instantiate(process.generics.clone(), signature.parts_mut(), span);
        (Instance { id, type_arguments }, signature)
    }

    fn instantiate<'t>(
        &mut self,
        generics: Vec<TypeVariable>,
        types: impl Iterator<Item = &'t mut Type>,
        span: Span,
    ) -> Vec<Type> {
        if self.solver.is_exhausted() {
            types.for_each(|ty| *ty = self.solver.error);
            return Vec::new();
        }
        let arguments = self.solver.unknowns(generics.len());
        for (&variable, &argument) in generics.iter().zip(&arguments) {
            if let Namesake::Undecided(_) = self.solver.variables[variable].namesake {
                self.early_uses.push((variable, argument, span));
            }
        }
        self.solver.substitute(generics, &arguments, types);
        self.require_room(span);
        arguments
    }

    /// A variable that turned out to be its outer namesake cannot have been anything else in the
    /// uses that came before that was known. Those that are still undecided stay unrelated.
    pub(super) fn settle_namesakes(&mut self, variables: Vec<TypeVariable>, first_use: usize) {
        let mut uses = self.early_uses.split_off(first_use);
        loop {
            let namesake = |checker: &Self, variable| checker.solver.variables[variable].namesake;
            let decided: Vec<_> = uses
                .extract_if(.., |&mut (variable, ..)| {
                    matches!(namesake(self, variable), Namesake::Same(_))
                })
                .collect();
            if decided.is_empty() {
                break;
            }
            for (variable, argument, span) in decided {
                if let Namesake::Same(outer) = namesake(self, variable)
                    && self.solver.unify(outer, argument).is_err()
                {
                    let name = &self.solver.variables[variable].name;
                    self.report(
                        Diagnostic::error(
                            Code::SignatureTooGeneral,
                            format!("this use needs another type for `{name}`"),
                        )
                        .label(span, "")
                        .help(format!(
                            "The local definition uses a value of the outer signature's \
                             `{name}`, so its own `{name}` is that same type."
                        )),
                    );
                }
            }
        }
        for variable in variables {
            let namesake = &mut self.solver.variables[variable].namesake;
            if let Namesake::Undecided(_) = namesake {
                *namesake = Namesake::None;
            }
        }
        uses.retain(|&(variable, ..)| {
            matches!(
                self.solver.variables[variable].namesake,
                Namesake::Undecided(_)
            )
        });
        self.early_uses.extend(uses);
    }
}
