//! Tells the editor what is wrong, in the open documents and in the files that they include.

use super::workspace::{Analysis, Workspace};
use crate::diagnostic::{Diagnostic, Severity};
use crate::modules::ModuleId;
use crate::source::Span;
use indexmap::IndexMap;
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString,
    PublishDiagnosticsParams, Uri,
};

/// Editors slow down under more, and nobody reads them.
const MAX_REPORTED: usize = 500;

#[derive(Default)]
pub struct Publisher {
    /// The files for which the editor now shows something.
    marked: Vec<Uri>,
}

impl Publisher {
    pub fn reports(&mut self, workspace: &Workspace) -> Vec<PublishDiagnosticsParams> {
        let mut by_file: IndexMap<String, PublishDiagnosticsParams> = IndexMap::new();
        let mut add = |uri: Uri, diagnostic: Option<lsp_types::Diagnostic>| {
            let version = workspace.document(&uri).map(|document| document.version);
            let report = by_file
                .entry(uri.to_string())
                .or_insert(PublishDiagnosticsParams::new(uri, Vec::new(), version));
            report
                .diagnostics
                .extend(diagnostic.filter(|it| !report.diagnostics.contains(it)));
        };
        for uri in self.marked.drain(..) {
            add(uri, None);
        }
        for document in workspace.documents() {
            let analysis = workspace.analysis_of(document);
            add(document.uri.clone(), None);
            for diagnostic in analysis.compilation.diagnostics.iter().take(MAX_REPORTED) {
                let converted = convert(workspace, analysis, diagnostic);
                let Some(span) = diagnostic
                    .span()
                    .filter(|span| span.file != analysis.file())
                else {
                    add(document.uri.clone(), Some(converted));
                    continue;
                };
                if diagnostic.is_error() {
                    add(
                        document.uri.clone(),
                        at_include(workspace, analysis, span, &converted),
                    );
                }
                // An open document is checked in its own right.
                let uri = workspace.uri(&analysis.compilation.sources[span.file]);
                if let Some(uri) = uri.filter(|uri| workspace.document(uri).is_none()) {
                    add(uri, Some(converted));
                }
            }
        }
        let marked = by_file
            .values()
            .filter(|report| !report.diagnostics.is_empty());
        self.marked = marked.map(|report| report.uri.clone()).collect();
        by_file.into_values().collect()
    }
}

fn convert(
    workspace: &Workspace,
    analysis: &Analysis,
    diagnostic: &Diagnostic,
) -> lsp_types::Diagnostic {
    let label = diagnostic
        .labels
        .first()
        .map(|label| label.message.clone())
        .filter(|it| !it.is_empty());
    let help = diagnostic.help.as_ref().map(|help| format!("help: {help}"));
    let lines: Vec<_> = [Some(diagnostic.message.clone()), label, help]
        .into_iter()
        .flatten()
        .collect();
    let related = diagnostic
        .labels
        .iter()
        .skip(1)
        .filter_map(|label| related(workspace, analysis, label.span, &label.message));
    lsp_types::Diagnostic {
        range: diagnostic
            .span()
            .map(|span| analysis.range(span))
            .unwrap_or_default(),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        }),
        code: Some(NumberOrString::String(diagnostic.code.number().into())),
        source: Some("camplc".into()),
        message: lines.join("\n"),
        related_information: Some(related.collect()),
        ..Default::default()
    }
}

fn related(
    workspace: &Workspace,
    analysis: &Analysis,
    span: Span,
    message: &str,
) -> Option<DiagnosticRelatedInformation> {
    let uri = workspace.uri(&analysis.compilation.sources[span.file])?;
    Some(DiagnosticRelatedInformation {
        location: Location::new(uri, analysis.range(span)),
        message: message.to_owned(),
    })
}

/// Marks the `include` through which the document reaches a fault in another file.
fn at_include(
    workspace: &Workspace,
    analysis: &Analysis,
    fault: Span,
    converted: &lsp_types::Diagnostic,
) -> Option<lsp_types::Diagnostic> {
    let compilation = &analysis.compilation;
    let mut leads_there: Vec<ModuleId> = Vec::new();
    for (id, module) in &compilation.modules {
        if module.file == fault.file || module.includes.values().any(|it| leads_there.contains(it))
        {
            leads_there.push(id);
        }
    }
    let includes = compilation.root()?.includes.iter();
    let include = includes
        .filter(|(_, id)| leads_there.contains(id))
        .map(|(&span, _)| span)
        .min()?;
    let (line, _) = compilation.sources.line_column(fault);
    let name = compilation.sources[fault.file].path.file_name()?.display();
    Some(lsp_types::Diagnostic {
        range: analysis.range(include),
        message: format!("in {name}, line {line}: {}", converted.message),
        related_information: Some(
            related(workspace, analysis, fault, "the error")
                .into_iter()
                .collect(),
        ),
        ..converted.clone()
    })
}
