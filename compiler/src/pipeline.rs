//! The way through the stages, shared by the command line and the language server.

use crate::check;
use crate::codegen::{self, Output};
use crate::derive;
use crate::diagnostic::{Diagnostic, Severity};
use crate::modules::{self, Module, Modules};
use crate::services;
use crate::source::{Files, Sources, Span};
use crate::testing::{self, Entry};
use crate::trace::{self, Tracing};
use crate::typed::{ProcessId, Program};
use crate::{lower, optimise, ownership, remote, total};
use std::path::Path;

/// Where to stop, for `--emit`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Stage {
    /// The syntax tree
    Ast,
    /// The type of each definition
    Types,
    /// The optimised continuation-passing form
    Cps,
    /// Cranelift's intermediate form
    Clif,
    /// Assembly
    Asm,
    /// An object file
    Obj,
}

/// One program on its way through the stages. A stage that gives `None` has left an error here.
pub struct Compilation {
    pub sources: Sources,
    pub modules: Modules,
    pub diagnostics: Vec<Diagnostic>,
    /// If set before [`Self::emit`], the program is made to log its run.
    pub tracing: Option<Tracing>,
    /// Likewise, it starts at tests in place of `run`.
    pub entry: Option<Entry>,
}

impl Compilation {
    /// Reads and parses a file and all that it includes.
    pub fn load(root: &Path, files: &dyn Files) -> Self {
        let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
        let modules = modules::load(root, files, &mut sources, &mut diagnostics);
        Compilation {
            sources,
            modules,
            diagnostics,
            tracing: None,
            entry: None,
        }
    }

    /// `None` if the file could not be read.
    pub fn root(&self) -> Option<&Module> {
        self.modules.values().next_back()
    }

    /// `unserved` is how grave a channel of `run` is that leads to no service.
    pub fn check(&mut self, unserved: Severity) -> Option<Program> {
        self.root()?;
        let mut program = check::check(&self.modules, &mut self.diagnostics)?;
        if let Some(entry) = self.entry {
            // Whoever has found the tests has shown the warnings.
            self.diagnostics.retain(Diagnostic::is_error);
            testing::enter(&mut program, self.root()?.file, entry);
        }
        self.diagnostics
            .extend(services::judge(&mut program, unserved));
        (!self.has_errors()).then_some(program)
    }

    /// Adds an error for whatever may spin.
    pub fn prove_total(&mut self, program: &mut Program) {
        let services = program
            .run
            .map_or(Vec::new(), |run| services::asked_for(program, run));
        self.diagnostics
            .extend(total::check(program, &services, &self.sources));
    }

    /// The result of a stage: text, or for [`Stage::Obj`] an object file.
    pub fn emit(&mut self, stage: Stage) -> Option<Vec<u8>> {
        let root = self.root()?;
        let start = Span::at(root.file, 0);
        match stage {
            Stage::Ast => (!self.has_errors()).then(|| root.ast.to_string().into_bytes()),
            Stage::Types => Some(
                self.check(Severity::Warning)?
                    .signatures(start.file)
                    .into_bytes(),
            ),
            _ => {
                let mut program = self.check(Severity::Error)?;
                let Some(mut run) = program.run else {
                    self.diagnostics
                        .push(services::missing_run(&program, start));
                    return None;
                };
                if let Some(tracing) = &mut self.tracing {
                    run = trace::instrument(&mut program, run, tracing);
                }
                let asked = services::asked_for(&program, run);
                remote::add_devices(&mut program, asked);
                derive::expand(&mut program, &self.modules);
                let root = services::connect(&mut program, run);
                let code = self.generate(&program, root, stage);
                code.map_err(|error| self.diagnostics.push(error)).ok()
            }
        }
    }

    fn generate(
        &self,
        typed: &Program,
        root: ProcessId,
        stage: Stage,
    ) -> Result<Vec<u8>, Diagnostic> {
        let mut program = lower::lower(typed, root)?;
        optimise::optimise(&mut program);
        ownership::count_references(&mut program);
        optimise::finish(&mut program);
        let output = match stage {
            Stage::Clif => Output::Clif,
            Stage::Asm => Output::Assembly,
            Stage::Obj => Output::Object,
            _ => return Ok(program.to_string().into_bytes()),
        };
        codegen::generate(&program, &self.sources, output)
    }

    fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// In the order of reading: included files first, and each from the top.
    pub fn sort_diagnostics(&mut self) {
        let rank = |span: Span| {
            self.modules
                .values()
                .position(|module| module.file == span.file)
        };
        self.diagnostics
            .sort_by_cached_key(|it| it.span().map(|span| (rank(span), span.start)));
    }
}
