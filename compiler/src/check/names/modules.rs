//! What a module offers, and what an `include` brings into scope.

use super::{Entry, Meaning, Space, defined_names};
use crate::check::Checker;
use crate::check::wording::closest;
use crate::diagnostic::{Code, Diagnostic};
use crate::modules::{Module, ModuleId, Origin};
use crate::source::{FileId, Span};
use crate::syntax::ast::{Include, Local, Name, Statement, StatementKind};
use crate::typed::is_operator;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub struct Interface<'a> {
    /// All that it defines itself.
    pub definitions: IndexMap<(Space, &'a str), Entry<'a>, FxBuildHasher>,
    /// The types, members and operators of the module and of all that it includes, in order.
    unqualified: Vec<Entry<'a>>,
    is_incomplete: bool,
    /// It is built into camplc.
    pub is_library: bool,
    pub file: FileId,
}

/// Where the code that is being checked stands.
#[derive(Default)]
pub struct Surroundings<'a> {
    pub is_root: bool,
    pub is_library: bool,
    /// An included file could not be loaded, so nobody knows which types and operators exist.
    pub is_incomplete: bool,
    /// The lists of statements around the code, the innermost last.
    pub statements: Vec<&'a [Statement]>,
    /// The `let`s whose items the code is in.
    pub lets: Vec<&'a [Local]>,
    /// The modules that are included with `(..)`.
    pub opened: Vec<(&'a Name, Option<ModuleId>)>,
    /// The names that this definition has been told about already, since once is enough.
    pub reported: FxHashSet<(Space, &'a str)>,
    /// The last definition with a phrase of the wrong length: its others are likely the same.
    pub miscounted: Option<Span>,
    /// The files whose unqualified names are in scope.
    brought_in: FxHashSet<FileId>,
    /// The names that the file defines, wherever it does.
    own: FxHashMap<(Space, &'a str), Span>,
    /// Where each name that an `include` lists is listed, and what it means.
    listed: FxHashMap<(Space, &'a str), (Span, Meaning)>,
    prelude: Option<FileId>,
    /// The files of the library so far, the Prelude's among them.
    library: FxHashSet<FileId>,
    /// Those of them whose names go no further than the modules that include them.
    parts: FxHashSet<FileId>,
}

impl<'a> Checker<'a> {
    pub(in crate::check) fn module(&mut self, module: &'a Module) {
        let statements = &module.ast.statements;
        let (is_prelude, is_library) =
            (module.origin == Origin::PRELUDE, module.origin.is_library());
        let mut library = std::mem::take(&mut self.surroundings.library);
        library.extend(is_library.then_some(module.file));
        let mut parts = std::mem::take(&mut self.surroundings.parts);
        parts.extend(module.origin.is_part().then_some(module.file));
        self.program
            .library
            .extend(is_library.then_some(module.file));
        self.program
            .devices
            .extend(module.origin.is_device().then_some(module.file));
        let own = statements.iter().flat_map(defined_names);
        self.scope.forget_since(self.scope.built_in);
        self.surroundings = Surroundings {
            is_root: module.origin == Origin::Root,
            is_library,
            library,
            parts,
            statements: vec![statements],
            own: own
                .map(|(space, name)| ((space, name.text.as_str()), name.span))
                .collect(),
            prelude: self
                .surroundings
                .prelude
                .or(is_prelude.then_some(module.file)),
            ..Surroundings::default()
        };
        if let (true, Some(functions)) = (is_prelude, self.functions) {
            self.bring_in(functions);
        }
        self.offer_packed_type(module);
        for statement in statements {
            self.surroundings.reported.clear();
            match &statement.kind {
                StatementKind::Include(include) => {
                    self.include(include, module.includes.get(&statement.span).copied())
                }
                _ => self.statement(statement),
            }
        }
        if module.origin == Origin::BuiltIn {
            self.hide_packed_types();
            self.scope.built_in = self.scope.mark();
        }
        let interface = self.interface(module);
        if module.origin == Origin::Root
            && let Some(run) = interface.definitions.get(&(Space::Process, "run"))
            && let Meaning::Process(run) = run.meaning
        {
            self.program.run = Some(run);
        }
        let id = self.interfaces.push(interface);
        if module.origin == Origin::Functions {
            self.functions = Some(id);
        }
    }

    /// The file that declares the types of lambdas, whose names count as the Prelude's.
    fn functions_file(&self) -> Option<FileId> {
        Some(self.interfaces[self.functions?].file)
    }

    /// Whether a type or a member is for the library alone, as its primitives are.
    pub(in crate::check) fn is_private(&self, member: &str, definition: Span) -> bool {
        member.starts_with("Prim") && self.surroundings.library.contains(&definition.file)
    }

    fn interface(&self, module: &Module) -> Interface<'a> {
        let file = module.file;
        let adopted = self
            .functions_file()
            .filter(|_| module.origin == Origin::PRELUDE);
        let entries = || self.scope.since(self.scope.built_in);
        let is_definition = |entry: &Entry| {
            (entry.definition.file == file || Some(entry.definition.file) == adopted)
                && match entry.space {
                    Space::Type | Space::Member => !self.is_private(entry.name, entry.definition),
                    space => space != Space::Module,
                }
        };
        let is_hidden = |from: FileId| from != file && self.surroundings.parts.contains(&from);
        let is_unqualified = |entry: &Entry| match entry.space {
            _ if is_hidden(entry.definition.file) => false,
            Space::Type | Space::Member => !self.is_private(entry.name, entry.definition),
            Space::Handle => true,
            Space::Value => is_operator(entry.name),
            Space::Process | Space::Module | Space::Channel => false,
        };
        Interface {
            definitions: entries()
                .filter(is_definition)
                .map(|entry| ((entry.space, entry.name), entry))
                .collect(),
            unqualified: entries().filter(is_unqualified).collect(),
            is_incomplete: self.surroundings.is_incomplete,
            is_library: !matches!(module.origin, Origin::Root | Origin::Included),
            file,
        }
    }

    fn include(&mut self, include: &'a Include, target: Option<ModuleId>) {
        self.name_module(&include.module, target);
        match target {
            Some(id) => self.bring_in(id),
            None => self.surroundings.is_incomplete = true,
        }
        if include.opens {
            self.open(&include.module, target);
        }
        let functions = include.functions.iter().map(|name| (Space::Value, name));
        let processes = include.processes.iter().map(|name| (Space::Process, name));
        for (space, name) in functions.chain(processes) {
            match target.and_then(|id| self.offered(id, &include.module, space, name)) {
                Some(entry) => self.list(name, entry),
                None => {
                    self.define(Space::Value, name, Meaning::Broken);
                    self.define(Space::Process, name, Meaning::Broken);
                }
            }
        }
    }

    fn name_module(&mut self, name: &'a Name, target: Option<ModuleId>) {
        let mut meaning = target.map_or(Meaning::Broken, Meaning::Module);
        if let Some(first) = self.scope.latest(Space::Module, &name.text)
            && first.definition.file == name.span.file
            && matches!((first.meaning, meaning), (Meaning::Module(a), Meaning::Module(b)) if a != b)
        {
            let message = format!("two different modules are included as `{}`", name.text);
            self.report(
                Diagnostic::error(Code::ModuleNameTaken, message)
                    .label(name.span, "the second")
                    .label(first.definition, "the first")
                    .help("Give one of them another name: `include \"path\" : OtherName`."),
            );
            meaning = Meaning::Broken;
        }
        self.define(Space::Module, name, meaning);
    }

    fn bring_in(&mut self, id: ModuleId) {
        let functions = self.functions_file();
        let (interface, around) = (&self.interfaces[id], &mut self.surroundings);
        around.is_incomplete |= interface.is_incomplete;
        for &entry in &interface.unqualified {
            let file = entry.definition.file;
            // The library grows, and that must not change what a program's own names mean.
            let is_preludes = [around.prelude, functions].contains(&Some(file));
            let comes_first =
                |other: FileId| other != file && (is_preludes || !around.library.contains(&other));
            let yields = (is_preludes || around.library.contains(&file))
                && (self
                    .scope
                    .latest_since(self.scope.built_in, entry.space, entry.name))
                .is_some_and(|present| comes_first(present.definition.file));
            if !yields && !around.brought_in.contains(&file) {
                self.scope.define(entry);
            }
        }
        around.brought_in.extend(
            interface
                .unqualified
                .iter()
                .map(|entry| entry.definition.file),
        );
    }

    fn list(&mut self, name: &'a Name, entry: Entry<'a>) {
        let (key, text) = ((entry.space, entry.name), entry.name);
        let earlier = self
            .surroundings
            .listed
            .insert(key, (name.span, entry.meaning));
        // At a prompt each entry is a file, and a later one shadows an earlier.
        let is_here = |other: &Span| other.file == name.span.file;
        let clash = if let Some(own) = self.surroundings.own.get(&key).copied().filter(is_here) {
            Some((
                format!("`{text}` is listed in an `include`, and also defined in this file"),
                own,
                "defined here",
            ))
        } else {
            let other =
                earlier.filter(|(first, meaning)| is_here(first) && *meaning != entry.meaning);
            other.map(|(first, _)| {
                (
                    format!("`{text}` is listed from two modules"),
                    first,
                    "first listed here",
                )
            })
        };
        self.note_name(name.span, entry);
        let Some((message, other, label)) = clash else {
            return self.scope.define(entry);
        };
        self.report(
            Diagnostic::error(Code::ListedNameTaken, message)
                .label(name.span, "listed here")
                .label(other, label)
                .help(
                    "Take it off the list. It can still be reached with the name of its module \
                     in front.",
                ),
        );
        self.scope.define(Entry {
            meaning: Meaning::Broken,
            ..entry
        });
    }

    /// A definition of a module. Reports it if there is none.
    pub(super) fn offered(
        &mut self,
        id: ModuleId,
        module: &Name,
        space: Space,
        name: &'a Name,
    ) -> Option<Entry<'a>> {
        let (module, text) = (&module.text, name.text.as_str());
        let definitions = &self.interfaces[id].definitions;
        if let Some(&entry) = definitions.get(&(space, text)) {
            return Some(entry);
        }
        let (noun, other) = match space {
            Space::Value => ("function", Some(("process", Space::Process))),
            Space::Process => ("process", Some(("function", Space::Value))),
            Space::Member => ("constructor or destructor", None),
            _ => (super::unknown::noun(space), None),
        };
        let candidates = definitions
            .keys()
            .filter(|key| key.0 == space)
            .map(|key| key.1);
        let help = if let Some((other_noun, other_space)) = other
            && definitions.contains_key(&(other_space, text))
        {
            format!(
                "`{text}` is a {other_noun}. An `include` lists functions before the `|`, and \
                 processes after it."
            )
        } else if let Some(similar) = closest(text, candidates) {
            format!("Did you mean `{similar}`?")
        } else if Some(self.interfaces[id].file) == self.surroundings.prelude {
            "The manual's page on the Prelude lists all that it has.".to_owned()
        } else {
            "A module offers what it defines itself, at its top level.".to_owned()
        };
        self.report(
            Diagnostic::error(
                Code::NotInModule,
                format!("`{module}` has no {noun} `{text}`"),
            )
            .label(name.span, format!("not in `{module}`"))
            .help(help),
        );
        None
    }
}
