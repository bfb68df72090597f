//! The names that can be used at the prompt.

use crate::check::{self, Symbol, SymbolKind};
use crate::pipeline::Compilation;
use crate::source::Sources;
use crate::syntax::ast::Path;
use crate::typed::{Function, Process, Program};

pub struct Scope {
    pub symbols: Vec<Symbol>,
    pub program: Program,
    pub sources: Sources,
}

impl Scope {
    pub fn at_end_of(compilation: Compilation) -> Self {
        Scope {
            symbols: check::index(&compilation.modules).top_level,
            program: check::check(&compilation.modules, &mut Vec::new()).unwrap_or_default(),
            sources: compilation.sources,
        }
    }

    /// One for each name space that has it. An operator may stand in brackets.
    pub fn named(&self, name: &str) -> impl Iterator<Item = &Symbol> {
        let bracketed = name.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
        let name = bracketed.unwrap_or(name).trim();
        self.symbols.iter().filter(move |it| it.name == name)
    }

    pub fn function(&self, symbol: &Symbol) -> Option<&Function> {
        let mut functions = self.program.functions.values();
        functions.rfind(|it| it.span == symbol.definition && !it.nested)
    }

    pub fn process(&self, symbol: &Symbol) -> Option<&Process> {
        let mut processes = self.program.processes.values();
        processes.find(|it| it.span == symbol.definition)
    }

    /// The process of this name, unless a function has it too.
    pub fn only_process(&self, path: &Path) -> Option<&Process> {
        let module = path.module.iter().map(|it| format!("{}.", it.text));
        let name = module.collect::<String>() + &path.name.text;
        match self.named(&name).collect::<Vec<_>>()[..] {
            [only] if only.kind == SymbolKind::Process => self.process(only),
            _ => None,
        }
    }
}
