//! The folders that the editor has open, and the source files in them.

use super::places;
use crate::source::EXTENSIONS;
use lsp_types::WorkspaceFoldersChangeEvent;
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Folders(Vec<PathBuf>);

impl Folders {
    /// From the parameters of `initialize`. An older editor names just a root.
    pub fn at_start(parameters: &Value) -> Self {
        let folders = parameters["workspaceFolders"]
            .as_array()
            .into_iter()
            .flatten();
        let uris = folders.map(|it| &it["uri"]).chain([&parameters["rootUri"]]);
        let uris = uris.filter_map(|it| places::well_formed(it.as_str()?).parse().ok());
        let mut paths: Vec<_> = uris.map(|uri| places::path(&uri)).collect();
        paths.sort();
        paths.dedup();
        Folders(paths)
    }

    pub fn change(&mut self, change: WorkspaceFoldersChangeEvent) {
        let removed: Vec<_> = change
            .removed
            .iter()
            .map(|it| places::path(&it.uri))
            .collect();
        self.0.retain(|it| !removed.contains(it));
        self.0
            .extend(change.added.iter().map(|it| places::path(&it.uri)));
    }

    /// At any depth, but not in hidden folders or behind a link to a folder.
    pub fn sources(&self) -> Vec<PathBuf> {
        let (mut pending, mut sources) = (self.0.clone(), Vec::new());
        while let Some(folder) = pending.pop() {
            let (files, folders) = contents(&folder);
            sources.extend(files);
            pending.extend(folders);
        }
        sources
    }
}

pub fn sources_beside(file: &Path) -> Vec<PathBuf> {
    file.parent().map(|it| contents(it).0).unwrap_or_default()
}

/// The source files of a folder, and the folders in it.
fn contents(folder: &Path) -> (Vec<PathBuf>, Vec<PathBuf>) {
    let (mut files, mut folders) = (Vec::new(), Vec::new());
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = entry.path();
        if entry.file_type().is_ok_and(|it| it.is_dir()) {
            let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            folders.extend((!is_hidden).then_some(path));
        } else if path
            .extension()
            .is_some_and(|it| EXTENSIONS.map(AsRef::as_ref).contains(&it))
            && path.is_file()
        {
            files.push(path);
        }
    }
    (files, folders)
}
