//! Where a name is used, in every file of the workspace that can see its definition.

use super::workspace::{Analysis, Workspace, identity};
use super::{folders, lookup, places};
use crate::check::{Symbol, SymbolKind};
use crate::source::{FileId, Span};
use lsp_types::{Location, ReferenceParams, TextDocumentPositionParams};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::path::PathBuf;

/// A definition, in terms that hold in the analysis of any file.
pub struct Target<'a> {
    pub symbol: &'a Symbol,
    /// The identity of its file.
    pub file: PathBuf,
    /// The document that asks, and its analysis.
    pub asker: PathBuf,
    pub analysis: &'a Analysis,
    /// The name at the cursor. For a channel, that may be the keyword of a command.
    pub cursor: Span,
}

pub fn references(workspace: &Workspace, request: ReferenceParams) -> Option<Vec<Location>> {
    let target = Target::at(workspace, &request.text_document_position)?;
    let wants_definition = request.context.include_declaration;
    let mut locations = Vec::new();
    for analysis in target.files(workspace, &[&target.symbol.name]) {
        let uses = target.occurrences(&analysis).into_iter();
        let uses = uses.filter(|(_, is_binder)| wants_definition || !is_binder);
        locations.extend(uses.filter_map(|(span, _)| workspace.location(&analysis, span)));
    }
    if wants_definition && target.is_built_in() {
        locations.extend(workspace.location(target.analysis, target.symbol.definition));
    }
    Some(locations)
}

impl<'a> Target<'a> {
    pub fn at(workspace: &'a Workspace, at: &TextDocumentPositionParams) -> Option<Self> {
        let (analysis, (cursor, symbol)) = lookup::occurrence(workspace, at)?;
        Some(Target {
            symbol,
            file: file_identity(analysis, symbol.definition.file),
            asker: places::path(&at.text_document.uri),
            analysis,
            cursor: *cursor,
        })
    }

    pub fn is_built_in(&self) -> bool {
        !self.file.is_absolute()
    }

    /// The files that hold one of these words and can see the definition, each as a root.
    pub fn files(&self, workspace: &Workspace, words: &[&str]) -> Vec<Analysis> {
        let mut paths = vec![self.asker.clone()];
        if !matches!(self.symbol.kind, SymbolKind::Variable | SymbolKind::Channel) {
            let sources = self.analysis.compilation.sources.iter();
            let included = sources
                .map(|(_, it)| it.path.clone())
                .filter(|it| it.is_absolute());
            paths.extend(workspace.documents().map(|it| places::path(&it.uri)));
            let mut closed = Vec::from_iter(included.chain(workspace.folders.sources()));
            closed.extend(
                [&self.asker, &self.file]
                    .into_iter()
                    .flat_map(|it| folders::sources_beside(it)),
            );
            closed.sort();
            paths.extend(closed);
        }
        let mut seen = FxHashSet::default();
        let has_word = |text: String| words.iter().any(|word| text.contains(word));
        paths.retain(|it| seen.insert(identity(it)) && workspace.text(it).is_some_and(has_word));
        let analyses = paths.iter().map(|it| workspace.draft_with(it, &[]));
        analyses
            .filter(|it| self.definition_in(it).is_some())
            .collect()
    }

    fn definition_in(&self, analysis: &Analysis) -> Option<Span> {
        let mut files = analysis.compilation.sources.iter().map(|(file, _)| file);
        let file = files.find(|&it| file_identity(analysis, it) == self.file)?;
        Some(Span {
            file,
            ..self.symbol.definition
        })
    }

    /// Where the root of an analysis spells the name, in order, and whether it is bound there.
    pub fn occurrences(&self, analysis: &Analysis) -> BTreeSet<(Span, bool)> {
        let binders = tied(analysis, self.definition_in(analysis));
        let occurrences = analysis.index().occurrences.iter();
        let meant = occurrences
            .filter(|(_, it)| it.name == self.symbol.name && binders.contains(&it.definition));
        meant
            .filter_map(|(span, it)| {
                Some((spelt(analysis, *span, &it.name)?, *span == it.definition))
            })
            .collect()
    }
}

/// The name within an occurrence, without an operator's brackets. `None` where it is only implied.
pub fn spelt(analysis: &Analysis, occurrence: Span, name: &str) -> Option<Span> {
    let text = analysis.compilation.sources.text(occurrence);
    let start = occurrence.start + text.find(name)? as u32;
    let is_alone = text == name || text.trim_matches(['(', ')']).trim() == name;
    is_alone.then_some(Span {
        start,
        end: start + name.len() as u32,
        ..occurrence
    })
}

pub fn file_identity(analysis: &Analysis, file: FileId) -> PathBuf {
    match &analysis.compilation.sources[file].path {
        path if path.is_absolute() => identity(path),
        built_in => built_in.clone(),
    }
}

/// A binder, and those that must have the same name.
fn tied(analysis: &Analysis, binder: Option<Span>) -> FxHashSet<Span> {
    let index = analysis.index();
    // One `lost c` serves every arm `c from pool` of its race.
    let channels = index
        .occurrences
        .iter()
        .filter(|(_, it)| it.kind == SymbolKind::Channel);
    let uses = channels.map(|(span, it)| [*span, it.definition]);
    let ties: Vec<_> = index.ties.iter().copied().chain(uses).collect();
    let mut found = FxHashSet::from_iter(binder);
    loop {
        let known = found.len();
        for pair in &ties {
            if pair.iter().any(|it| found.contains(it)) {
                found.extend(pair);
            }
        }
        if found.len() == known {
            return found;
        }
    }
}
