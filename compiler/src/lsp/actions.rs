//! The edits that the server offers: formatting, and the missing arms of an `hcase` or a `case`.

use super::arms;
use super::workspace::{Analysis, Workspace};
use crate::format::format;
use crate::source::Span;
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, DocumentFormattingParams,
    TextEdit, WorkspaceEdit,
};

pub fn reformat(workspace: &Workspace, request: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let uri = &request.text_document.uri;
    let analysis = workspace.analysis(uri)?;
    let formatted = format(analysis.file(), &analysis.compilation.sources).ok()?;
    let whole = Span {
        file: analysis.file(),
        start: 0,
        end: analysis.text().len() as u32,
    };
    let edit = edit(&workspace.document(uri)?.text, analysis, whole, &formatted);
    Some(Vec::from_iter(
        (formatted != analysis.text()).then_some(edit),
    ))
}

pub fn add_missing_arms(
    workspace: &Workspace,
    request: CodeActionParams,
) -> Option<CodeActionResponse> {
    let uri = request.text_document.uri;
    let analysis = workspace.analysis(&uri)?;
    let (start, end) = (
        analysis.offset(request.range.start),
        analysis.offset(request.range.end),
    );
    let Some(gap) = arms::gap_around(analysis, start, end) else {
        return Some(Vec::new());
    };
    let (place, text) = gap.filled(analysis)?;
    let edit = edit(&workspace.document(&uri)?.text, analysis, place, &text);
    let action = CodeAction {
        title: format!("Add the missing arms of this `{}`", gap.keyword),
        kind: Some(CodeActionKind::QUICKFIX),
        edit: Some(WorkspaceEdit::new([(uri, vec![edit])].into())),
        is_preferred: Some(true),
        ..Default::default()
    };
    Some(vec![action.into()])
}

/// The compiler sees every line end as `\n`; the document keeps the kind that it has.
fn edit(document: &str, analysis: &Analysis, span: Span, text: &str) -> TextEdit {
    let line_end = if document.contains("\r\n") {
        "\r\n"
    } else {
        "\n"
    };
    TextEdit::new(analysis.range(span), text.replace('\n', line_end))
}
