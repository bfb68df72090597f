//! Finds the file that each `include` means.

use super::library::{self, FUNCTIONS, SERVICES};
use super::{Module, ModuleId, Modules, Origin, read_text};
use crate::abi::BUILT_IN;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{EXTENSIONS, FileId, Files, Sources, Span};
use crate::syntax::{self, ast};
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// Gives no modules at all if the root cannot be read.
pub fn load(
    root: &Path,
    files: &dyn Files,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Modules {
    let text = match read_text(files, root) {
        Ok(text) => text,
        Err(fault) => {
            diagnostics.push(fault);
            return Modules::new();
        }
    };
    let whole = Piece {
        path: root.to_owned(),
        identity: files.identify(root).unwrap_or_else(|_| root.to_owned()),
        text,
        parse: &syntax::parse,
    };
    load_pieces(vec![whole], files, sources, diagnostics)
}

/// One of several texts that make up the root module, as the entries at a prompt do.
pub struct Piece<'a> {
    pub path: PathBuf,
    /// An `include` is looked for beside the path, and then beside this.
    pub identity: PathBuf,
    pub text: String,
    pub parse: &'a Parser<'a>,
}

pub type Parser<'a> = dyn Fn(FileId, &str, &mut Vec<Diagnostic>) -> ast::File + 'a;

/// The last piece counts as the root's file, so only its `run` starts the program.
pub fn load_pieces(
    pieces: Vec<Piece>,
    files: &dyn Files,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Modules {
    let mut loader = Loader {
        files,
        sources,
        diagnostics,
        modules: Modules::new(),
        loaded: FxHashMap::default(),
        chain: Vec::new(),
    };
    loader.add(
        Found::built_in(BUILT_IN, Origin::BuiltIn),
        SERVICES.to_owned(),
    );
    loader.add(
        Found::built_in(&format!("{BUILT_IN}/Functions.campl"), Origin::Functions),
        FUNCTIONS.to_owned(),
    );
    let read = |piece: Piece| {
        let found = Found {
            path: piece.path,
            identity: piece.identity,
            origin: Origin::Root,
        };
        loader.read(&found, piece.text, piece.parse)
    };
    let root = pieces.into_iter().map(read).reduce(|mut root, piece| {
        root.file = piece.file;
        root.ast.statements.extend(piece.ast.statements);
        root.includes.extend(piece.includes);
        root
    });
    if let Some(root) = root {
        loader.modules.push(root);
    }
    loader.modules
}

struct Loader<'a> {
    files: &'a dyn Files,
    sources: &'a mut Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    modules: Modules,
    loaded: FxHashMap<PathBuf, ModuleId>,
    /// The files that are being loaded, from the root inwards, each with the `include` it is at.
    chain: Vec<(Found, Span)>,
}

#[derive(Clone)]
struct Found {
    path: PathBuf,
    identity: PathBuf,
    origin: Origin,
}

impl Found {
    fn built_in(name: &str, origin: Origin) -> Self {
        Found {
            path: name.into(),
            identity: name.into(),
            origin,
        }
    }

    fn in_library(name: &'static str) -> Self {
        Found::built_in(&format!("{BUILT_IN}/{name}.campl"), Origin::Library(name))
    }
}

impl Loader<'_> {
    /// Parses a text, and adds the modules that it includes.
    fn read(&mut self, found: &Found, text: String, parse: &Parser) -> Module {
        let file = self.sources.add(found.path.clone(), text);
        let ast = parse(file, &self.sources[file].text, self.diagnostics);
        let mut includes = FxHashMap::default();
        for statement in &ast.statements {
            if let ast::StatementKind::Include(include) = &statement.kind {
                self.chain.push((found.clone(), statement.span));
                match self.follow(found, include, statement.span) {
                    Ok(module) => drop(includes.insert(statement.span, module)),
                    Err(fault) => self.diagnostics.push(fault),
                }
                self.chain.pop();
            }
        }
        Module {
            file,
            origin: found.origin,
            ast,
            includes,
        }
    }

    fn add(&mut self, found: Found, text: String) -> ModuleId {
        let module = self.read(&found, text, &syntax::parse);
        let module = self.modules.push(module);
        self.loaded.insert(found.identity, module);
        if let Origin::Library(name) = found.origin
            && let Some(device) = library::device_of(name)
        {
            self.add(Found::in_library(device), library::text(device).to_owned());
        }
        module
    }

    fn follow(
        &mut self,
        from: &Found,
        include: &ast::Include,
        span: Span,
    ) -> Result<ModuleId, Diagnostic> {
        let found = self.find(from, include)?;
        if let Some(&module) = self.loaded.get(&found.identity) {
            return Ok(module);
        }
        if let Some(first) = self
            .chain
            .iter()
            .position(|(it, _)| it.identity == found.identity)
        {
            return Err(cycle(&self.chain[first..], span));
        }
        let text = match found.origin {
            Origin::Library(name) => library::text(name).to_owned(),
            _ => read_text(self.files, &found.path)
                .map_err(|fault| fault.label(span, "included here"))?,
        };
        Ok(self.add(found, text))
    }

    fn find(&self, from: &Found, include: &ast::Include) -> Result<Found, Diagnostic> {
        let name = &include.module.text;
        let beside = |file: &Path| -> Vec<PathBuf> {
            let folder = file.parent().unwrap_or(Path::new(""));
            match &include.path {
                Some(path) => vec![folder.join(&path.text)],
                None => EXTENSIONS
                    .iter()
                    .map(|it| folder.join(format!("{name}.{it}")))
                    .collect(),
            }
        };
        let built_in = match &include.path {
            None => library::find(name),
            Some(path) => library::find_private(&path.text).filter(|_| from.origin.is_library()),
        };
        let built_in = built_in.map(Found::in_library);
        if let Some(found) = built_in.as_ref().filter(|_| from.origin.is_library()) {
            return Ok(found.clone());
        }
        // A file that is a symbolic link may have its neighbours at either end of the link.
        let mut candidates = [beside(&from.path), beside(&from.identity)].concat();
        if built_in
            .as_ref()
            .is_some_and(|it| it.origin == Origin::PRELUDE)
        {
            candidates.extend(beside(&self.chain[0].0.path));
        }
        let on_disk = candidates.into_iter().find_map(|path| {
            Some(Found {
                identity: self.files.identify(&path).ok()?,
                path,
                origin: Origin::Included,
            })
        });
        on_disk.or(built_in).ok_or_else(|| {
            let tried: Vec<_> = beside(&from.path)
                .iter()
                .map(|it| format!("`{}`", it.display()))
                .collect();
            let help = match include.path {
                Some(_) => {
                    "The path starts from the folder of the file that includes it.".to_owned()
                }
                None => format!(
                    "For a file in another folder, write `include \"path/{name}.campl\" : {name}`."
                ),
            };
            Diagnostic::error(
                Code::MissingModule,
                format!("cannot find the module `{name}`"),
            )
            .label(
                include.path.as_ref().unwrap_or(&include.module).span,
                format!("there is no file {}", tried.join(" or ")),
            )
            .help(help)
        })
    }
}

fn cycle(links: &[(Found, Span)], closing: Span) -> Diagnostic {
    let files = links
        .iter()
        .chain(links.first())
        .map(|(it, _)| format!("`{}`", it.path.display()));
    let message = format!(
        "these includes form a cycle: {}",
        files.collect::<Vec<_>>().join(" -> ")
    );
    let fault = Diagnostic::error(Code::IncludeCycle, message)
        .label(closing, "this closes the cycle")
        .help("Move what the files share into a module that includes none of them.");
    links[..links.len() - 1]
        .iter()
        .fold(fault, |fault, (_, span)| {
            fault.label(*span, "part of the cycle")
        })
}

/// The statements of the built-in Prelude, for advice to a program that has not included it.
pub fn prelude_statements() -> &'static [ast::Statement] {
    static PARSED: LazyLock<ast::File> = LazyLock::new(|| {
        syntax::parse(
            FileId::from_u32(0),
            &[FUNCTIONS, library::text("Prelude")].concat(),
            &mut Vec::new(),
        )
    });
    &PARSED.statements
}
