//! What a session has accepted, and the program that it makes: one root module of many pieces.

use super::snapshot::Snapshot;
use super::statements;
use crate::abi::BUILT_IN;
use crate::diagnostic::Diagnostic;
use crate::modules::{Parser, Piece, load_pieces};
use crate::pipeline::Compilation;
use crate::source::{FileId, Files, Sources};
use crate::syntax::{self, ast, is_name_character, parse_entry};
use std::path::PathBuf;

const PRINTER: &str = include_str!("printer.campl");

#[derive(Clone, Default)]
pub struct Transcript {
    /// The path and the text of the file that is loaded.
    pub file: Option<(PathBuf, String)>,
    pub entries: Vec<Typed>,
    pub disk: Snapshot,
}

#[derive(Clone)]
pub struct Typed {
    pub number: usize,
    pub text: String,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// It has nothing but `include`s.
    Includes,
    Defines,
    Shows,
}

impl Typed {
    /// What diagnostics call it.
    pub fn path(&self) -> PathBuf {
        format!("<entry {}>", self.number).into()
    }
}

impl Transcript {
    /// An earlier value that nothing has used is dropped, so answers do not get slower.
    pub fn push(&mut self, entry: Typed) {
        let last = self
            .entries
            .iter()
            .rposition(|it| it.purpose == Purpose::Shows);
        let replaced = last.filter(|_| entry.purpose == Purpose::Shows);
        self.entries.push(entry);
        let uses_it = |entry: &Typed| {
            let mut words = entry.text.split(|it| !is_name_character(it));
            words.any(|word| word == statements::IT)
        };
        if let Some(at) = replaced.filter(|at| !self.entries[at + 1..].iter().any(uses_it)) {
            self.entries.remove(at);
        }
    }

    pub fn program(&self) -> Compilation {
        self.program_with(Vec::new())
    }

    /// With one more entry, and if `is_printed`, a `run` that prints its value.
    pub fn extended(&self, entry: &Typed, parse: &Parser, is_printed: bool) -> Compilation {
        let printer = is_printed.then(|| built_in(PRINTER));
        self.program_with(
            [self.piece(entry, parse)]
                .into_iter()
                .chain(printer)
                .collect(),
        )
    }

    fn program_with(&self, last: Vec<Piece>) -> Compilation {
        let file = self.file.iter().map(|(path, text)| Piece {
            path: path.clone(),
            identity: self.disk.identify(path).unwrap_or_else(|_| path.clone()),
            text: text.clone(),
            parse: &syntax::parse,
        });
        // It comes after the file, which must mean what it does on its own.
        let mut prelude = built_in("include Prelude (..)");
        prelude.identity = self.beside_file().unwrap_or(prelude.identity);
        let entries = self
            .entries
            .iter()
            .map(|it| self.piece(it, &parse_as_typed));
        let pieces = file.chain([prelude]).chain(entries).chain(last).collect();
        let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
        Compilation {
            modules: load_pieces(pieces, &self.disk, &mut sources, &mut diagnostics),
            sources,
            diagnostics,
            tracing: None,
            entry: None,
        }
    }

    fn piece<'a>(&self, entry: &Typed, parse: &'a Parser) -> Piece<'a> {
        Piece {
            path: entry.path(),
            identity: self.beside_file().unwrap_or_else(|| entry.path()),
            text: entry.text.clone(),
            parse,
        }
    }

    fn beside_file(&self) -> Option<PathBuf> {
        Some(self.file.as_ref()?.0.with_file_name("<entry>"))
    }
}

pub fn parse_as_typed(file: FileId, text: &str, diagnostics: &mut Vec<Diagnostic>) -> ast::File {
    let statements = parse_entry(file, text, diagnostics).map(statements::of_entry);
    ast::File {
        statements: statements.unwrap_or_default(),
    }
}

fn built_in(text: &str) -> Piece<'static> {
    let path = PathBuf::from(format!("{BUILT_IN}/prompt"));
    Piece {
        identity: path.clone(),
        path,
        text: text.to_owned(),
        parse: &syntax::parse,
    }
}
