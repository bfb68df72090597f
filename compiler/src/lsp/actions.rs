//! The edits that the server offers: formatting, and the missing arms of an `hcase`.

use super::workspace::{Analysis, Workspace};
use crate::check::Choice;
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
    let is_wanted = |choice: &&Choice| {
        choice.command.start <= end
            && start <= choice.command.end
            && choice.handles.iter().any(|it| it.is_missing)
    };
    let choice = analysis
        .index()
        .choices
        .iter()
        .filter(is_wanted)
        .max_by_key(|it| it.command.start);
    let Some(choice) = choice else {
        return Some(Vec::new());
    };
    let (at, arms) = missing_arms(analysis.text(), choice)?;
    let place = Span::at(analysis.file(), at);
    let edit = edit(&workspace.document(&uri)?.text, analysis, place, &arms);
    let action = CodeAction {
        title: "Add the missing arms of this `hcase`".into(),
        kind: Some(CodeActionKind::QUICKFIX),
        edit: Some(WorkspaceEdit::new([(uri, vec![edit])].into())),
        is_preferred: Some(true),
        ..Default::default()
    };
    Some(vec![action.into()])
}

/// Where to insert what.
fn missing_arms(text: &str, choice: &Choice) -> Option<(u32, String)> {
    let (written, channel) = (choice.arms.as_ref()?, &choice.channel);
    let line_before = |span: Span| {
        text[..span.start as usize]
            .rsplit('\n')
            .next()
            .unwrap_or_default()
    };
    let indent: String = match written.first() {
        Some(&arm) => line_before(arm)
            .chars()
            .map(|it| if it == '\t' { it } else { ' ' })
            .collect(),
        None => line_before(choice.command)
            .chars()
            .take_while(|it| it.is_whitespace())
            .chain("    ".chars())
            .collect(),
    };
    let has_braces = text[choice.command.range()].ends_with('}')
        && written
            .last()
            .is_none_or(|arm| arm.end < choice.command.end);
    let end = choice.command.end - u32::from(has_braces);
    let separator = if has_braces { "; " } else { "" };
    let arms = choice
        .handles
        .iter()
        .filter(|it| it.is_missing)
        .map(|handle| {
            let arm = format!("\n{indent}{separator}{} -> halt {channel}", handle.name);
            match handle.continuation.as_str() {
                "TopBot" => arm,
                ty => format!("{arm} {{- TODO: {channel} :: {ty} -}}"),
            }
        });
    // A comment after the last arm stays with it.
    let rest = text[end as usize..].split('\n').next().unwrap_or_default();
    let skipped = if rest.trim_start().starts_with("--") {
        rest.len()
    } else {
        0
    };
    Some((end + skipped as u32, arms.collect()))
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
