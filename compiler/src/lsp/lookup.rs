//! Hover and go to definition: what the checker knows of the name under the cursor.

use super::workspace::{Analysis, Workspace};
use crate::check::Symbol;
use crate::source::Span;
use crate::syntax::comment_above;
use lsp_types::{
    GotoDefinitionParams, GotoDefinitionResponse, Hover, HoverContents, HoverParams, MarkupContent,
    MarkupKind, TextDocumentPositionParams,
};

pub fn hover(workspace: &Workspace, request: HoverParams) -> Option<Hover> {
    let (analysis, (span, symbol)) = occurrence(workspace, &request.text_document_position_params)?;
    let code = format!("```campl\n{}\n```", symbol.declaration);
    let notes = symbol.advice.clone().or_else(|| comment(analysis, symbol));
    let value = notes.map_or(code.clone(), |notes| format!("{code}\n\n{notes}"));
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent {
            kind: MarkupKind::Markdown,
            value,
        }),
        range: Some(analysis.range(*span)),
    })
}

pub fn definition(
    workspace: &Workspace,
    request: GotoDefinitionParams,
) -> Option<GotoDefinitionResponse> {
    let (analysis, (_, symbol)) = occurrence(workspace, &request.text_document_position_params)?;
    workspace
        .location(analysis, symbol.definition)
        .map(Into::into)
}

/// The name that the cursor is in, or else the one that it has just left.
pub fn occurrence<'a>(
    workspace: &'a Workspace,
    at: &TextDocumentPositionParams,
) -> Option<(&'a Analysis, &'a (Span, Symbol))> {
    let analysis = workspace.analysis(&at.text_document.uri)?;
    let offset = analysis.offset(at.position);
    let touching = analysis
        .index()
        .occurrences
        .iter()
        .filter(|(span, _)| (span.start..=span.end).contains(&offset));
    Some((
        analysis,
        touching.min_by_key(|(span, _)| (span.end == offset, span.end - span.start))?,
    ))
}

fn comment(analysis: &Analysis, symbol: &Symbol) -> Option<String> {
    use crate::check::SymbolKind::{Channel, Module, Variable};
    if matches!(symbol.kind, Variable | Channel | Module) {
        return None;
    }
    let Span { file, start, .. } = symbol.definition;
    comment_above(&analysis.compilation.sources[file].text, start)
}
