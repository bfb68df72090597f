//! The open documents, and what the compiler makes of each.

use super::folders::Folders;
use super::places;
use crate::check::{self, Index};
use crate::diagnostic::Severity;
use crate::modules::read_text;
use crate::pipeline::Compilation;
use crate::source::{Disk, FileId, Files, SourceFile, Span};
use crate::syntax::ast;
use indexmap::IndexMap;
use lsp_types::{Location, Position, Range, Uri};
use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::{fs, io};
use tempfile::TempDir;

#[derive(Default)]
pub struct Workspace {
    /// By their paths. A file and a link to it are two documents, each with its own text.
    documents: IndexMap<PathBuf, Document>,
    /// Holds copies of the built-in modules, so that an editor can open them.
    built_in: OnceCell<Option<TempDir>>,
    pub folders: Folders,
}

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
    pub identity: PathBuf,
    analysis: OnceCell<Analysis>,
}

/// One document, checked as the root of a program.
pub struct Analysis {
    pub compilation: Compilation,
    index: OnceCell<Index>,
}

impl Workspace {
    pub fn set(&mut self, uri: Uri, version: i32, text: String) {
        self.forget_analyses();
        // Decoding drops a byte-order mark, but the editor counts it as a character.
        let text = text
            .strip_prefix('\u{FEFF}')
            .map_or(text.clone(), |rest| format!("\u{200B}{rest}"));
        let path = places::path(&uri);
        let document = Document {
            uri,
            version,
            text,
            identity: identity(&path),
            analysis: OnceCell::new(),
        };
        self.documents.insert(path, document);
    }

    pub fn close(&mut self, uri: &Uri) {
        self.forget_analyses();
        self.documents.shift_remove(&places::path(uri));
    }

    /// Any document may include the one that changed.
    pub fn forget_analyses(&mut self) {
        for document in self.documents.values_mut() {
            document.analysis.take();
        }
    }

    /// The copies of built-in modules are left out: they check only as what they are.
    pub fn documents(&self) -> impl Iterator<Item = &Document> {
        let copies = self
            .built_in
            .get()
            .and_then(Option::as_ref)
            .map(|it| identity(it.path()));
        let is_copy = move |path: &Path| copies.as_ref().is_some_and(|it| path.starts_with(it));
        self.documents
            .values()
            .filter(move |document| !is_copy(&document.identity))
    }

    pub fn document(&self, uri: &Uri) -> Option<&Document> {
        self.documents.get(&places::path(uri))
    }

    /// The document that is open under this path, or else under another path to the same file.
    fn document_at(&self, path: &Path) -> Option<&Document> {
        self.documents.get(path).or_else(|| {
            let identity = identity(path);
            self.documents.values().find(|it| it.identity == identity)
        })
    }

    /// `None` unless the document is open, and is text.
    pub fn analysis(&self, uri: &Uri) -> Option<&Analysis> {
        Some(self.analysis_of(self.document(uri)?)).filter(|it| it.compilation.root().is_some())
    }

    pub fn analysis_of<'a>(&self, document: &'a Document) -> &'a Analysis {
        document.analysis.get_or_init(|| {
            let mut analysis = self.draft(&document.uri, &document.text);
            analysis.compilation.check(Severity::Warning);
            analysis
        })
    }

    /// What a document would be with another text. It is parsed, and checked only if indexed.
    pub fn draft(&self, uri: &Uri, text: &str) -> Analysis {
        let path = places::path(uri);
        self.draft_with(&path, &[(identity(&path), text.to_owned())])
    }

    /// The same for any file, open or not, with other texts for the files of these identities.
    pub fn draft_with(&self, path: &Path, replaced: &[(PathBuf, String)]) -> Analysis {
        let workspace = self;
        Analysis {
            compilation: Compilation::load(
                path,
                &Unsaved {
                    workspace,
                    replaced,
                },
            ),
            index: OnceCell::new(),
        }
    }

    /// As the editor has it, or else the disk.
    pub fn text(&self, path: &Path) -> Option<String> {
        let (workspace, replaced) = (self, &[]);
        read_text(
            &Unsaved {
                workspace,
                replaced,
            },
            path,
        )
        .ok()
    }

    /// `None` for a built-in module.
    pub fn uri(&self, file: &SourceFile) -> Option<Uri> {
        let path = Some(&file.path).filter(|path| path.is_absolute())?;
        self.document_at(path)
            .map(|document| document.uri.clone())
            .or_else(|| places::uri(&identity(path)))
    }

    pub fn location(&self, analysis: &Analysis, span: Span) -> Option<Location> {
        let file = &analysis.compilation.sources[span.file];
        let uri = self.uri(file).or_else(|| self.copy_of_built_in(file))?;
        Some(Location::new(uri, analysis.range(span)))
    }

    fn copy_of_built_in(&self, file: &SourceFile) -> Option<Uri> {
        let folder = self
            .built_in
            .get_or_init(|| TempDir::with_prefix("camplc-").ok())
            .as_ref()?;
        let name = file.path.file_name()?.to_str()?.trim_matches(['<', '>']);
        let path = folder.path().join(name).with_extension("campl");
        fs::write(&path, &file.text).ok()?;
        places::uri(&path)
    }
}

impl Analysis {
    pub fn file(&self) -> FileId {
        self.compilation.root().expect("the document is text").file
    }

    pub fn statements(&self) -> &[ast::Statement] {
        self.compilation
            .root()
            .map_or(&[], |root| &root.ast.statements)
    }

    pub fn text(&self) -> &str {
        &self.compilation.sources[self.file()].text
    }

    pub fn index(&self) -> &Index {
        self.index
            .get_or_init(|| check::index(&self.compilation.modules))
    }

    pub fn offset(&self, position: Position) -> u32 {
        places::offset(&self.compilation.sources[self.file()], position)
    }

    pub fn range(&self, span: Span) -> Range {
        places::range(&self.compilation.sources, span)
    }
}

/// The disk as it would be if every document were saved.
struct Unsaved<'a> {
    workspace: &'a Workspace,
    replaced: &'a [(PathBuf, String)],
}

impl Files for Unsaved<'_> {
    fn read(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>> {
        let identity = identity(path);
        let replaced = self.replaced.iter().find(|(it, _)| *it == identity);
        let open = || Some(&self.workspace.document_at(path)?.text);
        match replaced.map(|(_, text)| text).or_else(open) {
            Some(text) => Ok(text.clone().into()),
            None => Disk.read(path, limit),
        }
    }

    fn identify(&self, path: &Path) -> io::Result<PathBuf> {
        match self.workspace.document_at(path) {
            Some(_) => Ok(identity(path)),
            None => Disk.identify(path),
        }
    }
}

/// Works also for a file that has never been saved.
pub fn identity(path: &Path) -> PathBuf {
    let unsaved = || Some(Disk.identify(path.parent()?).ok()?.join(path.file_name()?));
    Disk.identify(path)
        .ok()
        .or_else(unsaved)
        .unwrap_or_else(|| path.to_owned())
}
