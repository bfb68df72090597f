//! Judges each entry, and keeps those that are sound.

use super::child::{self, Limits};
use super::scope::Scope;
use super::snapshot::Snapshot;
use super::statements;
use super::transcript::{Purpose, Transcript, Typed, parse_as_typed};
use crate::cli::arguments::Reporting;
use crate::cli::streams::complain;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::pipeline::{Compilation, Stage};
use crate::source::{FileId, Sources};
use crate::syntax::ast::{self, Block, ExprKind, StatementKind};
use crate::syntax::{Entry, parse_entry};
use crate::typed::Program;
use std::cell::{Cell, OnceCell};
use std::path::PathBuf;
use std::process::Stdio;

pub struct Session {
    reporting: Reporting,
    limits: Limits,
    transcript: Transcript,
    /// The file that was last asked for, even if it had errors.
    wanted: Option<PathBuf>,
    entries_read: Cell<usize>,
    scope: OnceCell<Scope>,
}

impl Session {
    pub fn new(reporting: Reporting, limits: Limits) -> Self {
        Session {
            reporting,
            limits,
            transcript: Transcript::default(),
            wanted: None,
            entries_read: Cell::new(0),
            scope: OnceCell::new(),
        }
    }

    pub fn scope(&self) -> &Scope {
        self.scope
            .get_or_init(|| Scope::at_end_of(self.transcript.program()))
    }

    /// Gives what to tell the user. A file with errors changes nothing.
    pub fn load(&mut self, file: Option<PathBuf>) -> String {
        self.wanted = file;
        self.start_afresh(Vec::new())
    }

    pub fn reload(&mut self) -> String {
        let entries = self.transcript.entries.iter();
        let includes = entries.filter(|it| it.purpose == Purpose::Includes);
        self.start_afresh(includes.cloned().collect())
    }

    fn start_afresh(&mut self, entries: Vec<Typed>) -> String {
        let disk = Snapshot::default();
        let mut file = None;
        if let Some(path) = &self.wanted {
            let mut alone = Compilation::load(path, &disk);
            alone.check(Severity::Warning);
            alone.sort_diagnostics();
            let verdict = self.reporting.report(&alone.diagnostics, &alone.sources);
            let (Ok(()), Some(root)) = (verdict, alone.root()) else {
                return String::new();
            };
            file = Some((path.clone(), alone.sources[root.file].text.clone()));
        }
        let draft = Transcript {
            file,
            entries,
            disk,
        };
        let mut whole = draft.program();
        whole.check(Severity::Warning);
        whole.diagnostics.retain(Diagnostic::is_error);
        if self
            .reporting
            .report(&whole.diagnostics, &whole.sources)
            .is_err()
        {
            return String::new();
        }
        self.adopt(draft);
        match &self.wanted {
            Some(path) => format!("Loaded {}.\n", path.display()),
            None => "No file is loaded.\n".to_owned(),
        }
    }

    pub fn enter(&mut self, text: &str) {
        match self.read(text) {
            None => {}
            Some((entry, Entry::Expression(value))) => self.show(entry, &value),
            Some((entry, parsed)) if statements::process_in(&parsed).is_some() => {
                self.run(&entry, &|parsed| statements::process_in(parsed).cloned());
            }
            Some((entry, _)) => {
                let mut draft = self.transcript.clone();
                if self.check(&draft, &entry).is_some() {
                    draft.push(entry);
                    self.adopt(draft);
                }
            }
        }
    }

    /// The program in which the expression is `it`.
    pub fn check_expression(&self, text: &str) -> Option<Program> {
        let (entry, _) = self.read(text)?;
        if entry.purpose != Purpose::Shows {
            complain("`:type` needs an expression, or the name of a process.\n");
            return None;
        }
        self.check(&self.transcript.clone(), &entry)
    }

    /// `None` after a syntax error, or if there are only comments.
    fn read(&self, text: &str) -> Option<(Typed, Entry)> {
        let mut entry = Typed {
            number: self.entries_read.get() + 1,
            text: text.to_owned(),
            purpose: Purpose::Defines,
        };
        let (mut sources, mut faults) = (Sources::default(), Vec::new());
        let file = sources.add(entry.path(), text.to_owned());
        let parsed = parse_entry(file, text, &mut faults);
        let includes = |it: &ast::Statement| matches!(it.kind, StatementKind::Include(_));
        entry.purpose = match &parsed {
            Some(Entry::Definitions(it)) if it.statements.is_empty() => return None,
            Some(Entry::Definitions(it)) if it.statements.iter().all(includes) => Purpose::Includes,
            Some(Entry::Expression(_)) => Purpose::Shows,
            _ => Purpose::Defines,
        };
        self.entries_read.set(entry.number);
        self.reporting.report(&faults, &sources).ok()?;
        Some((entry, parsed?))
    }

    fn check(&self, draft: &Transcript, entry: &Typed) -> Option<Program> {
        let mut compilation = draft.extended(entry, &parse_as_typed, false);
        let program = compilation.check(Severity::Warning);
        self.report(&mut compilation, entry).and(program)
    }

    fn show(&mut self, entry: Typed, value: &ast::Expr) {
        let mut compilation = self.transcript.extended(&entry, &parse_as_typed, true);
        let object = compilation.emit(Stage::Obj);
        if object.is_none()
            && let Some((callee, _)) = as_call(value)
            && let Some(process) = self.scope().only_process(callee)
        {
            let counts = [&process.signature.inputs, &process.signature.outputs].map(Vec::len);
            return self.run(&entry, &|parsed| {
                let Entry::Expression(value) = parsed else {
                    return None;
                };
                let (callee, values) = as_call(value)?;
                Some(statements::call_with_channels(callee, values, counts))
            });
        }
        if let Some(object) = self.report(&mut compilation, &entry).and(object)
            && self.execute(&object, Stdio::null())
        {
            self.transcript.push(entry);
            self.scope.take();
        }
    }

    /// Runs the commands that the entry stands for as the program's first process.
    fn run(&self, entry: &Typed, commands: &dyn Fn(&Entry) -> Option<Block>) {
        let compile = |is_started: bool| {
            let parse = |file: FileId, text: &str, faults: &mut Vec<Diagnostic>| {
                let block = parse_entry(file, text, faults).and_then(|it| commands(&it));
                let starter = block
                    .as_ref()
                    .filter(|_| is_started)
                    .map(statements::starter);
                let own = block
                    .into_iter()
                    .map(Entry::Commands)
                    .flat_map(statements::of_entry);
                let statements = own.chain(starter).collect();
                ast::File { statements }
            };
            self.transcript.extended(entry, &parse, false)
        };
        let mut compilation = compile(true);
        let object = compilation.emit(Stage::Obj);
        // Advice on a name must not point to the `run` that is added here.
        if compilation
            .diagnostics
            .iter()
            .any(|it| it.code == Code::OutOfReach)
        {
            compilation = compile(false);
            compilation.check(Severity::Warning);
        }
        if let Some(object) = self.report(&mut compilation, entry).and(object) {
            self.execute(&object, Stdio::inherit());
        }
    }

    /// Whether the program ended well.
    fn execute(&self, object: &[u8], input: Stdio) -> bool {
        let outcome = child::run(object, input, &self.limits);
        outcome.map_err(|fault| self.reporting.fail(fault)) == Ok(true)
    }

    /// `None` if the entry is refused. Warnings about earlier entries and files are not repeated.
    fn report(&self, compilation: &mut Compilation, entry: &Typed) -> Option<()> {
        let sources = &compilation.sources;
        let is_new = |file: FileId| {
            let path = &sources[file].path;
            *path == entry.path() || (path.is_file() && !self.transcript.disk.has_read(path))
        };
        let diagnostics = &mut compilation.diagnostics;
        diagnostics.retain(|it| it.is_error() || it.span().is_some_and(|it| is_new(it.file)));
        diagnostics.sort_by_key(Diagnostic::span);
        self.reporting.report(diagnostics, sources).ok()
    }

    fn adopt(&mut self, transcript: Transcript) {
        self.transcript = transcript;
        self.scope.take();
    }
}

/// `name` or `name(values)`, which may turn out to mean a process.
fn as_call(value: &ast::Expr) -> Option<(&ast::Path, &[ast::Expr])> {
    match &value.kind {
        ExprKind::Name(path) => Some((path, &[])),
        ExprKind::Call(path, values) => Some((path, values)),
        _ => None,
    }
}
