//! The table of loaded files.

use super::{FileId, Span};
use cranelift_entity::PrimaryMap;
use std::ops::Index;
use std::path::PathBuf;

#[derive(Debug, Default)]
pub struct Sources(PrimaryMap<FileId, SourceFile>);

#[derive(Debug)]
pub struct SourceFile {
    /// As the user would write it, not made absolute.
    pub path: PathBuf,
    /// Decoded, and with every line ended by `\n` alone.
    pub text: String,
    line_starts: Vec<u32>,
}

impl Sources {
    pub fn add(&mut self, path: PathBuf, text: String) -> FileId {
        let after_newlines = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(after_newlines).collect();
        self.0.push(SourceFile {
            path,
            text,
            line_starts,
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        self.0.iter()
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.file].text[span.range()]
    }

    /// Where a span starts. Both count from 1, and the column counts characters.
    pub fn line_column(&self, span: Span) -> (usize, usize) {
        let (line, before) = self[span.file].line_up_to(span.start);
        (line + 1, before.chars().count() + 1)
    }

    /// Where a span starts, as `path:line:column`.
    pub fn location(&self, span: Span) -> String {
        let (line, column) = self.line_column(span);
        format!("{}:{line}:{column}", self[span.file].path.display())
    }
}

impl Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.0[file]
    }
}

impl SourceFile {
    /// The line that holds an offset, counted from 0, and its text before that offset.
    pub fn line_up_to(&self, offset: u32) -> (usize, &str) {
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        (
            line,
            &self.text[self.line_starts[line] as usize..offset as usize],
        )
    }
}
