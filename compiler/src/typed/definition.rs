//! What functions and processes have in common.

use super::{FunctionId, ProcessId, Program, TypeVariable};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Definition {
    Function(FunctionId),
    Process(ProcessId),
}

impl Definition {
    pub fn generics(self, program: &Program) -> &[TypeVariable] {
        match self {
            Definition::Function(id) => &program.functions[id].generics,
            Definition::Process(id) => &program.processes[id].generics,
        }
    }

    pub fn name(self, program: &Program) -> (&str, Span) {
        match self {
            Definition::Function(id) => (&program.functions[id].name, program.functions[id].span),
            Definition::Process(id) => (&program.processes[id].name, program.processes[id].span),
        }
    }

    pub fn is_nested(self, program: &Program) -> bool {
        match self {
            Definition::Function(id) => program.functions[id].nested,
            Definition::Process(id) => program.processes[id].nested,
        }
    }

    pub fn span(self, program: &Program) -> Span {
        self.name(program).1
    }

    /// Adds a copy, which binds the same locals and channels.
    pub fn duplicate(self, program: &mut Program) -> Definition {
        match self {
            Definition::Function(id) => {
                Definition::Function(program.functions.push(program.functions[id].clone()))
            }
            Definition::Process(id) => {
                Definition::Process(program.processes.push(program.processes[id].clone()))
            }
        }
    }
}
